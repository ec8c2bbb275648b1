"""Contour depths against the package contour-depth, and the other methods against plain SciPy."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from math import comb
from typing import Any

import contourpy
import numpy as np
import xarray as xr
from contour_depth import compute_epsilon_contour_band_depth, compute_epsilon_inclusion_depth
from scipy.cluster.hierarchy import ward
from scipy.spatial import KDTree

from benchmarks.contour_fields import global_heights
from benchmarks.harness import Row, full_row, peak_megabytes, seconds
from compute import contours
from compute.grid import Grid

ISOVALUE = 5500.0
EPSILON = 0.005
PEER_MEMBERS = 20


def run() -> Iterable[Row]:
    field, thousand = global_heights(0.5), global_heights(0.5, members=1000)
    row = partial(
        full_row,
        given=field,
        members=(field, thousand[:500]),
        points=(global_heights(0.5 * 10**0.5), field),
        floor=seconds(field.to_numpy().max),
    )
    yield from _depths(global_heights(1.0), None)
    yield from _depths(field, row)
    yield from _plots(field, row)
    yield from _thousand_members(thousand)


def _size(field: xr.DataArray) -> str:
    return "{} members on {} × {}".format(*field.shape)


def _depths(field: xr.DataArray, row: Callable[..., Row] | None) -> Iterator[Row]:
    def short_row(name: str, work: Callable, repeat: int, **columns: Any) -> Row:
        taken = seconds(partial(work, field), repeat=repeat)
        return Row(name, taken, floor=seconds(field.to_numpy().max), **columns)

    row, masks = row or short_row, field.to_numpy() > ISOVALUE
    part = partial(compute_epsilon_contour_band_depth, masks[:PEER_MEMBERS], EPSILON)
    scale = comb(len(field), 3) / comb(PEER_MEMBERS, 3)
    yield row(
        f"ε-band depth, {_size(field)}",
        partial(contours.contour_boxplot, isovalue=ISOVALUE, epsilon=EPSILON),
        repeat=5,
        peer="contour-depth",
        peer_seconds=seconds(part, repeat=1, warm=False) * scale,
        faster=1000,
        note="ours starts from the field and weighs by area; the peer ran on "
        f"{PEER_MEMBERS} members, and is scaled by the number of triples",
    )
    yield row(
        f"Inclusion depth, {_size(field)}",
        partial(contours.contour_boxplot, isovalue=ISOVALUE, method="inclusion"),
        repeat=9,
        peer="contour-depth",
        peer_seconds=seconds(lambda: compute_epsilon_inclusion_depth(masks), repeat=3),
        faster=3,
    )


def _plots(field: xr.DataArray, row: Callable[..., Row]) -> Iterator[Row]:
    values, grid = field.to_numpy(), Grid.of(field)
    yield row(
        f"Contours of {_size(field)}",
        lambda given: contours.spaghetti(given.to_numpy(), Grid.of(given), ISOVALUE),
        repeat=9,
        peer="contourpy",
        peer_seconds=seconds(lambda: list(map(_contour, values)), repeat=2, warm=False),
    )
    everywhere = partial(_tree_distances, values[0], grid, 1)
    yield row(
        f"Contour variability plot, {_size(field)}",
        partial(contours.contour_variability, isovalue=ISOVALUE),
        repeat=2,
        peer="distances alone, by SciPy's KDTree",
        peer_seconds=seconds(everywhere, repeat=1, warm=False) * len(field),
        under_seconds=0.5,
        note="the peer ran on one member, and is scaled; above 70,000 points ours uses a sub-grid",
    )
    percents = [0, 10, 25, 50, 75, 90, 100]
    yield row(
        f"Contour probability plot, {_size(field)}",
        contours.contour_probability,
        repeat=2,
        peer="numpy.percentile",
        peer_seconds=seconds(lambda: np.percentile(values, percents, axis=0), repeat=1, warm=False),
        under_seconds=0.5,
    )
    yield row(
        f"Scenarios with their test, {_size(field)}",
        partial(contours.find_scenarios, isovalue=ISOVALUE),
        repeat=2,
        peer="contourpy, KDTree and Ward's linkage, with no test",
        peer_seconds=seconds(
            lambda: ward([_tree_distances(each, grid, 10) for each in values]), repeat=1, warm=False
        ),
        under_seconds=0.5,
    )


def _contour(values: np.ndarray) -> np.ndarray:
    return np.concatenate(contourpy.contour_generator(z=values).lines(ISOVALUE))


def _tree_distances(values: np.ndarray, grid: Grid, step: int) -> np.ndarray:
    columns, rows = _contour(values).T
    vertices = grid.interpolate(np.moveaxis(grid.positions, -1, 0), rows, columns)
    return KDTree(vertices.T).query(grid.positions[::step, ::step])[0].ravel()


def _thousand_members(field: xr.DataArray) -> Iterator[Row]:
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
