"""Surface densities at the sizes of the eFESTA paper, beside one Gaussian filter of the grid."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.ndimage import gaussian_filter

from benchmarks.harness import Row, one_thread, peak_megabytes, seconds
from compute import surface_density
from compute.density import Lattice, Surfaces, as_surfaces, density_of, level_sets
from dashboards.state import SharedState
from dashboards.tabs.surfaces.scene import scene_picture
from dashboards.tabs.surfaces.side import tree_picture
from dashboards.tabs.surfaces.state import State
from data_catalog.demos.synthetic_surfaces import TANGLE_ISOVALUE, tangle_modes
from data_catalog.meshes import Meshes

FILTER = "scipy.ndimage.gaussian_filter"
CELLS = 1.48  # the paper's bandwidth on its 249³ grid
SHAPE, TENTH, CUBE = (249,) * 3, (116,) * 3, [(0, 1)] * 3

MeshList = list[tuple[np.ndarray, np.ndarray]]


def run() -> Iterable[Row]:
    yield from _paper_size()
    yield _whole(_tangle(87, members_a_mode=10), (224, 132, 36), "190 s + 1.37 s")
    yield _whole(_tangle(11, members_a_mode=60), (179, 105, 31), "9 s + 2.26 s")


def _tangle(points: int, members_a_mode: int = 5) -> MeshList:
    """The tangle's isosurfaces in the unit cube."""
    values = tangle_modes(points, members_a_mode)["tangle"].to_numpy()
    return [(v / (points - 1), t) for v, t in level_sets(values, TANGLE_ISOVALUE)]


def _size(meshes: MeshList, shape: tuple[int, ...]) -> str:
    triangles = sum(len(faces) for _, faces in meshes)
    return f"{len(meshes)} members, {triangles:,} triangles, {' × '.join(map(str, shape))}"


def _filter_seconds(shape: tuple[int, ...]) -> float:
    values = np.random.default_rng(0).random(shape, np.float32)
    return seconds(lambda: gaussian_filter(values, CELLS), repeat=3, warm=False)


def _paper_size() -> Iterable[Row]:
    meshes = _tangle(33)
    size, peer = _size(meshes, SHAPE), (f"{FILTER}, float32", _filter_seconds(SHAPE))
    surfaces, grid = as_surfaces(meshes), Lattice.spanning(SHAPE, CUBE)
    sigma = CELLS * grid.spacing[0]

    def density(meshes: MeshList, shape: tuple[int, ...]) -> object:
        grid = Lattice.spanning(shape, CUBE)
        return density_of(as_surfaces(meshes), grid, CELLS * grid.spacing[0])

    def whole(meshes: MeshList, shape: tuple[int, ...]) -> object:
        return surface_density(meshes, shape=shape, bounds=CUBE)

    fast = _in_full(density, meshes)
    yield replace(
        fast,
        name=f"Density, {size}",
        peer=peer[0],
        peer_seconds=peer[1],
        within=3,
        paper="130 s on a Tesla K40",
    )
    yield Row(
        f"Density, {size}",
        fast.seconds,
        "our exact form",
        _exact_seconds(surfaces, grid, sigma),
        faster=100,
        note="The exact form is timed on every 1,000th triangle.",
    )
    yield replace(
        _in_full(whole, meshes),
        name=f"Density, bandwidth and tree, {size}",
        peer=peer[0],
        peer_seconds=peer[1],
        within=15,
        under_megabytes=1500,
        paper="130 s + 1.78 s on a Tesla K40, without the bandwidth",
    )
    yield Row(
        f"Density of every second member from nothing, {size}",
        seconds(lambda: density_of(surfaces, grid, sigma, range(0, 50, 2)), repeat=2, warm=False),
        under_seconds=0.3,
    )
    yield _hovered(meshes)


def _in_full(work: Callable[[MeshList, tuple[int, ...]], object], meshes: MeshList) -> Row:
    """The time at the paper's size, and how it grows. The floor is to fill the grid once."""
    fewer = seconds(lambda: work(meshes[::10], SHAPE), repeat=1)
    coarser = seconds(lambda: work(meshes, TENTH), repeat=1, warm=False)
    full = partial(work, meshes, SHAPE)
    first, megabytes = _once(full)
    best = min(first, seconds(full, repeat=2, warm=False))
    with one_thread():
        alone = seconds(full, repeat=1, warm=False)
    return Row(
        "",
        best,
        megabytes=megabytes,
        second_core=alone / best,
        ten_times_members=best / fewer,
        ten_times_points=best / coarser,
        floor=seconds(lambda: np.ones(SHAPE, np.float32), repeat=2),
    )


def _once(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds and megabytes from one run."""
    times: list[float] = []
    megabytes = peak_megabytes(lambda: times.append(seconds(work, repeat=1, warm=False)))
    return times[0], megabytes


def _hovered(meshes: MeshList) -> Row:
    """The Surfaces tab has just opened on the meshes, and no node has been seen."""
    state = State(SharedState(Meshes(meshes, identity="paper", title="Tangle")))
    opening, tree = scene_picture(state), tree_picture(state)
    times = []
    for node in tree.nodes:
        state.previewed = node
        times.append(seconds(lambda: scene_picture(state), repeat=1, warm=False))
    size = _size(meshes, opening.layers[0].values.shape)
    return Row(
        f"The slowest of {len(times)} hovered nodes, ready to send, {size}",
        max(times),
        under_seconds=0.3,
        paper="up to 48 ms on a Tesla K40, from stored fields",
        note="On the tab's own grid, from the stored fields of 20 nodes. Painting is not included.",
    )


def _exact_seconds(surfaces: Surfaces, grid: Lattice, sigma: float) -> float:
    part = as_surfaces([(surfaces.vertices, surfaces.elements[::1000])])
    density_of(part, Lattice.spanning((2, 2, 2), [(0, 0.01)] * 3), sigma, method="exact")
    return 1000 * seconds(
        lambda: density_of(part, grid, sigma, method="exact"), repeat=1, warm=False
    )


def _whole(meshes: MeshList, shape: tuple[int, ...], paper: str) -> Row:
    """As in the paper, lengths are in cells, so the surfaces are stretched to fill the grid."""
    last = np.subtract(shape, 1)
    stretched = [(vertices * last, triangles) for vertices, triangles in meshes]
    whole = partial(surface_density, stretched, shape=shape, bounds=np.c_[0 * last, last])
    taken, megabytes = _once(whole)
    return Row(
        f"Density, bandwidth and tree, {_size(meshes, shape)}",
        taken,
        megabytes=megabytes,
        under_megabytes=3000,
        paper=f"{paper} on a Tesla K40, without the bandwidth",
        note="The surfaces fill the grid and the bandwidth is at its floor: the slowest case.",
    )
