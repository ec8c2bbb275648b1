"""The charts beside the map, and which members a click on them means."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from compute.grid import Floats
from compute.hierarchy import Hierarchy
from dashboards import colours
from dashboards.components.caption.picture import Caption, Verdict
from dashboards.components.chart.picture import Axis, Cells, ChartPicture, Lines, Marks, Words
from dashboards.components.verdict import verdict_on
from dashboards.state import Scenarios

from .plots import Plot, active_plot, scenarios_among
from .state import State

_MOST_LEAVES = 64


@dataclass(frozen=True, eq=False)
class Chart(ChartPicture):
    """A chart with places that stand for members."""

    spots: Floats = field(default_factory=lambda: np.empty((0, 2)), kw_only=True)
    owners: tuple[tuple[str, ...], ...] = field(default=(), kw_only=True)
    verdict: Verdict | None = field(default=None, kw_only=True)

    @property
    def caption(self) -> Caption:
        return replace(super().caption, verdict=self.verdict)

    def members_near(self, x: float, y: float, reach: float = 0.08) -> tuple[str, ...]:
        """Those of the nearest spot, if it is within `reach` of the chart's size."""
        size = (self.x.high - self.x.low, self.y.high - self.y.low)
        distances = np.hypot(*((self.spots - (x, y)) / size).T)
        return self.owners[distances.argmin()] if (distances <= reach).any() else ()

    def members_within(
        self, left: float, right: float, bottom: float, top: float
    ) -> tuple[str, ...]:
        inside = ((self.spots >= (left, bottom)) & (self.spots <= (right, top))).all(axis=1)
        return tuple(member for index in np.flatnonzero(inside) for member in self.owners[index])


def size_bar(state: State) -> Chart:
    plot = active_plot(state)
    groups = plot.groups
    edges = np.cumsum([0, *map(plot.share, groups)])
    middles, shares = (edges[:-1] + edges[1:]) / 2, np.diff(edges)
    bounds = [(left + 0.002, right - 0.002, 0, 1) for left, right in pairwise(edges)]
    texts = [
        Scenarios.name(group) * bool(share > 0.05) + f" {share:.0%}" * bool(share > 0.19)
        for group, share in zip(groups, shares, strict=True)
    ]
    layers: list[Any] = [
        Cells(bounds, list(map(colours.category, groups)), hover=list(map(plot.describe, groups))),
        Words([(middle, 0.5) for middle in middles], texts, "#0d1117", size=12),
    ]
    # Spots all along the bar, so that the nearest is in the part that was clicked.
    along = np.linspace(0.0025, edges[-1] - 0.0025, 200)
    members = [plot.members_of(group) for group in groups]
    shared = plot.source == "scenarios"
    kind = "scenario" if shared else "cluster"
    return Chart(
        Axis("", 0, 1, visible=False),
        Axis("", 0, 1, visible=False),
        layers,
        title=f"{len(groups)} {kind}{'s' * (len(groups) > 1)}",
        subtitle=state.shared.scenarios.origin if shared else "",
        verdict=_verdict(plot) if state.on_tracks and len(plot.labels) > 1 else None,
        spots=np.column_stack([along, np.full(200, 0.5)]),
        owners=tuple(members[index] for index in np.searchsorted(edges[1:-1], along)),
    )


def _verdict(plot: Plot) -> Verdict:
    """On a storm's tracks, with how likely each scenario is."""
    found = scenarios_among(plot.bundle)
    if found.verdict == "unknown" or found.count == 1:
        return verdict_on(found)
    if found.verdict == "none":
        remark = _on_strays(plot) or "The colours only slice one spread."
        return verdict_on(found, remark=f"{remark} Take the chances from the strike probability.")
    shares = np.bincount(found.labels[found.labels >= 0]) / len(plot.labels)
    named = plot.source == "verdict"
    chances = (f"{Scenarios.name(i)} " * named + f"{share:.0%}" for i, share in enumerate(shares))
    return verdict_on(found, remark=f"Chances: {', '.join(chances)}.")


def _on_strays(plot: Plot) -> str:
    """Where the map shows one cluster and some outliers."""
    strays = [m for group in filter(plot.is_outlier, plot.groups) for m in plot.members_of(group)]
    if not strays or sum(not plot.is_outlier(group) for group in plot.groups) != 1:
        return ""
    share = len(strays) / len(plot.labels)
    return f"Only {len(strays)} ({share:.0%}) stray{'s' * (len(strays) == 1)} from the rest."


def scatter(state: State) -> Chart:
    plot = active_plot(state)
    components = plot.result.components
    rank = min(2, components.scores.shape[1])
    points, explained = np.zeros((len(plot.labels), 2)), np.zeros(2)
    # Divided so, a distance between two points is the lines' root mean square distance.
    points[:, :rank] = components.scores[:, :rank] / np.sqrt(len(plot.bundle.times))
    explained[:rank] = components.explained[:rank]
    angles = np.linspace(0, 2 * np.pi, 65)
    circle = state.confidence * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    outlines, shades = [], []
    for group in plot.groups:
        own = points[plot.labels == group]
        if len(own) > 1 and not plot.is_outlier(group):
            variances, directions = np.linalg.eigh(np.cov(own.T))
            outlines.append(own.mean(axis=0) + circle @ (directions * np.sqrt(variances.clip(0))).T)
            shades.append(colours.category(group))
    members = plot.members.tolist()
    layers: list[Any] = [
        Lines(outlines, shades, width=1.2, opacity=0.8),
        Marks(
            points,
            plot.colours,
            size=8 if len(points) < 300 else 4,
            opacity=0.9,
            members=members,
            hover=plot.names,
        ),
    ]
    extent, unit = np.concatenate([points, *outlines]), "km, " * plot.bundle.on_globe
    axes = (
        Axis.around(f"{name} ({unit}{share:.0%})", extent[:, k], 0.08)
        for k, (name, share) in enumerate(zip(("First", "Second"), explained, strict=True))
    )
    return Chart(
        next(axes),
        next(axes),
        layers,
        title="Principal components",
        square=True,
        spots=points,
        owners=tuple((member,) for member in members),
    )


def dendrogram(state: State) -> Chart:
    plot = active_plot(state)
    tree = Hierarchy(plot.result.linkage)
    leaves = tree.cut(_MOST_LEAVES)
    scale = 1 / np.sqrt(len(plot.bundle.times))
    places: dict[int, tuple[float, float]] = {node: (index, 0) for index, node in enumerate(leaves)}
    rows = {node: tree.leaves(node) for node in tree.nodes_down_to(leaves)}
    paths, shades = [], []
    for node in reversed(rows):
        if node not in places:
            children = tree.children(node)
            x, height = np.mean([places[child][0] for child in children]), scale * tree.height(node)
            places[node] = (float(x), height)
            for child in children:
                paths.append(np.array([places[child], (places[child][0], height), (x, height)]))
                shades.append(_colour_of(plot, rows[child]))
    owners = {node: tuple(plot.members[rows[node]].tolist()) for node in places}
    whole = len(leaves) == len(plot.labels)
    layers: list[Any] = [
        Lines(paths, shades, width=1.5),
        Marks(
            [places[node] for node in leaves],
            [_colour_of(plot, rows[node]) for node in leaves],
            size=6,
            members=[owners[node][0] for node in leaves] if whole else (),
            hover="" if whole else [f"{tree.size(node)} lines" for node in leaves],
        ),
    ]
    heights, count = scale * plot.result.linkage[::-1, 2], len(plot.groups)
    if plot.source == "tree" and 1 < count <= len(heights):
        cut = heights[count - 2 : count].mean()
        layers.append(
            Lines([np.array([(-1, cut), (len(leaves), cut)])], colours.MUTED, dashed=True)
        )
    top = heights.max(initial=0) or 1.0
    return Chart(
        Axis("", -1, len(leaves), visible=False),
        Axis("Mean distance" + " (km)" * plot.bundle.on_globe, -0.05 * top, 1.05 * top),
        layers,
        title="How the lines merge",
        spots=np.array(list(places.values()), float),
        owners=tuple(owners.values()),
    )


def _colour_of(plot: Plot, rows: Any) -> str:
    labels = plot.labels[rows]
    return plot.colours[rows[0]] if (labels == labels[0]).all() else colours.MUTED
