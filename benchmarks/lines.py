"""Tracing, line variability, lobes and the curve boxplot, each beside a peer."""

import itertools
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pyvista as pv
from numpy.typing import NDArray
from scipy.cluster.hierarchy import fcluster, linkage
from sklearn.decomposition import PCA

from benchmarks.harness import Row, full_row, peak_megabytes, seconds
from compute.lines import (
    Flow,
    Trend,
    confidence_lobe,
    curve_boxplot,
    line_variability,
    trace_lines,
    visitation_lobe,
)

Array = NDArray[np.floating]


def bundles(
    planted: int,
    count: int,
    vertices: int,
    *,
    coordinates: int = 2,
    noise: float = 0.02,
    seed: int = 0,
) -> Array:
    """Wavy lines that fan out from the origin. Line i is in bundle i mod `planted`."""
    time = np.linspace(0, 1, vertices)
    heading = (np.arange(count) % planted - (planted - 1) / 2) * 0.4
    waves = np.stack([time, *(time * np.sin(k * np.pi * time) / k for k in (1, 2, 3))])
    weights = np.random.default_rng(seed).normal(size=(count, len(waves), coordinates))
    directions = np.stack([np.cos(heading), np.sin(heading), heading][:coordinates], axis=-1)
    return directions[:, None] * time[:, None] + noise * np.einsum("lwc,wv->lvc", weights, waves)


def meandering_jets(members: int, rows: int = 181, columns: int = 360) -> tuple[Array, Array]:
    phase = np.random.default_rng(0).normal(0, 0.4, (members, 1, 1))
    v = 0.5 * np.cos(np.arange(columns) * 20 / columns + phase) * np.ones((rows, 1))
    return np.ones(v.shape, np.float32), v.astype(np.float32)


def _tracing() -> Row:
    u, v = meandering_jets(50)
    grids = [pv.ImageData(dimensions=(360, 181, 1)) for _ in u]
    for grid, east, north in zip(grids, u, v, strict=True):
        grid["wind"] = np.stack([east.ravel(), north.ravel(), 0 * east.ravel()], axis=-1)
    source = pv.PolyData([(10.0, 90.0, 0.0)])

    def with_pyvista() -> list[pv.PolyData]:
        return [
            grid.streamlines_from_source(
                source, "wind", integrator_type=4, integration_direction="forward",
                initial_step_length=1.0, step_unit="l", max_steps=299, max_length=1e3,
                compute_vorticity=False,
            )
            for grid in grids
        ]  # fmt: skip

    assert abs(with_pyvista()[0].n_points - 301) <= 1
    wind, stages = (u, v), np.ones((4, 50 * 300 * 4, 2))
    return full_row(
        "Trace 50 members, 300 steps, on 181 × 360",
        lambda given: trace_lines(*given, seed=(10, 90), duration=300, steps=300),
        wind,
        members=(wind, meandering_jets(500)),
        points=(wind, meandering_jets(50, 572, 1138)),
        repeat=9,
        peer="PyVista's streamlines, member by member",
        peer_seconds=seconds(with_pyvista, repeat=3),
        faster=10,
        floor=seconds(lambda: stages.sum(axis=0)),
        note="The floor adds up the four corners of each Runge-Kutta stage.",
    )


def _row_of_lines(name: str, work: Callable, size: tuple[int, ...], **columns: Any) -> Row:
    """The work on three bundles of (lines, vertices, coordinates). A line counts as a member."""
    count, vertices, coordinates = size
    made = partial(bundles, 3, coordinates=coordinates)
    lines = made(count, vertices)
    return full_row(
        name,
        work,
        lines,
        members=(lines, made(10 * count, vertices)),
        points=(lines, made(count, 10 * vertices)),
        floor=seconds(lines.max),
        **columns,
    )


def _clustering() -> Row:
    lines = bundles(3, 200, 500, coordinates=3)

    def with_scikit_learn() -> None:
        scores = PCA(0.999).fit_transform(lines.reshape(len(lines), -1))
        labels = fcluster(linkage(scores, "average"), 3, "maxclust")
        for label in 1, 2, 3:
            np.cov(scores[labels == label].T)

    return _row_of_lines(
        "PCA, clustering and fit of 200 lines of 500 vertices in 3D",
        line_variability,
        lines.shape,
        peer="scikit-learn's PCA with SciPy's linkage",
        peer_seconds=seconds(with_scikit_learn),
        faster=1,
        paper="under 50 ms (Xeon X5675)",
    )


def depth_by_every_triple(lines: Array) -> Array:
    first, second, third = np.array(list(itertools.combinations(range(len(lines)), 3))).T
    inside = np.zeros(len(lines))
    for points in lines.swapaxes(0, 1):
        x, y = (points[:, None, axis] - points[:, axis] for axis in (0, 1))
        a, b, c = (
            x[i] * y[j] - y[i] * x[j] for i, j in ((first, second), (second, third), (third, first))
        )
        inside += (((a >= 0) & (b >= 0) & (c >= 0)) | ((a <= 0) & (b <= 0) & (c <= 0))).mean(axis=0)
    return inside / lines.shape[1]


def _boxplot() -> Row:
    lines = bundles(3, 50, 300)
    part = lines[:, ::10]
    np.testing.assert_allclose(curve_boxplot(part).depth, depth_by_every_triple(part))
    return _row_of_lines(
        "Curve boxplot of 50 lines of 300 vertices",
        curve_boxplot,
        lines.shape,
        peer="every triple in NumPy",
        peer_seconds=10 * seconds(lambda: depth_by_every_triple(part), repeat=1, warm=False),
        faster=100,
        note="The peer was timed on a tenth of the vertices.",
    )


def _lobes(coordinates: int) -> Row:
    def trends_of(count: int, vertices: int) -> tuple[Trend, ...]:
        lines = bundles(3, count, vertices, coordinates=coordinates, noise=0.04)
        return line_variability(lines, 3).trends

    trends = trends_of(50, 100)
    rasters = [confidence_lobe(trend).values for trend in trends]
    rate = "10,000 lines a second (Xeon X5675)", "50,000 lines a second (GTX 680)"
    return full_row(
        f"Three exact lobes in {coordinates}D",
        lambda given: [confidence_lobe(trend) for trend in given],
        trends,
        members=(trends, trends_of(500, 100)),
        points=(trends, trends_of(50, 1000)),
        peer="the paper's visitation map",
        peer_seconds=seconds(lambda: list(map(visitation_lobe, trends)), repeat=1, warm=False),
        floor=seconds(lambda: list(map(np.sqrt, rasters))),
        paper=f"its map takes {rate[coordinates - 2]}",
    )


def _whole_plots() -> Iterable[Row]:
    flow = Flow(*meandering_jets(50))

    def plot(copies: int) -> object:
        traces = flow.lines_from((10, 90), duration=300, steps=150, copies=copies, jitter=5)
        result = line_variability(traces.lines.reshape(-1, 151, 2))
        return [lobe.polygons() for lobe in result.lobes if lobe]

    yield Row(
        "From a seed to the lobes' outlines, 50 lines",
        seconds(lambda: plot(1)),
        paper="under 0.5 s (Xeon X5675, GTX 680), without tracing",
    )
    yield Row(
        "From a seed to the lobes' outlines, 5,000 lines",
        seconds(lambda: plot(100), repeat=1, warm=False),
        megabytes=peak_megabytes(lambda: plot(100)),
        under_megabytes=1000,
    )


def run() -> Iterable[Row]:
    yield _tracing()
    yield _clustering()
    yield _boxplot()
    yield _lobes(2)
    yield _lobes(3)
    yield from _whole_plots()
