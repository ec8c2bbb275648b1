"""The evaluation of Athawale et al. (2016), on simulated fields: docs/validation/isosurface.md."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pyvista
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from scipy import ndimage, sparse, stats

from compute.isosurface import UncertainIsosurface as Surface
from compute.isosurface import edge_crossing, uncertain_isosurface
from data_catalog.demos.noisy_fields import tangle, teardrop

DOCS = Path(__file__).resolve().parents[2] / "docs"


def errors(found: Surface, truth: Surface, every: int = 1) -> np.ndarray:
    """The distance from each vertex to the other surface, in cells."""
    mesh = pyvista.PolyData.from_regular_faces(truth.vertices, truth.triangles)
    points = pyvista.PolyData(found.vertices[::every].copy())
    return np.abs(points.compute_implicit_distance(mesh)["implicit_distance"])


def rms(distances: np.ndarray) -> float:
    return float(np.sqrt(np.mean(distances**2)))


def pieces_and_loops(surface: Surface) -> tuple[int, int]:
    """Of a closed surface: its connected parts, and its genus from Euler's formula."""
    count, (one, other) = len(surface.vertices), surface.triangles[:, :2].T
    last = surface.triangles[:, 2]
    links = sparse.coo_array(
        (np.ones(2 * len(one)), ([*one, *other], [*other, *last])), (count,) * 2
    )
    pieces = sparse.csgraph.connected_components(links, directed=False)[0]
    return pieces, pieces - (count - len(surface.triangles) // 2) // 2


def table(header: Iterable[str], rows: Iterable[Iterable[Any]]) -> str:
    header = list(header)
    lines = [header, ["---"] * len(header), *rows]
    cells = ([f"{c:.3f}" if isinstance(c, float) else str(c) for c in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def draw(name: str, panels: dict[str, tuple[Surface, np.ndarray]], height: float = 3.0) -> str:
    """Surfaces side by side, coloured by their error."""
    turn, tilt = np.radians([24, 18])
    right = np.array([0, np.sin(turn), np.cos(turn)])
    up = np.array([np.cos(tilt), np.sin(tilt) * np.cos(turn), -np.sin(tilt) * np.sin(turn)])
    view = np.stack([right, up, np.cross(up, right)], axis=1)
    figure = Figure((2.7 * len(panels) + 0.8, height), layout="constrained")
    axes = figure.subplots(1, len(panels), sharex=True, sharey=True)
    for axis, (title, (surface, error)) in zip(axes, panels.items(), strict=True):
        corners = (surface.vertices @ view)[surface.triangles]
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        light = np.abs(normals[:, 2]) / (np.linalg.norm(normals, axis=1) + 1e-12)
        order = np.argsort(corners[..., 2].mean(axis=1))
        drawn = PolyCollection(corners[order, :, :2], cmap="viridis_r", norm=Normalize(0, 1))
        colours = drawn.to_rgba(error[surface.triangles].mean(axis=1))[:, :3]
        drawn.set(color=(colours * (0.55 + 0.45 * light[:, None]))[order], linewidth=0.2)
        axis.add_collection(drawn)
        axis.set(title=title, aspect="equal")
        axis.autoscale()
        axis.set_axis_off()
    figure.colorbar(drawn, ax=axes, label="Error (cells)", shrink=0.8)
    path = DOCS / "images" / f"isosurface-{name}.png"
    figure.savefig(path, dpi=80)
    return f"![The {name}: each surface coloured by its error](../images/{path.name})"


def crossing_section() -> str:
    random, rows = np.random.default_rng(0), []
    shapes = {
        "uniform": stats.uniform(-1, 2),
        "triangle": stats.triang(0.5, -1, 2),
        "epanechnikov": stats.beta(2, 2, -1, 2),
    }
    for kernel, shape in shapes.items():
        worst = np.zeros((2, 2))
        for trial in range(100):
            outliers = 10 ** random.uniform(0, 3) * (random.random((2, 50)) < 0.2)
            x, y = random.normal([[-1], [1]], 1, (2, 50)) + outliers
            exact = edge_crossing(x, y, 0, kernel=kernel)
            fast = edge_crossing(x, y, 0, kernel=kernel, method="fast")
            wanted = np.array([exact.mean, exact.variance])
            worst[0] = np.maximum(worst[0], abs(wanted - [fast.mean, fast.variance]))
            if trial < 5:
                a, b = (
                    random.choice(samples, 10**6) + width * shape.rvs(10**6, random)
                    for samples, width in zip((x, y), exact.ends.bandwidths, strict=True)
                )
                z = (a / (a - b))[a * b < 0]
                worst[1] = np.maximum(worst[1], abs(wanted - [z.mean(), z.var()]))
        rows.append([kernel, *(f"{value:.0e}" for value in worst.ravel())])
    found = edge_crossing(
        [-1, -0.4, 0.2], [0.1, 0.9, 1.5], 0, kernel="uniform", bandwidths=(0.3, 0.35)
    )
    header = [
        "Kernel",
        "Fast: mean",
        "Fast: variance",
        "Monte Carlo: mean",
        "Monte Carlo: variance",
    ]
    return f"""## The crossing of one edge

For uniform kernels at −1, −0.4, 0.2 (half-width 0.3) and at 0.1, 0.9, 1.5 (0.35), the authors' own
program gives a mean of 0.43256482 and a variance of 0.05715693. The closed form here gives
{found.mean:.8f} and {found.variance:.8f}.

The table has the largest difference from the closed form, for 50 members of which a fifth are
outliers at up to 1,000 times the spread: over 100 edges for the fast route, and over 5 edges for
Monte Carlo with a million draws, whose own standard error is about 3e-04.

{table(header, rows)}"""


def tangle_section() -> str:
    demo = tangle()
    values, isovalue = demo["tangle"].to_numpy(), demo["tangle"].attrs["isovalue"]
    truth = uncertain_isosurface(demo["truth"], isovalue)
    surfaces = {"Truth": truth} | {
        f"By {how}": uncertain_isosurface(values, isovalue, kernel="triangle", classify=how)
        for how in ("mean", "vertex", "edge")
    }
    panels = {title: (surface, errors(surface, truth)) for title, surface in surfaces.items()}
    picture = draw("tangle", panels)
    plain = uncertain_isosurface(values.mean(axis=0)[None], isovalue)
    panels["Plain marching cubes of the mean"] = plain, errors(plain, truth)
    paper = ["", "0.342", "0.111", "0.110", ""]
    rows = [
        [title, rms(error), reported, *pieces_and_loops(surface)]
        for (title, (surface, error)), reported in zip(panels.items(), paper, strict=True)
    ]
    surface, error = panels["By edge"]
    return f"""## The tangle: outliers break the mean's links

64³ points, isovalue {isovalue}, triangle kernels, `near` 0.14 and `far` 1.4. One piece with five
loops means that all twelve links hold. The mean's error is {rows[1][1] / rows[2][1]:.1f} times that
by vertex (paper: 3.1).

{picture}

{table(["Surface", "RMS error", "Paper", "Pieces", "Loops"], rows)}

The variance points to where the error is: their rank correlation over the vertices of the surface
by edge is {stats.spearmanr(surface.variance, error).statistic:.2f}."""


def teardrop_section() -> str:
    demo = teardrop()
    values, isovalue = demo["teardrop"].to_numpy(), demo["teardrop"].attrs["isovalue"]
    truth = uncertain_isosurface(demo["truth"], isovalue)
    surfaces = {"Truth": truth} | {
        title: uncertain_isosurface(
            values, isovalue, kernel="uniform", classify="edge", parametric=title == "Parametric"
        )
        for title in ("Parametric", "Nonparametric")
    }
    panels = {title: (surface, errors(surface, truth)) for title, surface in surfaces.items()}
    parametric, kernels = (rms(panels[title][1]) for title in ("Parametric", "Nonparametric"))
    rows = [["Parametric", parametric, "0.626"], ["Nonparametric", kernels, "0.096"]]
    return f"""## The teardrop: one uniform density is not enough

64 × 64 × 128 points, isovalue {isovalue}, uniform kernels, topology by edge, `near` 0.0004 and
`far` 0.009. The parametric model's error is {parametric / kernels:.1f} times the nonparametric
one's (paper: 6.5).

{draw("teardrop", panels, height=1.9)}

{table(["Model", "RMS error", "Paper"], rows)}"""


def outlier_section() -> str:
    rows = []
    for far in (0.0, 0.35, 0.7, 1.4, 2.8):
        demo = tangle(far=far)
        values, truth = demo["tangle"].to_numpy(), uncertain_isosurface(demo["truth"], -0.59)
        mean, vertex = (
            rms(errors(uncertain_isosurface(values, -0.59, classify=how), truth, every=7))
            for how in ("mean", "vertex")
        )
        rows.append([f"{far:g}", mean, vertex, f"{mean / vertex:.1f}"])
    return f"""## How the gain depends on the outliers

The tangle again, with Epanechnikov kernels. Without outliers there is nothing to gain.

{table(["`far`", "By mean", "By vertex", "Ratio"], rows)}"""


def edge_section() -> str:
    rows = []
    for spread in (0.3, 0.6, 1.2):
        random = np.random.default_rng(0)
        truth = ndimage.gaussian_filter(random.normal(size=(200, 200)), 6)
        truth /= truth.std()
        values = truth + spread * random.standard_t(3, (12, *truth.shape))
        true = uncertain_isosurface(truth[None], 0)
        found = (
            uncertain_isosurface(values, 0, classify=how) for how in ("mean", "vertex", "edge")
        )
        rows.append(
            [f"{spread:g}", *(f"{len(f.segments) / len(true.segments):.2f}" for f in found)]
        )
    return f"""## Topology by edge removes specks

Twelve members of a smooth random 2D field of unit variance, with heavy-tailed noise (Student's t,
3 degrees of freedom). The table has each contour's number of segments over the true contour's.

{table(["Scale of the noise", "By mean", "By vertex", "By edge"], rows)}"""


def simulated_tree(size: int = 56) -> np.ndarray:
    """1 in the wood and 0 in the air, with branches from 3.5 cells down to 1.2 in radius."""
    random, points = np.random.default_rng(3), np.moveaxis(np.indices((size,) * 3), 0, -1)
    depth = np.full((size,) * 3, -np.inf)
    tips = [(np.array([4.0, size / 2, size / 2]), np.array([1.0, 0, 0]))]
    for radius, length in ((3.5, 15), (2.4, 13), (1.6, 11), (1.2, 9)):
        grown = []
        for start, heading in tips:
            along = np.clip((points - start) @ heading, 0, length)
            distance = np.linalg.norm(points - start - along[..., None] * heading, axis=-1)
            depth = np.maximum(depth, radius - distance)
            for angle in random.uniform(0, 2 * np.pi) + np.arange(3) * 2 * np.pi / 3:
                turned = heading + np.array([0.25, 0.7 * np.cos(angle), 0.7 * np.sin(angle)])
                grown.append((start + length * heading, turned / np.linalg.norm(turned)))
        tips = grown
    return np.clip(depth + 0.5, 0, 1)


def single_field_section() -> str:
    tree = simulated_tree()[None]
    fields = {"Tree": (tree, tree + np.random.default_rng(0).normal(0, 0.15, tree.shape), 0.5)}
    for name, demo in (("Tangle", tangle()), ("Teardrop", teardrop())):
        fields[name] = demo["truth"], demo["single"], demo["single"].attrs["isovalue"]
    methods = {"Plain": "members", "Local": "local", "Non-local": "nonlocal"}
    rows, panels = [], {}
    for name, (clean, noisy, isovalue) in fields.items():
        truth = uncertain_isosurface(clean, isovalue)
        found = {
            title: uncertain_isosurface(noisy, isovalue, statistics=statistics)  # type: ignore[arg-type]
            for title, statistics in methods.items()
        }
        both_ways = (np.r_[errors(f, truth, 3), errors(truth, f, 3)] for f in found.values())
        rows.append([name, *map(rms, both_ways)])
        if name == "Tree":
            panels = {
                title: (f, errors(f, truth)) for title, f in ({"Truth": truth} | found).items()
            }
    return f"""## A single noisy field

A simulated tree stands in for the paper's bonsai scan. Each field has white noise, and windows are
5³ with patches of 3³. Lost branches must count, so this RMS error is measured both ways: from the
surface to the truth, and back. Non-local statistics gain most where there is fine detail, and
least on a smooth shape such as the teardrop.

{draw("tree", panels)}

{table(["Field", *methods], rows)}"""


def block_section() -> str:
    y, x = np.indices((600, 600)) / 600
    field = sum(
        np.exp(-((x - across) ** 2 + (y - down) ** 2) / (2 * 0.13**2))
        for across, down in ((0.36, 0.4), (0.66, 0.62))
    )
    truth, rows = uncertain_isosurface(field[None], 0.35).vertices, []
    for block in (10, 30, 100):
        found = (
            uncertain_isosurface(
                field[None], 0.35, statistics="blocks", block=block, bins=10, classify=how
            )
            for how in ("mean", "vertex", "edge")
        )
        nearest = (np.linalg.norm(f.vertices[:, None] - truth, axis=-1).min(axis=1) for f in found)
        rows.append([f"{block} × {block}", *(rms(distance) / block for distance in nearest)])
    return f"""## Block histograms

Two Gaussian hills on 600 × 600 points, as in the paper's Fig. 9, reduced to histograms of 10 bins.
The table has the RMS distance to the whole field's contour, in blocks. On so smooth a field the
three classifications hardly differ: the paper's gain by edge does not show here.

{table(["Block", "By mean", "By vertex", "By edge"], rows)}"""


INTRODUCTION = """# Validation: uncertain isosurfaces

Made by `python -m benchmarks.validation.isosurface`. All fields are simulated. An error is the
distance from a vertex to the surface of the field without noise, in grid cells.

The tangle and the teardrop have the paper's kind of noise: at each point, five samples from each of
ten triangle kernels of half-width `near`. Eight lie within ±`near` of the truth, and two at 0.9 and
1.1 times `far` above it. The paper gives neither number. Ours were chosen to give errors of
about the paper's size, so the ratios show that its result can be reproduced, not that it holds for
any noise."""


def main() -> None:
    sections = (
        crossing_section,
        tangle_section,
        teardrop_section,
        outlier_section,
        edge_section,
        single_field_section,
        block_section,
    )
    text = "\n\n".join([INTRODUCTION, *(section() for section in sections)])
    (DOCS / "validation" / "isosurface.md").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
