"""The distribution at one place."""

from __future__ import annotations

from typing import Any

import numpy as np

from compute import likelihood
from compute.cache import cached
from compute.grid import Floats
from dashboards import colours
from dashboards.components.chart.picture import Areas, Axis, ChartPicture, Lines, Marks, Words
from dashboards.state import SharedState, wording
from data_catalog.units import DisplayUnit

from .choice import Choice
from .palette import spread
from .sample import Group, Sample, fields_of, leaves_of, members_of, tree_of, weights_of
from .state import State


def chosen_point(state: State, choice: Choice) -> tuple[int, ...]:
    """The indices of the point that was clicked, or else of one that is worth a look."""
    sample = choice.sample
    if state.place:
        x, y, *level = state.place[0]
        grid = sample.field.grid
        row, column = map(float, grid.to_indices(x, y))
        if np.isfinite(row + column):
            point = round(row), round(column) % grid.shape[1]
            if not sample.in_3d:
                return point
            if level and 0 <= level[0] < len(sample.field.levels):
                return int(level[0]), *point
    return _most_divided(sample, choice.groups or (((0, sample.ranges),),))


@cached
def _most_divided(sample: Sample, groups: tuple[Group, ...]) -> tuple[int, ...]:
    """Where the members differ most about which of the chosen ranges it will be."""
    fields, weights = fields_of(sample, groups), weights_of(sample)
    points = likelihood.sample_points(weights, 20_000)
    chances = fields.reshape(len(fields), -1)[:, points]
    indices = np.array(np.unravel_index(points, weights.shape))
    # Of places that are about as divided, one near the middle of the map is easier to find.
    outwards = np.abs(2 * indices[-2:].T / weights.shape[-2:] - 1).max(axis=1)
    divided = (chances * (1 - chances)).sum(axis=0) * (1 - 0.3 * outwards**4)
    return tuple(indices[:, divided.argmax()].tolist())


def place_picture(state: State) -> ChartPicture:
    choice, unit = state.choice, state.shared.unit
    point, grid = chosen_point(state, choice), choice.sample.field.grid
    x, y = (float(axis[point[-2:]]) for axis in grid.places)
    title = wording.place(x, y, on_globe=grid.on_globe)
    if choice.sample.in_3d:
        title += f", {choice.sample.field.levels[point[0]]}"
    labels, values, chances = _distribution(choice.sample, point)
    if not labels:
        raise ValueError(f"{title} has no values, or lies outside the region.")
    axis, curve = _curve(chances, choice, unit)
    rug = _rug(values, labels, choice, state.shared)
    return ChartPicture(
        axis,
        Axis("", -0.17, 1.2, visible=False),
        (*curve, rug),
        title=title,
    )


@cached
def _distribution(sample: Sample, point: tuple[int, ...]) -> tuple[list[str], Floats, Floats]:
    """The members that have a value at a point, those values, and each range's likelihood."""
    members = members_of(sample)
    flat = np.ravel_multi_index(point, members.values.shape[1:])
    values = members.values.reshape(len(members), -1)[:, flat].astype(float)
    known = np.isfinite(values)
    if not known.any():
        return [], values[known], values[known]
    chances = likelihood.distributions(members, tree_of(sample), [flat])[0].astype(float)
    return np.array(members.labels)[known].tolist(), values[known], chances


def _curve(chances: Floats, choice: Choice, unit: DisplayUnit) -> tuple[Axis, list[Any]]:
    """The density from 0 to 1, filled with the chosen ranges under their likelihoods."""
    ranges = choice.tree.partition
    edges = np.linspace(ranges.low, ranges.high, ranges.count + 1) * unit.scale + unit.offset
    middles = (edges[:-1] + edges[1:]) / 2
    # Members pile up in an outer range (no rain, full cloud), which must not flatten the rest.
    heights = np.minimum(chances / (1.15 * chances[1:-1].max() or 1), 1)

    def outline(first: int, end: int) -> Floats:
        along = np.r_[edges[first], middles[first:end], edges[end]]
        curve = np.column_stack([along, np.interp(along, middles, heights)])
        return np.vstack([[edges[first], 0], curve, [edges[end], 0]])

    reached = np.flatnonzero(chances > 1e-6)
    room = max(2, len(reached) // 12)
    first, end = max(reached[0] - room, 0), min(reached[-1] + 1 + room, ranges.count)
    layers: list[Any] = [Lines([outline(first, end)[1:-1]], width=1.3)]
    notes = []
    for group, name, colour in zip(choice.groups, choice.names(unit), choice.colours, strict=True):
        if (chance := chances[leaves_of(group)].sum()) >= 0.005:
            pieces = [outline(*stretch) for stretch in group]
            layers.append(Areas(pieces, colour, opacity=0.8, hover=f"{name}: {chance:.0%}"))
        if chance >= 0.05:
            held = max((slice(*stretch) for stretch in group), key=lambda one: chances[one].sum())
            notes.append((np.average(middles[held], weights=chances[held]), f"{chance:.0%}"))
    axis = Axis.around(unit.name, edges[[first, end]], 0.02)
    if notes:
        wanted, texts = zip(*sorted(notes), strict=True)
        gap, width = min(0.18, 1 / len(notes)), axis.high - axis.low
        shares = gap / 2 + spread((np.array(wanted) - axis.low) / width - gap / 2, gap, 1 - gap)
        layers.append(Words([(axis.low + width * at, 1.11) for at in shares], texts, size=10.5))
    return axis, layers


def _rug(values: Floats, labels: list[str], choice: Choice, shared: SharedState) -> Marks:
    """A dot for each member or time, in three rows so that neighbours do not hide each other."""
    ranges, unit = choice.tree.partition, shared.unit
    shown = np.clip(values, ranges.low, ranges.high) * unit.scale + unit.offset
    points = np.column_stack([shown, -0.05 - 0.035 * (shown.argsort().argsort() % 3)])
    members = labels if choice.sample.times is None else ()
    hover = [
        f"{'Member ' if members else ''}{label}: {shared.text(value)}"
        for label, value in zip(labels, values, strict=True)
    ]
    return Marks(points, colours.MUTED, size=4, opacity=0.8, members=members, hover=hover)
