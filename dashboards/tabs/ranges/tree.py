"""The tree inside its ring of distributions."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from compute import likelihood
from compute.cache import cached
from dashboards.components.controls.binding import Scale
from dashboards.components.radial_tree.picture import DensityRing, TreePicture

from .choice import MOST_SHOWN, name_of
from .classes import percent
from .sample import Sample, leaves_of, members_of, tree_of, weights_of
from .state import State

_CURVES = 1500
_ROWS = 40
_FINEST = 40  # nodes, at the low end of the threshold's slider


def tree_picture(state: State) -> TreePicture:
    choice, unit = state.choice, state.shared.unit
    tree, hierarchy = choice.tree, choice.hierarchy
    kept = {
        node: colour
        for group, colour in zip(choice.groups, choice.colours, strict=True)
        for node in choice.nodes_in(group)
    }

    def label(node: int) -> str:
        name = name_of(group := choice.group_of(node), tree.partition, unit)
        return f"{name}\n{percent(tree.share[leaves_of(group)].sum())} of all values"

    # Outliers are left off the ring, so that its ticks stay evenly spaced.
    edges = np.linspace(tree.partition.low, tree.partition.high, tree.partition.count + 1)
    full = " (the most)" if len(choice.groups) == MOST_SHOWN else ""
    return TreePicture(
        hierarchy,
        choice.cut,
        DensityRing(edges * unit.scale + unit.offset, curve_density(choice.sample), unit.name),
        kept=kept,
        labels={node: label(node) for node in hierarchy.nodes_down_to(choice.cut)},
        title="Tree of ranges",
        subtitle=f"{len(choice.groups)} chosen{full}",
    )


def threshold_scale(state: State) -> Scale:
    tree = tree_of(state.sample)
    heights = tree.linkage[-_FINEST:, 2]
    return Scale(float(heights[0]), float(heights[-1]), likelihood.good_threshold(tree))


@cached
def curve_density(sample: Sample) -> NDArray[np.float32]:
    """How many points' distributions, drawn as curves, pass through ``[height, range]``: 0 to 1."""
    points = likelihood.sample_points(weights_of(sample), _CURVES)
    curves = np.sqrt(likelihood.distributions(members_of(sample), tree_of(sample), points))
    usual = curves[:, 1:-1][curves[:, 1:-1] > 0]  # the outer ranges may hold a pile, as of no rain
    top = np.quantile(usual, 0.995) if len(usual) else 1
    heights = np.minimum(curves / top, 1) * (_ROWS - 1)
    # In each range a curve covers the heights on its way to both neighbours, and weighs 1 in all.
    padded = np.pad(heights, ((0, 0), (1, 1)), mode="edge")
    passes = np.stack([heights, (heights + padded[:, :-2]) / 2, (heights + padded[:, 2:]) / 2])
    drawn = curves > 0
    low, high = (np.rint(ends[drawn]).astype(np.intp) for ends in (passes.min(0), passes.max(0)))
    column, weight = np.nonzero(drawn)[1], 1 / (high - low + 1)
    steps = np.zeros((_ROWS + 1, curves.shape[1]))
    np.add.at(steps, (low, column), weight)
    np.add.at(steps, (high + 1, column), -weight)
    density = np.log1p(np.cumsum(steps, axis=0)[:-1].clip(0))
    return np.minimum(density / np.quantile(density[density > 1e-6], 0.99), 1).astype(np.float32)
