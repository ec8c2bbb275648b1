"""Write docs/validation/lines.md: python -m benchmarks.validation.lines"""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from scipy.ndimage import map_coordinates
from scipy.spatial.transform import Rotation

from benchmarks.lines import bundles, depth_by_every_triple
from compute.grid import EARTH_RADIUS, Floats, unit_vectors
from compute.lines import (
    Trend,
    confidence_lobe,
    curve_boxplot,
    line_variability,
    trace_lines,
    visitation_lobe,
)
from compute.lines.raster import texel_indices
from compute.lines.space import Space

DOCS = Path(__file__).resolve().parents[2] / "docs"
STEPS = (4, 8, 16, 32, 64)
TRIALS = 100
TEN_DAYS = 864_000.0

PAGE = """\
# Validation: lines and lobes

Made by `python -m benchmarks.validation.lines`. All data here is simulated.

## Tracing against closed forms

The largest distance from the true line, and in brackets the order of convergence from the column
before. The globe turns once in ten days, on a grid of 0.1°; interpolating that grid sets a floor of
some tens of metres. The vortex quickens with time, and is interpolated exactly.

| Flow | {steps} |
| --- | --- | --- | --- | --- | --- |
{tracing}

## Planted bundles

Of {trials} sets of 50 wavy lines, those in which the L-method gives the planted number of clusters
and every line is in its own bundle. Neighbouring bundles end about 0.4 apart; the noise is the
standard deviation of the lines' ends.

| Bundles | Noise 0.02 | Noise 0.04 | Noise 0.06 |
| --- | --- | --- | --- |
{planted}

## The exact lobe against sampled lines

Lines are drawn evenly from the ellipsoid of α = 1.5. *Inside* is the share of their vertices that
lie in the exact lobe. *Filled* is the share of the lobe's texels that a line passes through.

| Rank | Inside | Filled by 1,000 lines | Filled by 50,000 lines |
| --- | --- | --- | --- |
{lobes}

Samples from an ellipsoid of high rank seldom come near its edge in any one direction, so the
paper's visitation map shrinks as more components are kept. The exact lobe does not.

![Exact lobes, visitation maps and sampled lines](../images/lines-lobes.png)

## Curve boxplot

For 50 lines of 30 vertices, the depth differs from a test of all 19,600 triples by
at most {depth:.0e}.
"""


def rotation_errors(axis: tuple[float, ...], seed: tuple[float, float]) -> Iterator[float]:
    longitude, latitude = np.arange(-180, 180, 0.1), np.linspace(-90, 90, 1801)[:, None]
    east, north = np.radians(longitude), np.radians(latitude)
    x, y, z = np.multiply(axis, EARTH_RADIUS * 2 * np.pi / TEN_DAYS)
    u = z * np.cos(north) - np.sin(north) * (x * np.cos(east) + y * np.sin(east))
    v = x * np.sin(east) - y * np.cos(east) + 0 * north
    coords = {"latitude": latitude[:, 0], "longitude": longitude}
    wind = [xr.DataArray(part, coords) for part in (u, v)]
    for steps in STEPS:
        line = trace_lines(*wind, seed=seed, duration=TEN_DAYS, steps=steps)[0]
        turns = Rotation.from_rotvec(np.outer(np.linspace(0, 2 * np.pi, steps + 1), axis))
        misses = unit_vectors(*line.T) - turns.apply(unit_vectors(*seed))
        yield EARTH_RADIUS / 1000 * np.linalg.norm(misses, axis=1).max()


def vortex_errors() -> Iterator[float]:
    coords = {"time": [0.0, 2], "y": [-3.0, 3], "x": [-3.0, 3]}
    time, y, x = np.meshgrid(*coords.values(), indexing="ij")
    wind = [xr.DataArray((1 + time) * part, coords) for part in (-y, x)]
    for steps in STEPS:
        line = trace_lines(*wind, seed=(1, 0), duration=2, steps=steps)[0]
        times = np.linspace(0, 2, steps + 1)
        yield np.abs(line @ (1, 1j) - np.exp(1j * (times + times**2 / 2))).max()


def convergence(name: str, errors: Iterator[float]) -> str:
    values = list(errors)
    cells = [f"{fine:.3g} ({np.log2(coarse / fine):.1f})" for coarse, fine in pairwise(values)]
    return f"| {name} | {values[0]:.3g} | {' | '.join(cells)} |"


def recovered(planted: int, noise: float) -> int:
    def right(seed: int) -> bool:
        labels = line_variability(bundles(planted, 50, 40, noise=noise, seed=seed)).labels
        return (
            len(set(zip(labels, np.arange(50) % planted, strict=True)))
            == len(set(labels))
            == planted
        )

    return sum(map(right, range(TRIALS)))


def wavy_trend(rank: int) -> Trend:
    time = np.linspace(0, 1, 900)
    waves = [0.1 * time * np.cos(k * np.pi * time) / (1 + k / 2) for k in range(rank)]
    spread = np.stack([np.outer(wave, (0.4 * (k % 2), 1)) for k, wave in enumerate(waves)], -1)
    return Trend(Space(), np.column_stack([time, 0.1 * np.sin(4 * time)]), spread)


def coverage(rank: int) -> str:
    trend = wavy_trend(rank)
    lobe = confidence_lobe(trend)
    assert lobe is not None
    visited, filled, inside = np.zeros(lobe.values.shape, bool), [], []
    for batch in range(50):
        indices: Floats = texel_indices(lobe.axes, trend.sample(1000, 1.5, batch), False)
        columns, rows = indices.reshape(-1, 2).T
        visited[rows.round().astype(int), columns.round().astype(int)] = True
        filled.append(visited[lobe.values <= 1.5].mean())
        if batch < 5:
            inside.append(np.mean(map_coordinates(lobe.values, [rows, columns], order=1) <= 1.5))
    return f"| {rank} | {np.mean(inside):.2%} | {filled[0]:.1%} | {filled[-1]:.1%} |"


def draw() -> None:
    figure, panels = plt.subplots(1, 2, figsize=(9, 3), layout="constrained")
    for panel, rank in zip(panels, (3, 8), strict=True):
        trend = wavy_trend(rank)
        panel.plot(*trend.sample(60, 1.5).T, color="0.7", linewidth=0.4)
        for make, colour, name in (
            (confidence_lobe, "#2f8fdd", "exact"),
            (visitation_lobe, "#ee8a12", "visitation map"),
        ):
            lobe = make(trend)
            assert lobe is not None
            outer = max((polygon[0] for polygon in lobe.polygons()), key=len)
            panel.plot(*outer.T, color=colour, label=name)
        panel.set(title=f"Rank {rank}", aspect="equal", xticks=[], yticks=[])
    panels[0].legend(frameon=False)
    figure.savefig(DOCS / "images" / "lines-lobes.png", dpi=80)


def main() -> None:
    lines = bundles(3, 50, 30)
    tracing = (
        convergence("Over both poles (km)", rotation_errors((0, 1, 0), (0, 10))),
        convergence("Across the date line (km)", rotation_errors((0.6, 0, 0.8), (170, 20))),
        convergence("Quickening vortex of radius 1", vortex_errors()),
    )
    page = PAGE.format(
        steps=" | ".join(f"{steps} steps" for steps in STEPS),
        tracing="\n".join(tracing),
        trials=TRIALS,
        planted="\n".join(
            "| {} | {} | {} | {} |".format(
                planted, *(recovered(planted, noise) for noise in (0.02, 0.04, 0.06))
            )
            for planted in (2, 3, 5)
        ),
        lobes="\n".join(map(coverage, (1, 3, 8))),
        depth=np.abs(curve_boxplot(lines).depth - depth_by_every_triple(lines)).max(),
    )
    (DOCS / "validation" / "lines.md").write_text(page, encoding="utf-8")
    draw()


if __name__ == "__main__":
    main()
