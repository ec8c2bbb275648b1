"""Writes docs/validation/density.md: ``python -m benchmarks.validation.density``."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.cluster.hierarchy import dendrogram
from scipy.ndimage import zoom

from benchmarks.validation import density_baselines as baselines
from compute import surface_density
from compute.density import (
    Lattice,
    as_surfaces,
    density_of,
    level_crossing_probability,
    level_sets,
    select_bandwidth,
    share_above,
)
from compute.hierarchy import Hierarchy
from dashboards.colours import CATEGORIES
from data_catalog.demos import synthetic_surfaces as synthetic

DOCS = Path(__file__).resolve().parents[2] / "docs"
DISTRIBUTIONS: tuple[synthetic.Distribution, ...] = ("gaussian", "exponential", "bimodal")
MEMBERS = (128, 256, 512, 1024, 2048)
RESOLUTIONS = (8, 16, 32, 64, 128, 256)
FINE = RESOLUTIONS[-1]

PAGE = """\
# Validation: surface densities

Made by `python -m benchmarks.validation.density`. All data on this page is simulated.

## The two forms

One triangle with σ = 0.05 on 65³ points, against the program of the paper's first author:

{triangle}

The fast route against the exact form, as the largest difference over the peak, on a member of the
tangle (the target is 1e-3). The tests also hold both to closed forms and to SciPy's Owen's T.

{forms}

## Spheres

Spheres about the origin whose radius is Gaussian (0.6 ± 0.08), exponential (0.25 to 0.95, scale
0.15) or bimodal (0.45 and 0.75, ± 0.045), with 2,208 triangles each; the paper does not give its
own numbers. The true density is known, and PSNR is taken against it on 256³ points over [−1, 1]³.

The bandwidth that cross-validation chooses, and the PSNR in dB:

{members}

The paper reports more than 30 dB past 1,024 members. {verdict}

The PSNR in dB with 2,048 members, each method at its best resolution from 8³ to 256³:

{methods}

IC counts the spheres that meet each cell, and IKDE smooths those counts with the same bandwidth.

![Bandwidth and PSNR against members, and PSNR against resolution](../images/density-spheres.png)

## The tangle

50 members on 32³ points, five for each of ten modes. A member is the tangle function plus smooth
noise with a standard deviation of {noise} about its mode's mean. The means are {means}. The
isovalue is −0.6, and the density has 249³ points.

Cross-validation chooses σ = {sigma:.3f} cells of the data (the paper: 0.185 for its own noise).
**{subtrees} of the 10 planted modes are subtrees** of Ward's tree.

![Ward's tree, with each member in the colour of its mode](../images/density-tree.png)

One slice by each method. The contour probability plot, fuzzy isosurfacing and statistical volume
rendering treat points as independent, and so mark the gaps between modes, where no surface passes.
SPH has a ball of radius 3σ, as in the paper.

![A slice of the tangle by seven methods](../images/density-methods.png)
"""


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [list(header), *([str(cell) for cell in row] for row in rows)]
    lines.insert(1, ["---"] * len(lines[0]))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def one_triangle() -> str:
    corners = [(-0.8, -0.3, 0.2), (0.7, -0.9, 0.4), (0.1, 0.8, -0.2)]
    surfaces = as_surfaces([(corners, [(0, 1, 2)])])
    grid = Lattice.spanning((65,) * 3, [(-1, 1)] * 3)
    rows = [("reference", "6.863979", "0.9999954")]
    for method in ("exact", "fast"):
        density = density_of(surfaces, grid, 0.05, method=method)
        integral = density.sum(dtype=float) * grid.cell_volume
        rows.append((method, f"{density.max():.6f}", f"{integral:.7f}"))
    return table(("", "maximum", "integral"), rows)


def two_forms(values: NDArray) -> str:
    surfaces = as_surfaces(level_sets(values[:1], synthetic.TANGLE_ISOVALUE))
    grid, widths = Lattice.spanning((41,) * 3, [(3, 8)] * 3), (0.4, 0.7, 1.0, 1.48, 2.0, 4.0)
    errors = []
    for cells in widths:
        sigma = cells * grid.spacing[0]
        exact = density_of(surfaces, grid, sigma, method="exact")
        errors.append(f"{abs(density_of(surfaces, grid, sigma) - exact).max() / exact.max():.1e}")
    return table(("σ in cells", *map(str, widths)), [("error", *errors)])


def resampled(values: NDArray, cells: int) -> NDArray:
    """Trilinear, between the centres of one set of cells and those of another."""
    for axis in range(3):
        at = ((np.arange(cells) + 0.5) * values.shape[axis] / cells - 0.5).clip(0)
        before = at.astype(int)
        after = np.minimum(before + 1, values.shape[axis] - 1)
        weight = (at - before).astype(np.float32).reshape(-1, *[1] * (2 - axis))
        values = values.take(before, axis) * (1 - weight) + values.take(after, axis) * weight
    return values


def spheres(distribution: synthetic.Distribution) -> tuple[list[float], list[float], dict]:
    """The bandwidth and the PSNR by members, and each method's PSNR by resolution."""
    grid = Lattice.spanning((FINE,) * 3, [(1 / FINE - 1, 1 - 1 / FINE)] * 3)
    x = grid.axes[0].astype(np.float32)
    distance = np.sqrt(x[:, None, None] ** 2 + x[:, None] ** 2 + x**2)
    truth = synthetic.radius_density(distance, distribution)
    truth /= truth.sum(dtype=float) * grid.cell_volume

    def psnr(density: NDArray) -> float:
        density = density if len(density) == FINE else resampled(density, FINE)
        return float(10 * np.log10(truth.max() ** 2 / np.mean((density - truth) ** 2, dtype=float)))

    sigmas, ratios = [], []
    for count in MEMBERS:
        surfaces = as_surfaces(synthetic.spheres(count, distribution))
        sigmas.append(select_bandwidth(surfaces, grid).best)
        density = density_of(surfaces, grid, sigmas[-1])
        ratios.append(psnr(density))
    methods: dict[str, list[float]] = {"IC": [], "IKDE": [], "surface density": []}
    for cells in RESOLUTIONS:
        counts = baselines.intersection_count(synthetic.radii(MEMBERS[-1], distribution), cells)
        methods["IC"].append(psnr(counts))
        methods["IKDE"].append(psnr(baselines.intersection_kde(counts, sigmas[-1])))
        # The estimate at a point does not depend on the grid, so a coarse one is read off the fine.
        methods["surface density"].append(psnr(resampled(density, cells)))
    return sigmas, ratios, methods


def sphere_sections() -> dict[str, str]:
    found = {name: spheres(name) for name in DISTRIBUTIONS}
    figure = Figure(figsize=(10, 5.4), layout="constrained")
    (narrowing, rising, unused), below = figure.subplots(2, 3)
    for (name, (sigmas, ratios, methods)), axes in zip(found.items(), below, strict=True):
        narrowing.plot(MEMBERS, sigmas, "o-", label=name)
        rising.plot(MEMBERS, ratios, "o-")
        for (method, values), style in zip(methods.items(), ("k:", "k--", "g.-"), strict=True):
            axes.plot(RESOLUTIONS, values, style, label=method)
        axes.set(title=name, xlabel="resolution", ylabel="PSNR (dB)", xscale="log")
        axes.set_xticks(RESOLUTIONS, map(str, RESOLUTIONS))
    for axes, label in ((narrowing, "bandwidth"), (rising, "PSNR (dB)")):
        axes.set(xlabel="members", ylabel=label, xscale="log")
        axes.set_xticks(MEMBERS, map(str, MEMBERS))
    for axes in figure.axes:
        axes.minorticks_off()
    unused.axis("off")
    unused.legend(handles=[*narrowing.lines, *below[0].lines], loc="center", frameon=False)
    figure.savefig(DOCS / "images" / "density-spheres.png", dpi=80)

    by_members = [
        (name, *(f"{sigma:.4f}, {ratio:.1f}" for sigma, ratio in zip(*result[:2], strict=True)))
        for name, result in found.items()
    ]
    by_method = [
        (name, *(f"{max(v):.1f} at {RESOLUTIONS[np.argmax(v)]}³" for v in methods.values()))
        for name, (_, _, methods) in found.items()
    ]
    short = [name for name, (_, ratios, _) in found.items() if ratios[-1] <= 30]
    return {
        "members": table(("members", *map(str, MEMBERS)), by_members),
        "methods": table(("radius", "IC", "IKDE", "surface density"), by_method),
        "verdict": f"Here {' and '.join(short)} falls short." if short else "So it is here.",
    }


def tangle_sections(values: NDArray) -> dict[str, object]:
    isovalue, level, finer = synthetic.TANGLE_ISOVALUE, 22, 8
    meshes = level_sets(values, isovalue)
    found = surface_density(meshes, shape=(249,) * 3, bounds=[(0, 31)] * 3)
    tree = Hierarchy(found.linkage)
    subtrees = {tuple(tree.leaves(node)) for node in range(tree.root)}

    figure = Figure(figsize=(9, 2.6), layout="constrained")
    axes = figure.subplots()
    dendrogram(found.linkage, ax=axes, link_color_func=lambda _: "grey")
    for label in axes.get_xticklabels():
        label.set(color=CATEGORIES[int(label.get_text()) // 5], fontweight="bold", fontsize=9)
    axes.set(yticks=[], xlabel="member", ylabel="Ward's distance")
    figure.savefig(DOCS / "images" / "density-tree.png", dpi=90)

    plane, grid = values[:, level], Lattice.spanning((249,) * 3, [(0, 31)] * 3)
    sigma = float(np.max(found.bandwidth))

    def between(points: NDArray) -> NDArray:
        return zoom(points.astype(float), 249 / 32, order=1)

    slices = {
        "Contour probability plot": 1 - abs(2 * between(share_above(plane, isovalue)) - 1),
        "Fuzzy isosurfacing": 50 - abs(between(baselines.fuzzy_isosurface(plane, isovalue))),
        "Statistical volume rendering": baselines.statistical_opacity(plane, isovalue, 0.1, finer),
        "Level-crossing probability": level_crossing_probability(plane, isovalue),
        "SPH": baselines.smoothed_particles(as_surfaces(meshes), grid, 3 * sigma)[level * finer],
        "Surface density": found.density[level * finer],
    }
    figure = Figure(figsize=(10, 5.4), layout="constrained")
    first, *others = figure.subplots(2, 4).flat
    for member in plane:
        first.contour(member, [isovalue], colors="darkgreen", linewidths=0.4, linestyles="-")
    first.set(title="The members", aspect=1)
    for axes, (name, image) in zip(others, slices.items(), strict=False):
        axes.imshow(image, "Greens", origin="lower", extent=(0, 31, 0, 31))
        axes.set_title(name)
    for axes in figure.axes:
        axes.set(xlim=(0, 20), ylim=(0, 20))
        axes.axis("off")
    figure.savefig(DOCS / "images" / "density-methods.png", dpi=80)
    return {
        "sigma": sigma,
        "subtrees": sum(tuple(range(first, first + 5)) in subtrees for first in range(0, 50, 5)),
        "noise": synthetic.TANGLE_NOISE,
        "means": ", ".join(f"{mean:g}" for mean in synthetic.TANGLE_MODES).replace("-", "−"),
    }


def main() -> None:
    values = synthetic.tangle_modes()["tangle"].to_numpy()
    sections = {"triangle": one_triangle(), "forms": two_forms(values), **tangle_sections(values)}
    page = PAGE.format(**sections, **sphere_sections())
    (DOCS / "validation" / "density.md").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
