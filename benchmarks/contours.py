"""Contour depths against the package contour-depth, and the other methods against plain SciPy."""

from collections.abc import Iterable, Iterator
from functools import partial
from math import comb

import contourpy
import numpy as np
import xarray as xr
from contour_depth import compute_epsilon_contour_band_depth, compute_epsilon_inclusion_depth
from scipy.spatial import KDTree

from benchmarks.contour_fields import global_heights
from benchmarks.harness import Row, peak_megabytes, second_core_gain, seconds
from compute import contours
from compute.grid import Grid

ISOVALUE = 5500.0
EPSILON = 0.005


def run() -> Iterable[Row]:
    for resolution, peer_members in ((1.0, 50), (0.5, 20)):
        field = global_heights(resolution)
        yield from _depths(field, peer_members)
        yield from _plots(field)
    yield from _thousand_members()


def _size(field: xr.DataArray) -> str:
    return "{} members on {} × {}".format(*field.shape)


def _depths(field: xr.DataArray, peer_members: int) -> Iterator[Row]:
    masks = field.to_numpy() > ISOVALUE
    floor = seconds(field.to_numpy().max)
    part = partial(compute_epsilon_contour_band_depth, masks[:peer_members], EPSILON)
    scale = comb(len(field), 3) / comb(peer_members, 3)
    note = f"the peer ran on {peer_members} members, and is scaled by the number of triples"
    yield Row(
        f"ε-band depth, {_size(field)}",
        seconds(lambda: contours.contour_boxplot(field, ISOVALUE, EPSILON), repeat=15),
        peer="contour-depth",
        peer_seconds=seconds(part, repeat=1, warm=False) * scale,
        faster=1000,
        floor=floor,
        note="ours starts from the field and weighs by area" + (f"; {note}" if scale > 1 else ""),
    )
    yield Row(
        f"Inclusion depth, {_size(field)}",
        seconds(lambda: contours.contour_boxplot(field, ISOVALUE, method="inclusion"), repeat=15),
        peer="contour-depth",
        peer_seconds=seconds(lambda: compute_epsilon_inclusion_depth(masks), repeat=3),
        faster=3,
        floor=floor,
    )


def _plots(field: xr.DataArray) -> Iterator[Row]:
    variability = partial(contours.contour_variability, field, ISOVALUE)
    yield Row(
        f"Contour variability plot, {_size(field)}",
        seconds(variability, repeat=2),
        peer="distances alone, by SciPy's KDTree",
        peer_seconds=seconds(lambda: _tree_distances(field), repeat=1, warm=False) * len(field),
        under_seconds=0.5,
        second_core=second_core_gain(variability, repeat=1),
        note="the peer ran on one member, and is scaled; above 70,000 points ours uses a sub-grid",
    )
    percents = [0, 10, 25, 50, 75, 90, 100]
    yield Row(
        f"Contour probability plot, {_size(field)}",
        seconds(lambda: contours.contour_probability(field), repeat=3),
        peer="numpy.percentile",
        peer_seconds=seconds(lambda: np.percentile(field, percents, axis=0), repeat=1, warm=False),
        under_seconds=0.5,
    )
    yield Row(
        f"Scenarios with their test, {_size(field)}",
        seconds(lambda: contours.find_scenarios(field, ISOVALUE), repeat=2),
        under_seconds=0.5,
    )


def _tree_distances(field: xr.DataArray) -> None:
    grid = Grid.of(field)
    path = np.concatenate(contourpy.contour_generator(z=field[0].to_numpy()).lines(ISOVALUE))
    vertices = grid.interpolate(np.moveaxis(grid.positions, -1, 0), path[:, 1], path[:, 0])
    KDTree(vertices.T).query(grid.positions)


def _thousand_members() -> Iterator[Row]:
    field = global_heights(0.5, members=1000)
    for name, work in (
        ("Contour boxplot", partial(contours.contour_boxplot, field, ISOVALUE)),
        ("Contour variability plot", partial(contours.contour_variability, field, ISOVALUE)),
        ("Contour probability plot", partial(contours.contour_probability, field)),
        ("Scenarios", partial(contours.find_scenarios, field, ISOVALUE)),
    ):
        times: list[float] = []
        megabytes = peak_megabytes(
            lambda w=work, t=times: t.append(seconds(w, repeat=1, warm=False))
        )
        yield Row(f"{name}, {_size(field)}", times[0], megabytes=megabytes, under_megabytes=1024)
