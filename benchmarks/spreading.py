"""The spreading curve, beside its definition in NumPy and beside a bare minimum and maximum."""

from collections.abc import Iterable

import numpy as np

from compute import spreading_curve
from compute.field import as_members
from compute.grid import Box
from compute.spreading import region_stability, sample
from data_catalog.demos.atmosphere import simulated
from tests.compute.spreading.plain import plain_curve

from .harness import Row, peak_megabytes, second_core_gain, seconds


def heights(resolution: float, members: int = 50):
    ensemble = simulated(resolution=resolution, members=members, extent="global")
    return ensemble["gh"].isel(time=20).sel(level=500).load()


def run() -> Iterable[Row]:
    field = heights(0.5)
    values = np.ascontiguousarray(field.values)
    field = field.copy(data=values)
    isovalues = spreading_curve(field).isovalues

    def curve() -> object:
        return spreading_curve(field, isovalues)

    ours = seconds(curve, repeat=15)
    fewer, coarser = field[:5], heights(0.5 * np.sqrt(10))
    floor = seconds(lambda: (values.min(axis=0), values.max(axis=0)), repeat=15)
    size = "50 members on 361 × 720, 256 isovalues"
    yield Row(
        f"Curve, {size}",
        ours,
        "the definition in NumPy",
        seconds(
            lambda: plain_curve(values, isovalues, field.latitude.values, wraps=True, side=1),
            repeat=2,
            warm=False,
        ),
        faster=20,
        megabytes=peak_megabytes(curve),
        under_megabytes=2 * values.nbytes / 2**20,
        second_core=second_core_gain(curve, repeat=9),
        ten_times_members=ours / seconds(lambda: spreading_curve(fewer, isovalues)),
        ten_times_points=ours / seconds(lambda: spreading_curve(coarser, isovalues)),
        floor=seconds(lambda: values.max(axis=0), repeat=15),
    )
    baseline = "NumPy's minimum and maximum over members"
    yield Row("The same curve", ours, baseline, floor, within=4)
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
