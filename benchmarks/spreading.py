"""The spreading curve, beside its definition in NumPy and beside a bare minimum and maximum."""

from collections.abc import Iterable

import numpy as np

from compute import spreading_curve
from compute.field import as_members
from compute.grid import Box
from compute.spreading import region_stability, sample
from tests.compute.spreading.plain import plain_curve

from .contour_fields import global_heights
from .harness import Row, full_row, seconds


def run() -> Iterable[Row]:
    field = global_heights(0.5)
    values = np.ascontiguousarray(field.values)
    field = field.copy(data=values)
    isovalues = spreading_curve(field).isovalues
    floor = seconds(lambda: (values.min(axis=0), values.max(axis=0)), repeat=15)
    curve = full_row(
        "Curve, 50 members on 361 × 720, 256 isovalues",
        lambda given: spreading_curve(given, isovalues),
        field,
        members=(field[:5], field),
        points=(global_heights(0.5 * 10**0.5), field),
        repeat=15,
        peer="the definition in NumPy",
        peer_seconds=seconds(
            lambda: plain_curve(values, isovalues, field.latitude.values, wraps=True, side=1),
            repeat=2,
            warm=False,
        ),
        faster=20,
        under_megabytes=2 * values.nbytes / 2**20,
        floor=seconds(lambda: values.max(axis=0), repeat=15),
    )
    yield curve
    baseline = "NumPy's minimum and maximum over members"
    yield Row("The same curve", curve.seconds, baseline, floor, within=4)
    yield Row(
        "The same, finding the isovalues too",
        seconds(lambda: spreading_curve(field), repeat=15),
        baseline,
        floor,
        within=4,
    )
    samples = sample(values, as_members(field).grid, isovalues)
    yield Row(
        "Both heat maps of a box",
        seconds(lambda: region_stability(samples, Box(-40, 0, 35, 60))),
        baseline,
        floor,
    )
