"""Write docs/validation/likelihood.md: python -m benchmarks.validation.likelihood"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.spatial.distance import squareform

from compute.likelihood import likelihood_fields, range_likelihood_tree
from data_catalog import open_ensemble
from tests.compute.likelihood import plain

DOCS = Path(__file__).resolve().parents[2] / "docs"
SEEDS = range(100, 120)

PAGE = """\
# Validation: the range likelihood tree

Made by `python -m benchmarks.validation.likelihood`.

## Against SciPy

The largest absolute error, with 256 ranges. Likelihoods are compared with SciPy's beta distribution
at 100 points, divergences (0 to 1) with the square of `pdist(..., "jensenshannon")` in bits, and
the tree with SciPy's average linkage on SciPy's divergences, by the height at which each two ranges
join. Ranges that are empty everywhere have no divergence in SciPy, and are left out.

| Field | Sum of likelihoods − 1 | Likelihood | Divergence | Height in the tree |
| --- | --- | --- | --- | --- |
{errors}

## Regions with equal means

A simulated field of 30 × 60 points has three regions: narrow (σ = 0.4), wide (σ = 1.5) and
two-peaked (±1.5, σ = 0.35 each). At every point the members' mean is exactly 10. The pruning, the
ranges and the number of classes are the tab's own first choice, with no brush. Each region is
matched with one class, so the points of any further class count as wrong. A row is {seeds} fields.

| Members | Points right: mean | Worst field | Fields with 95% or more |
| --- | --- | --- | --- |
{planted}

![A flat mean, two spreads, three classes](../images/likelihood-planted.png)
"""


def errors(name: str, field: np.ndarray) -> str:
    tree = range_likelihood_tree(field)
    table = likelihood_fields(field, tree).reshape(256, -1)
    some = np.linspace(0, table.shape[1] - 1, 100).astype(int)
    samples = field.reshape(len(field), -1)[:, some]
    exact = np.apply_along_axis(plain.likelihoods_at, 0, samples, tree.edges)
    held = np.ix_(tree.share > 0, tree.share > 0)
    theirs = plain.divergences(table[tree.share > 0])
    heights = [cophenet(linkage(squareform(d), "average")) for d in (tree.divergence[held], theirs)]
    differences = (
        table.sum(axis=0, dtype=float) - 1,
        table[:, some] - exact,
        tree.divergence[held] - theirs,
        heights[0] - heights[1],
    )
    return f"| {name} | " + " | ".join(f"{np.abs(one).max():.1e}" for one in differences) + " |"


def planted(members: int) -> str:
    cases = (plain.three_regions(members, seed) for seed in SEEDS)
    right = np.array([plain.share_right(plain.default_classes(f), truth) for f, truth in cases])
    return f"| {members} | {right.mean():.1%} | {right.min():.1%} | {(right >= 0.95).sum()} |"


def draw() -> None:
    field, _ = plain.three_regions(50, SEEDS[0])
    figure, axes = plt.subplots(1, 3, figsize=(9, 1.9), layout="constrained")
    axes[0].imshow(field.mean(axis=0), vmin=9, vmax=11)
    axes[1].imshow(field.std(axis=0), vmin=0)
    axes[2].imshow(plain.default_classes(field), cmap="cividis")
    for axis, title in zip(axes, ("Mean", "Standard deviation", "Classes"), strict=True):
        axis.set(title=title, xticks=[], yticks=[])
    figure.savefig(DOCS / "images" / "likelihood-planted.png", dpi=80)


def main() -> None:
    forecast = next(iter(open_ensemble("demo:ecmwf").values()))
    fields = {
        "ECMWF's ensemble (`demo:ecmwf`), last time": forecast.isel(
            time=-1, missing_dims="ignore"
        ).to_numpy(),
        "Simulated waves, 3D, 50 members": plain.smooth_field((4, 25, 30)),
        "Simulated waves, 5 members that nearly agree": plain.smooth_field((1, 50, 60), 5, 0.01),
        "Simulated regions with equal means": plain.three_regions()[0],
    }
    page = PAGE.format(
        errors="\n".join(errors(name, field) for name, field in fields.items()),
        planted="\n".join(planted(members) for members in (100, 50, 30, 20, 10)),
        seeds=len(SEEDS),
    )
    (DOCS / "validation" / "likelihood.md").write_text(page, encoding="utf-8")
    draw()


if __name__ == "__main__":
    main()
