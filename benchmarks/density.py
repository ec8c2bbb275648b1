"""Surface densities at the sizes of the eFESTA paper, beside one Gaussian filter of the grid."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from scipy.ndimage import gaussian_filter

from benchmarks.harness import Row, peak_megabytes, second_core_gain, seconds
from compute import surface_density
from compute.density import Lattice, Surfaces, as_surfaces, density_of, level_sets
from data_catalog.demos.synthetic_surfaces import TANGLE_ISOVALUE, tangle_modes

FILTER = "scipy.ndimage.gaussian_filter"
CELLS = 1.48  # the paper's bandwidth on its 249³ grid


def run() -> Iterable[Row]:
    yield from _paper_size()
    yield _whole(_tangle(87, members_a_mode=10), (224, 132, 36), "190 s + 1.37 s")
    yield _whole(_tangle(11, members_a_mode=60), (179, 105, 31), "9 s + 2.26 s")


def _tangle(points: int, members_a_mode: int = 5) -> list[tuple[np.ndarray, np.ndarray]]:
    """The tangle's isosurfaces in the unit cube."""
    values = tangle_modes(points, members_a_mode)["tangle"].to_numpy()
    return [(v / (points - 1), t) for v, t in level_sets(values, TANGLE_ISOVALUE)]


def _size(meshes: list[tuple[np.ndarray, np.ndarray]], shape: tuple[int, ...]) -> str:
    triangles = sum(len(faces) for _, faces in meshes)
    return f"{len(meshes)} members, {triangles:,} triangles, {' × '.join(map(str, shape))}"


def _filter_seconds(shape: tuple[int, ...]) -> float:
    values = np.random.default_rng(0).random(shape, np.float32)
    return seconds(lambda: gaussian_filter(values, CELLS), repeat=3, warm=False)


def _paper_size() -> Iterable[Row]:
    meshes, shape, bounds = _tangle(33), (249,) * 3, [(0, 1)] * 3
    size, one_filter = _size(meshes, shape), _filter_seconds(shape)
    surfaces, grid = as_surfaces(meshes), Lattice.spanning(shape, bounds)
    sigma = CELLS * grid.spacing[0]

    def density() -> object:
        return density_of(as_surfaces(meshes), grid, sigma)

    fast = seconds(density, repeat=3)
    yield Row(
        f"Density, {size}",
        fast,
        f"{FILTER}, float32",
        one_filter,
        within=3,
        second_core=second_core_gain(density, repeat=1),
        paper="130 s on a Tesla K40",
    )
    yield Row(
        f"Density, {size}",
        fast,
        "our exact form",
        _exact_seconds(surfaces, grid, sigma),
        faster=100,
        note="The exact form is timed on every 1,000th triangle.",
    )
    whole = partial(surface_density, meshes, shape=shape, bounds=bounds)
    megabytes = peak_megabytes(whole)
    yield Row(
        f"Density, bandwidth and tree, {size}",
        seconds(whole, repeat=1, warm=False),
        f"{FILTER}, float32",
        one_filter,
        within=15,
        megabytes=megabytes,
        under_megabytes=1500,
        paper="130 s + 1.78 s on a Tesla K40, without the bandwidth",
    )
    yield Row(
        f"Density of a hovered node with every second member, {size}",
        seconds(lambda: density_of(surfaces, grid, sigma, range(0, 50, 2)), repeat=3, warm=False),
        under_seconds=0.3,
        paper="up to 48 ms on a Tesla K40, from stored fields",
    )


def _exact_seconds(surfaces: Surfaces, grid: Lattice, sigma: float) -> float:
    part = as_surfaces([(surfaces.vertices, surfaces.elements[::1000])])
    density_of(part, Lattice.spanning((2, 2, 2), [(0, 0.01)] * 3), sigma, method="exact")
    return 1000 * seconds(
        lambda: density_of(part, grid, sigma, method="exact"), repeat=1, warm=False
    )


def _whole(meshes: list[tuple[np.ndarray, np.ndarray]], shape: tuple[int, ...], paper: str) -> Row:
    """As in the paper, lengths are in cells, so the surfaces are stretched to fill the grid."""
    last = np.subtract(shape, 1)
    stretched = [(vertices * last, triangles) for vertices, triangles in meshes]
    whole = partial(surface_density, stretched, shape=shape, bounds=np.c_[0 * last, last])
    times: list[float] = []
    megabytes = peak_megabytes(lambda: times.append(seconds(whole, repeat=1, warm=False)))
    return Row(
        f"Density, bandwidth and tree, {_size(meshes, shape)}",
        times[0],
        megabytes=megabytes,
        under_megabytes=3000,
        paper=f"{paper} on a Tesla K40, without the bandwidth",
        note="The surfaces fill the grid and the bandwidth is at its floor: the slowest case.",
    )
