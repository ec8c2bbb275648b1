"""The pictures beside the large one: the tree of members, and the bandwidth's score."""

from __future__ import annotations

from collections.abc import Iterator

from compute.hierarchy import Cut, Hierarchy
from dashboards import colours
from dashboards.components.caption.picture import Caption
from dashboards.components.chart.holo_view import holoviews
from dashboards.components.chart.picture import HoloPicture
from dashboards.components.radial_tree.picture import MemberRing, TreePicture
from dashboards.state import wording

from .analysis import boxes_of, clustering_of, search_of, smoothing_of
from .clusters import ends_of, kept_nodes
from .state import State


def tree_picture(state: State) -> TreePicture | None:
    smoothing = smoothing_of(state)
    clustering, labels = clustering_of(state, smoothing), smoothing.feature.labels
    if len(labels) < 2:
        return None
    shared = state.shared
    scenarios = shared.scenarios
    ring = MemberRing(
        labels,
        selected=[leaf for leaf, label in enumerate(labels) if label in shared.selected],
        colours=[scenarios.colour_of(label, "transparent") for label in labels if scenarios],
    )
    kept = {node: colours.category(n) for n, node in enumerate(kept_nodes(state, clustering))}
    ends = ends_of(state, clustering)
    if state.follows_scenarios:
        groups = [scenarios.index_of(label) for label in labels]
        kept = dict(_of_one_scenario(clustering.hierarchy, clustering.hierarchy.root, ends, groups))
    boxed = boxes_of(state, smoothing.feature.space)
    return TreePicture(
        clustering.hierarchy,
        ends,
        ring,
        kept=kept,
        title="Members alike in the box" if boxed else "Members that are alike",
        subtitle="" if clustering.distances.any() else "All are equal",
    )


def _of_one_scenario(
    tree: Hierarchy, node: int, ends: Cut, groups: list[int]
) -> Iterator[tuple[int, str]]:
    """The largest drawn nodes whose members share a scenario, with its colour."""
    group, *others = {groups[leaf] for leaf in tree.leaves(node)}
    if not others and group >= 0:
        yield node, colours.category(group)
    elif node not in ends:
        for child in tree.children(node):
            yield from _of_one_scenario(tree, child, ends, groups)


def score_picture(state: State) -> HoloPicture | None:
    smoothing, search = smoothing_of(state), search_of(state)
    if not len(search.scores):
        return None
    clustering_of(state, smoothing)  # first, so that HoloViews' import does not hold up the tree
    hv, theme = holoviews(), colours.theme(state.shared.dark)
    unit = smoothing.feature.space.unit
    # The score rises to 0 for ever wider kernels, which would leave the minimum no room.
    near = search.bandwidths <= max(8 * search.best, 1.2 * smoothing.bandwidth)
    sigmas, scores = search.bandwidths[near], search.scores[near] / abs(search.scores.min())
    sigma = hv.Dimension("sigma", label=f"Smoothing σ ({unit})" if unit else "Smoothing σ")
    curve = hv.Curve((sigmas, scores), sigma, hv.Dimension("score", label="Relative score"))
    doubling = [float(f"{search.best * 2.0**power:.2g}") for power in range(-6, 9)]
    ticks = [(tick, wording.number(tick)) for tick in doubling]
    element = (
        curve.opts(color=theme.text, line_width=2, backend="bokeh")
        * hv.VLine(smoothing.bandwidth).opts(color=theme.accent, line_width=1.5, backend="bokeh")
        * hv.Scatter([(search.best, scores.min())]).opts(color=theme.text, size=8, backend="bokeh")
    ).opts(logx=True, xticks=ticks, yticks=3, padding=(0.04, 0.1), backend="bokeh")
    best = f"{wording.number(search.best, search.best / 30)} {unit}".strip()
    subtitle = "best: as fine as the grid allows" if search.note else f"best at {best}"
    return HoloPicture(element, Caption("Cross-validation", subtitle))
