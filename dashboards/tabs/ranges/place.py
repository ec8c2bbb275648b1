"""The distribution at one place."""

from __future__ import annotations

import numpy as np

from compute import likelihood
from compute.cache import cached
from dashboards import colours
from dashboards.components.chart.picture import Areas, Axis, ChartPicture, Lines, Marks, Words
from dashboards.state import wording

from .choice import Choice
from .sample import Group, Sample, fields_of, leaves_of, members_of, weights_of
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


@cached(disk=False)
def _most_divided(sample: Sample, groups: tuple[Group, ...]) -> tuple[int, ...]:
    """Where the members differ most about which of the chosen ranges it will be."""
    fields, weights = fields_of(sample, groups), weights_of(sample)
    points = likelihood.sample_points(weights, 20_000)
    chances = fields.reshape(len(fields), -1)[:, points]
    best = points[(chances * (1 - chances)).sum(axis=0).argmax()]
    return tuple(int(index) for index in np.unravel_index(best, weights.shape))


def place_picture(state: State) -> ChartPicture:
    choice, unit = state.choice, state.shared.unit
    members, ranges = members_of(choice.sample), choice.tree.partition
    point = chosen_point(state, choice)
    x, y = (float(axis[point[-2:]]) for axis in members.grid.places)
    title = wording.place(x, y, on_globe=members.grid.on_globe)
    if choice.sample.in_3d:
        title += f", {choice.sample.field.levels[point[0]]}"
    values = members.values[:, *point].astype(float)
    known = np.isfinite(values)
    if not known.any():
        raise ValueError(f"{title} has no values, or lies outside the region. Click another place.")
    flat = np.ravel_multi_index(point, members.values.shape[1:])
    chances = likelihood.distributions(members, choice.tree, [flat])[0].astype(float)
    heights = chances / chances.max()
    edges = (ranges.low + ranges.width * np.arange(ranges.count + 1)) * unit.scale + unit.offset

    def outline(first: int, end: int) -> np.ndarray:
        """The curve over some ranges, down to the axis at both ends."""
        middles = (edges[:-1] + edges[1:]) / 2
        along = np.r_[edges[first], middles[first:end], edges[end]]
        curve = np.column_stack([along, np.interp(along, middles, heights)])
        return np.vstack([[edges[first], 0], curve, [edges[end], 0]])

    reached = np.flatnonzero(chances > 1e-6)
    room = max(2, len(reached) // 12)
    first, end = max(reached[0] - room, 0), min(reached[-1] + 1 + room, ranges.count)
    layers: list[Areas | Lines | Marks | Words] = [Lines([outline(first, end)[1:-1]], width=1.3)]
    for group, name, colour in zip(choice.groups, choice.names(unit), choice.colours, strict=True):
        leaves = leaves_of(group)
        if (chance := chances[leaves].sum()) >= 0.005:
            pieces = [outline(*stretch) for stretch in group]
            layers.append(Areas(pieces, colour, opacity=0.8, hover=f"{name}: {chance:.0%}"))
        if chance >= 0.05:
            a, b = max(group, key=lambda stretch: chances[slice(*stretch)].sum())
            middle = np.average(edges[a:b], weights=chances[a:b])
            layers.append(Words([[middle, 1.09]], f"{chance:.0%}", size=10.5))

    labels = [label for label, here in zip(members.labels, known, strict=True) if here]
    over_time = choice.sample.times is not None
    shown = np.clip(values[known], ranges.low, ranges.high) * unit.scale + unit.offset
    hover = [
        f"{label if over_time else f'Member {label}'}: {state.shared.text(value)}"
        for label, value in zip(labels, values[known], strict=True)
    ]
    rug = np.column_stack([shown, -0.05 - 0.035 * (np.argsort(np.argsort(shown)) % 3)])
    layers.append(
        Marks(
            rug,
            colours.MUTED,
            size=4,
            opacity=0.8,
            members=() if over_time else labels,
            hover=hover,
        )
    )
    return ChartPicture(
        Axis.around(unit.name, edges[[first, end]], 0.02),
        Axis("", -0.17, 1.18, visible=False),
        layers,
        title=title,
    )
