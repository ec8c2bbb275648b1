"""A plot as layers of the map."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from compute.cache import cached
from compute.grid import Grid
from compute.lines import CurveBoxplot, Region, curve_band, curve_boxplot
from dashboards import colours
from dashboards.components.map.picture import Band, Layer, Lines, Marks, Words
from dashboards.jobs import progress

from .bundles import Bundle
from .plots import Plot, moment_of
from .state import State

_MOST_DRAWN = 400  # lines; more become a density
_BAND, _OUTLIER = colours.CATEGORIES[4], colours.CATEGORIES[5]


def lobe_layers(state: State, plot: Plot, *, active: bool = True) -> Iterator[Layer]:
    """Lobes, medians and time. A seed that is not the active one keeps its lobes and medians."""
    if active:
        yield member_lines(state, plot, plot.colours)
    # A legend that grew a row would move the map under a seed that is being dragged.
    crowded = state.vertical or state.boxplot or len(plot.groups) > 4
    for group in plot.groups:
        colour, text = colours.category(group), plot.describe(group)
        strength = _strength(state, plot, group)
        if lobe := plot.lobe(group, state.confidence, state.lobe):
            opacity = strength * (0.3 if active else 0.18)
            yield _band(lobe, plot.bundle, colour, opacity=opacity, outline=strength, hover=text)
        bold = list(plot.bold_lines(group)[..., :2])
        width, lone = plot.width(group), plot.is_outlier(group)
        label = plot.legend(group, short=crowded) if active else ""
        if not lone:
            yield Lines(bold, colours.PAPER, width=width + 2, opacity=0.75 * strength)
        yield Lines(
            bold, colour, width=width, opacity=strength, dashed=lone, hover=text, label=label
        )
    if active:
        yield from _time_marks(state, plot)
        yield from _ellipses(state, plot)


def _strength(state: State, plot: Plot, group: int) -> float:
    """Groups without a selected member fade, as its fellows' lines do."""
    selected = set(state.shared.selected).intersection(plot.members)
    return 0.35 if selected and selected.isdisjoint(plot.members_of(group)) else 1


def _ellipses(state: State, plot: Plot) -> Iterator[Layer]:
    moment = moment_of(state, plot.bundle)
    vertex = plot.bundle.vertex(moment)
    for group in plot.groups:
        trend, colour = plot.result.trends[group], colours.category(group)
        if abs(moment) <= abs(plot.bundle.times[-1]) and plot.alive(group, vertex):
            text, lone = f"{plot.name(group)} at {plot.bundle.when(moment)}", plot.is_outlier(group)
            if trend.rank and not lone:
                ring = [trend.ellipse(vertex, state.confidence)]
                yield Lines(
                    ring, colour, width=2, opacity=_strength(state, plot, group), hover=text
                )
            places = plot.bold_at(group, [vertex])[:, 0, :2]
            yield Marks(places, colour, size=11 if lone else 15, marker="diamond", hover=text)


def member_lines(state: State, plot: Plot, colour: list[str] | str) -> Lines:
    """All members' lines; with the spaghetti off, those selected or under the pointer."""
    rows = np.arange(len(plot.members))
    if not state.spaghetti:
        rows = rows[np.isin(plot.members, [*state.shared.selected, state.shared.hovered])]
    return Lines(
        list(plot.result.lines[rows, :, :2]),
        colour if isinstance(colour, str) else [colour[row] for row in rows],
        width=0.9,
        opacity=0.42,
        members=plot.members[rows].tolist(),
        hover=[plot.names[row] for row in rows],
        density=len(rows) > _MOST_DRAWN,
    )


def boxplot_layers(state: State, plot: Plot) -> Iterator[Layer]:
    boxplot, inner, outer = _boxplot(plot.bundle)
    present, lines = plot.result.present, plot.result.lines[..., :2]
    yield _band(outer, plot.bundle, _BAND, opacity=0.2, outline=0.8, label="All but outliers")
    yield _band(inner, plot.bundle, _BAND, opacity=0.45, label="Deeper half")
    yield member_lines(state, plot, colours.MUTED)
    outliers = np.isin(np.flatnonzero(present), boxplot.outliers)
    if outliers.any():
        members = plot.members[outliers].tolist()
        yield Lines(
            list(lines[outliers]),
            _OUTLIER,
            width=1.6,
            dashed=True,
            members=members,
            label="Outliers",
        )
    label = f"Deepest: member {plot.bundle.members[boxplot.median]}"
    yield Lines(
        [lines[present[: boxplot.median].sum()]], colours.INK, width=3, hover=label, label=label
    )


def _time_marks(state: State, plot: Plot) -> Iterator[Layer]:
    bundle, times = plot.bundle, plot.mark_times
    vertices = [bundle.vertex(time) for time in times]
    groups = [group for group in plot.groups if not plot.is_outlier(group)] or plot.groups
    groups = [group for group in groups if _strength(state, plot, group) == 1] or groups
    # The words go where there is most room for them: on the median that gets furthest.
    reach = np.ptp(plot.result.medians[groups, :, :2], axis=1).max(axis=1)
    for group in groups:
        alive = np.array([plot.alive(group, vertex) for vertex in vertices], int)
        size, kept = plot.result.sizes[group], np.flatnonzero(alive)
        places = plot.bold_at(group, vertices)[0, kept, :2]
        texts = [
            f"{plot.name(group)} at {bundle.when(times[index])}"
            + (f": {alive[index]} of {size} left" if alive[index] < size else "")
            for index in kept
        ]
        yield Marks(
            places, colours.category(group), size=plot.width(group) + 3.5, hollow=True, hover=texts
        )
        if group == groups[reach.argmax()]:
            apart = _far_apart(places, plot)
            words = [bundle.when(time) for time in times[kept][apart]]
            yield Words(places[apart], words, anchor="bottom_left", offset=(7, 6), backed=True)


def _far_apart(places: Any, plot: Plot) -> list[int]:
    """The places that leave each other room for a label, as where a storm stalls some do not."""
    room = 0.08 * np.ptp(plot.result.lines[..., :2], axis=(0, 1)).max()
    chosen: list[int] = []
    for index, place in enumerate(places):
        if all(np.hypot(*(place - places[other])) > room for other in chosen):
            chosen.append(index)
    return chosen


def _band(region: Region, bundle: Bundle, colour: str, **style: Any) -> Band:
    values = region.values if region.values.ndim == 2 else region.values.min(axis=0)
    return Band(
        Grid(region.axes[0], region.axes[1], on_globe=bundle.on_globe),
        region.level - values,
        colour,
        **style,
    )


@cached(disk=False)
def _boxplot(bundle: Bundle) -> tuple[CurveBoxplot, Region, Region]:
    progress("Ranking the lines by depth")
    boxplot = curve_boxplot(bundle.lines, on_globe=bundle.on_globe)
    inner, outer = (
        curve_band(bundle.lines[rows], on_globe=bundle.on_globe)
        for rows in (boxplot.central, boxplot.regular)
    )
    return boxplot, inner, outer
