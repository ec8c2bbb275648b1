"""How the grouping holds when the time, the number of scenarios or the region changes."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from compute import contours
from dashboards.colours import INK, MUTED, category
from dashboards.components.chart.picture import Axis, Cells, ChartPicture, Lines, Words
from dashboards.jobs import progress
from dashboards.state import Scenarios, wording

from . import recipe as recipes
from .recipe import Recipe
from .state import State

Labels = NDArray[np.intp]

_MOST_TIMES = 7
_BAR = 0.045  # half the width of a group's bar, in columns
_GAPS = 0.3  # the share of a column's height that is left between its groups
_EASED = (1 - np.cos(np.linspace(0, np.pi, 13))) / 2


@dataclass(frozen=True)
class Column:
    """One grouping in a flow diagram. ``real`` is false where it only cuts an unbroken spread."""

    name: str
    labels: Labels
    own: bool
    real: bool = True


def stability_picture(state: State) -> ChartPicture | None:
    """Nothing for scenarios from another tab, whose stability is not this tab's to judge."""
    recipe = state.outcome.recipe
    if recipe is None or recipes.grouping(recipe).count < 2:
        return None
    if state.stability == "region":
        return _shifts(recipe)
    if state.stability == "time" and len(recipe.field.timeline) > 1:
        columns = _through_time(recipe)
        subtitle = "found afresh at each time" + "; faint: none distinct" * any(
            not c.real for c in columns
        )
        return _flow(recipe, columns, "Stability in time", subtitle)
    own = recipes.grouping(recipe)
    by_count = contours.labels_by_count(recipes.likeness(recipe), own.labels)
    columns = [Column(f"Into {n}", labels, n == own.count) for n, labels in by_count.items()]
    timeless = state.stability == "time"
    subtitle = f"{recipe.field.name} has one time" if timeless else "how they split further"
    return _flow(recipe, columns, "Stability in number", subtitle)


def times_compared(recipe: Recipe) -> list[int]:
    """The steps of the flow diagram: the recipe's, and others evenly through the whole series."""
    steps = len(recipe.field.timeline)
    stride = -(-steps // _MOST_TIMES)
    return list(range(recipe.field.time % stride, steps, stride))


def _through_time(recipe: Recipe) -> list[Column]:
    own, columns = recipes.grouping(recipe), []
    steps = times_compared(recipe)
    for done, step in enumerate(steps):
        progress("Finding the scenarios of other times", done / len(steps))
        name = recipe.field.timeline.short(step)
        try:
            then = recipe.at(step)
            labels = contours.labels_of(recipes.likeness(then), own.count, own.labels)
            real = recipes.grouping(then).verdict != "none"
        except ValueError:  # no values then, as for an accumulation at the start
            labels, real = np.full_like(own.labels, -1), False
        columns.append(Column(name, labels, step == recipe.field.time, real))
    return columns


def _flow(recipe: Recipe, columns: list[Column], title: str, subtitle: str) -> ChartPicture:
    """A line a member, in its scenario's colour, through a bar for each group."""
    own = recipes.grouping(recipe).labels
    shown = np.flatnonzero(own >= 0)
    heights = np.array([_heights(column, columns, own) for column in columns])
    bars, colours, hovers = [], [], []
    for x, column in enumerate(columns):
        for group in np.unique(column.labels[column.labels >= 0]):
            ys = heights[x, column.labels == group]
            room = 0.5 * (1 - _GAPS) / len(own)
            bars.append((x - _BAR, x + _BAR, ys.min() - room, ys.max() + room))
            colours.append((INK if column.own else MUTED) if column.real else "line")
            hovers.append(f"{column.name}: {wording.members(len(ys))}")

    along = np.append(_BAR + np.linspace(0, 1 - 2 * _BAR, len(_EASED)), np.nan)
    xs = (np.arange(len(columns) - 1)[:, None] + along).ravel()
    curves = heights[:-1, :, None] + np.diff(heights, axis=0)[..., None] * np.append(_EASED, np.nan)
    lines = Lines(
        [np.column_stack([xs, curves[:, member].ravel()]) for member in shown],
        [category(own[member]) for member in shown],
        width=float(np.clip(90 / len(shown), 0.5, 4)),
        opacity=0.75,
        members=[recipe.field.labels[member] for member in shown],
        hover=[Scenarios.title(own[member]) for member in shown],
    )
    kept = [
        f"{contours.agreement(contours.matched(after.labels, before.labels), before.labels):.0%}"
        for before, after in pairwise(columns)
    ]
    shares = Words([(x + 0.5, 1.07) for x in range(len(kept))], kept, MUTED)
    ticks = tuple((float(x), column.name) for x, column in enumerate(columns))
    return ChartPicture(
        Axis("", -0.45, len(columns) - 0.55, ticks),
        Axis("", -0.03, 1.14, visible=False),
        [Cells(bars, colours, hover=hovers), lines, shares],
        title=title,
        subtitle=f"% who stay together · {subtitle}",
    )


def _heights(column: Column, columns: list[Column], own: Labels) -> NDArray[np.float64]:
    """Each member's place in a column, from 1 down to 0, sorted so that few lines cross."""
    usual = np.mean([other.labels for other in columns], axis=0)
    rank = np.lexsort((usual, own)).argsort()
    present = np.flatnonzero(column.labels >= 0)
    heights = np.full(len(own), np.nan)
    if len(present):
        groups = np.unique(column.labels[present], return_inverse=True)[1]
        middles = np.bincount(groups, rank[present]) / np.bincount(groups)
        groups = middles.argsort().argsort()[groups]
        slots = np.lexsort((rank[present], groups)).argsort() + 0.5
        gaps = (groups + 0.5) / (groups.max() + 1)
        heights[present] = 1 - (1 - _GAPS) * slots / len(present) - _GAPS * gaps
    return heights


def _shifts(recipe: Recipe) -> ChartPicture:
    """For each direction, a bar of the members that keep their scenario."""
    own, shifted = recipes.grouping(recipe), recipes.labels_when_shifted(recipe)
    total = np.count_nonzero(own.labels >= 0)
    bars, colours, hovers, tops = [], [], [], []
    for x, (direction, labels) in enumerate(shifted.items()):
        top = 0.0
        for group in range(own.count):
            kept, size = np.sum(labels[own.labels == group] == group), np.sum(own.labels == group)
            bars.append((x - 0.36, x + 0.36, top, top := top + 100 * kept / total))
            colours.append(category(group))
            hovers.append(f"Moved {direction}: {kept} of {size} stay in {Scenarios.name(group)}")
        tops.append((x, top))
    names = ("".join(word[0] for word in direction.upper().split("-")) for direction in shifted)
    shares = Words(tops, [f"{top:.0f}%" for _, top in tops], MUTED, anchor="bottom_center")
    return ChartPicture(
        Axis("", -0.6, len(shifted) - 0.4, tuple(enumerate(names))),
        Axis("", 0, 115, visible=False),
        [Cells(bars, colours, hover=hovers, opacity=0.85), shares],
        title="Stability in space",
        subtitle=f"% who keep their scenario when the region moves by {contours.SHIFT:.0%}",
    )
