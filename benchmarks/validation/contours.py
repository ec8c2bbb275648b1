"""Writes docs/validation/contours.md: ``python -m benchmarks.validation.contours``."""

from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path

import contour_depth
import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from scipy import ndimage
from sklearn.metrics import adjusted_rand_score

from benchmarks.contour_fields import unstructured
from compute import contours
from compute.grid import EARTH_RADIUS, unit_vectors
from data_catalog import open_ensemble
from data_catalog.demos.atmosphere import planted, simulated

DOCS = Path(__file__).resolve().parents[2] / "docs"
TRIALS = 100

PAGE = """\
# Validation: contours and scenarios

Made by `python -m benchmarks.validation.contours`.

## Depths

The 51 members of `demo:ecmwf` at 5800 m, with equal weights, against the package `contour-depth`.
Tests also hold the depths to brute force with true areas, on the globe and in the plane.

{depths}

## Distance fields

A circle of 2,548 km radius round 70°N 179°E, which crosses the date line and passes the pole,
against the exact great-circle distance at every grid point. What remains is the gap between the
circle and the segments that stand for it.

{distances}

## Planted scenarios

`demo:simulated`, 500 hPa height over the whole grid. The three paths of its low part at
+48 h. A cell gives the adjusted Rand index against the true groups (1 is exact, 0 is chance), and
the number of groups chosen.

{planted}

## A real forecast

`demo:ecmwf` at 5800 m. A member counts as cut off where its heights up to 5800 m form more than one
region.

{real}

![The 5800 m contours of the two scenarios](../images/contours-scenarios.png)

## The verdict on scenarios

{trials} simulated ensembles of 50 members a row. The first six rows have no groups, and the test
allows itself 1% of false alarms on Gaussian ones. Fifty members cannot tell a flat spread from two
groups that touch, so both may be "overlapping"; "distinct" must also beat 95% of flat spreads. The
other rows have two groups of 20 and 30, whose distance is given in standard deviations along the
direction of largest spread.

{verdicts}
"""


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    header = list(header)
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def depths(field: xr.DataArray) -> str:
    values = field.to_numpy()
    pairs = {
        f"ε-band, ε = {epsilon}": (
            contours.contour_boxplot(values, 5800, epsilon).depth,
            contour_depth.compute_epsilon_contour_band_depth(values > 5800, epsilon),
        )
        for epsilon in (0.01, 0.03)
    }
    pairs["Inclusion"] = (
        contours.contour_boxplot(values, 5800, method="inclusion").depth,
        contour_depth.compute_epsilon_inclusion_depth(values > 5800),
    )
    rows = (
        (name, f"{ours.min():.3f} to {ours.max():.3f}", f"{np.abs(ours - peers).max():.1g}")
        for name, (ours, peers) in pairs.items()
    )
    return table(("Depth", "Range", "Largest difference"), rows)


def distances() -> str:
    rows = []
    for step in (4, 2, 1):
        east, north = np.arange(-180, 180, step), np.arange(-90, 90 + step, step)
        angle = np.arccos(
            np.clip(unit_vectors(east, north[:, None]) @ unit_vectors(179, 70), -1, 1)
        )
        coords = {"latitude": ("y", north), "longitude": ("x", east)}
        field = xr.DataArray([angle, angle], coords, ("member", "y", "x"))
        found = contours.contour_variability(field, 0.4).means[0]
        error = np.abs(found - EARTH_RADIUS * (angle - 0.4)) / 1000
        rows.append((f"{step}°", f"{error.mean():.2f} km", f"{error.max():.2f} km"))
    return table(("Grid", "Mean error", "Largest error"), rows)


def planted_scenarios() -> str:
    truth, heights = planted(), simulated()["gh"].sel(level=500)

    def score(labels: np.ndarray) -> str:
        return f"{adjusted_rand_score(truth.groups, labels):.2f} ({labels.max() + 1})"

    rows = []
    for hours in (24, 48, 60, 72, 96, 120, 168, 240):
        field = heights.isel(time=hours // 6).compute()
        found = [contours.find_scenarios(field, isovalue) for isovalue in (truth.isovalue, None)]
        plot = contours.contour_variability(field, truth.isovalue)
        cells = (f"{score(each.labels)}, {each.verdict}" for each in found)
        rows.append((f"+{hours} h", *cells, score(plot.labels)))
    by_contour = f"By the {truth.isovalue:g} m contour"
    return table(("Lead", by_contour, "By the whole field", "Variability plot"), rows)


def real(field: xr.DataArray) -> str:
    found = contours.find_scenarios(field, 5800)
    cut_off = np.array([ndimage.label(member <= 5800)[1] > 1 for member in field.to_numpy()])
    figure = Figure(figsize=(8, 2.8), layout="constrained")
    rows = []
    for scenario, axes in enumerate(figure.subplots(1, found.count, sharey=True)):
        own = found.labels == scenario
        rows.append(("AB"[scenario], own.sum(), cut_off[own].sum()))
        axes.set_title(f"{'AB'[scenario]}: {own.sum()} members")
        for member in field.to_numpy()[own]:
            style = {"colors": f"C{scenario}", "linewidths": 0.6}
            axes.contour(field.longitude, field.latitude, member, [5800], **style)
    figure.savefig(DOCS / "images" / "contours-scenarios.png", dpi=80)
    plot = contours.contour_variability(field, 5800)
    sizes = ", ".join(map(str, sorted(np.bincount(plot.labels), reverse=True)))
    return (
        table(("Scenario", "Members", "Cut off"), rows)
        + f'\n\nThe verdict is "{found.verdict}" (p = {found.chance:g}). The variability plot\'s'
        + f" L-method cuts finer, into clusters of {sizes}."
    )


def verdicts() -> str:
    def cloud(draw: Callable, apart: float = 0) -> Callable[[int], contours.Grouping]:
        def group(seed: int) -> contours.Grouping:
            points = draw(np.random.default_rng(seed), (50, 1, 20)) * np.arange(1, 21) ** -0.8
            points[:20, 0, 0] += apart
            return contours.find_scenarios(points)

        return group

    def normal(random: np.random.Generator, size: tuple) -> np.ndarray:
        return random.normal(size=size)

    cases = {
        "Gaussian fields, by value": lambda seed: contours.find_scenarios(unstructured(seed)),
        "Gaussian fields, by contour": lambda seed: contours.find_scenarios(unstructured(seed), 0),
        "Log-normal fields, by value": lambda seed: contours.find_scenarios(
            unstructured(seed, skewed=True)
        ),
        "Log-normal fields, by contour": lambda seed: contours.find_scenarios(
            unstructured(seed, skewed=True), 1
        ),
        "Heavy tails (Student's t, 4)": cloud(lambda random, size: random.standard_t(4, size)),
        "Uniform": cloud(lambda random, size: random.uniform(size=size)),
    } | {f"Two groups, {apart} apart": cloud(normal, apart) for apart in (3, 4, 5, 6)}
    kinds = ("none", "overlapping", "distinct")
    rows = []
    for name, group in cases.items():
        counts = Counter(group(seed).verdict for seed in range(TRIALS))
        rows.append((name, *(f"{counts[kind] / TRIALS:.0%}" for kind in kinds)))
    return table(("Ensemble", "No scenarios", "Overlapping", "Distinct"), rows)


def main() -> None:
    field = open_ensemble("demo:ecmwf")["gh"].compute()
    page = PAGE.format(
        depths=depths(field),
        distances=distances(),
        planted=planted_scenarios(),
        real=real(field),
        trials=TRIALS,
        verdicts=verdicts(),
    )
    (DOCS / "validation" / "contours.md").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
