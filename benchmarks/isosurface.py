"""Uncertain isosurfaces, beside the closed form and scikit-image's marching cubes."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from skimage.measure import marching_cubes
from skimage.restoration import denoise_nl_means

from benchmarks.harness import Row, peak_megabytes, second_core_gain, seconds
from compute.isosurface import DensityField, Model, uncertain_isosurface
from compute.isosurface._crossing import crossings
from data_catalog.demos.noisy_fields import tangle

ISOVALUE = -0.59
EDGES = 200


def run() -> Iterable[Row]:
    yield edges()
    yield from whole_surface()
    yield single_field()


def edges() -> Row:
    values = tangle(32)["tangle"].to_numpy()
    ends = uncertain_isosurface(values, ISOVALUE).ends
    ends = ends[np.random.default_rng(0).choice(len(ends), EDGES, replace=False)]
    densities = DensityField(values, Model()).at(ends.ravel())
    pairs = np.arange(2 * EDGES).reshape(-1, 2)
    fast = partial(crossings, densities, pairs, ISOVALUE, "fast")
    exact = partial(crossings, densities, pairs, ISOVALUE, "exact")
    error = np.abs(fast() - exact())[:, 1].max()
    return Row(
        f"Crossings of {EDGES} edges of the tangle, 50 members",
        seconds(fast),
        peer="our closed form",
        peer_seconds=seconds(exact, repeat=2, warm=False),
        faster=50,
        note=f"One thread each. The means differ by at most {error:.0e} of an edge (target 1e-03).",
    )


def whole_surface() -> Iterable[Row]:
    values = tangle(128)["tangle"].to_numpy()
    peer = seconds(lambda: [marching_cubes(m, ISOVALUE) for m in values], repeat=1, warm=False)
    work = partial(uncertain_isosurface, values, ISOVALUE)
    taken = seconds(work, repeat=2)

    def growth(smaller: np.ndarray) -> float:
        return taken / seconds(partial(uncertain_isosurface, smaller, ISOVALUE), repeat=2)

    row = partial(
        Row,
        peer="scikit-image's marching cubes of each member",
        peer_seconds=peer,
        within=2,
        under_megabytes=1000,
    )
    yield row(
        "Isosurface by vertex, 50 members on 128³",
        taken,
        megabytes=peak_megabytes(work),
        second_core=second_core_gain(work, repeat=1),
        ten_times_members=growth(np.ascontiguousarray(values[::11])),
        ten_times_points=growth(tangle(59)["tangle"].to_numpy()),
        floor=seconds(values.max, repeat=2),
    )
    by_edge = partial(work, classify="edge")
    yield row(
        "Isosurface by edge, 50 members on 128³",
        seconds(by_edge, repeat=2, warm=False),
        megabytes=peak_megabytes(by_edge),
    )


def single_field() -> Row:
    values = tangle(64)["single"].to_numpy()

    def denoised() -> object:
        smooth = denoise_nl_means(values[0], patch_size=3, patch_distance=2, h=0.35, sigma=0.35)
        return marching_cubes(smooth, ISOVALUE)

    return Row(
        "Isosurface of one field by non-local statistics, 64³",
        seconds(partial(uncertain_isosurface, values, ISOVALUE, statistics="nonlocal"), repeat=2),
        peer="scikit-image's non-local means, then marching cubes",
        peer_seconds=seconds(denoised, repeat=2, warm=False),
        note="The peer gives no variance or probability.",
    )
