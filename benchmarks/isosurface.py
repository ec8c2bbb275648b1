"""Uncertain isosurfaces, beside the closed form and scikit-image's marching cubes."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from skimage.measure import marching_cubes
from skimage.restoration import denoise_nl_means

from benchmarks.harness import Row, full_row, peak_megabytes, second_core_gain, seconds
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
    tenth = values[::10]
    row = partial(
        full_row,
        given=values,
        members=(np.ascontiguousarray(values[::11]), values),
        points=(tangle(59)["tangle"].to_numpy(), values),
        repeat=1,
        peer="scikit-image's marching cubes of each member",
        peer_seconds=10 * seconds(lambda: [marching_cubes(m, ISOVALUE) for m in tenth], repeat=2),
        within=2,
        under_megabytes=1000,
        floor=seconds(values.max, repeat=2),
        note="The peer ran on a tenth of the members, and is scaled.",
    )
    for classify in ("vertex", "edge"):
        work = partial(uncertain_isosurface, isovalue=ISOVALUE, classify=classify)
        yield row(f"Isosurface by {classify}, 50 members on 128³", work)


def single_field() -> Row:
    values = tangle(64)["single"].to_numpy()

    def denoised() -> object:
        smooth = denoise_nl_means(values[0], patch_size=3, patch_distance=2, h=0.35, sigma=0.35)
        return marching_cubes(smooth, ISOVALUE)

    work = partial(uncertain_isosurface, isovalue=ISOVALUE, statistics="nonlocal")
    ours, coarser = partial(work, values), tangle(30)["single"].to_numpy()
    taken = seconds(ours, repeat=2)
    return Row(
        "Isosurface of one field by non-local statistics, 64³",
        taken,
        megabytes=peak_megabytes(ours),
        second_core=second_core_gain(ours, repeat=1),
        ten_times_points=taken / seconds(partial(work, coarser), repeat=2, warm=False),
        floor=seconds(values.max),
        peer="scikit-image's non-local means, then marching cubes",
        peer_seconds=seconds(denoised, repeat=2, warm=False),
        note="The peer gives no variance or probability.",
    )
