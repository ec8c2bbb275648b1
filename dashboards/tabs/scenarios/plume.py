"""Every member's values at one place, coloured by scenario."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from compute.grid import Floats
from dashboards.colours import INK, MUTED, PAPER
from dashboards.components.chart.picture import Axis, ChartPicture, Lines, Marks
from dashboards.state import Scenarios

from .place import Spot, spot_of
from .state import State


def plume_picture(state: State) -> ChartPicture:
    """Lines through time, or dots where the data has one time."""
    spot, scenarios = spot_of(state), state.shared.scenarios
    field, values = spot.field, spot.shown(spot.series())
    if np.isnan(values).all():
        raise ValueError(f"There are no values at {spot.text}.")
    groups = np.array([scenarios.index_of(label) for label in field.labels])
    layers: list[Lines | Marks]
    if len(field.timeline) > 1:
        across = Axis.of_steps(field.timeline, most=6, margin=0.04 * len(field.timeline))
        layers = list(_lines(spot, values, groups, scenarios))
    else:
        names = {group: Scenarios.title(group) for group in _in_order(groups)}
        across = Axis("", -0.5, len(names) - 0.5, tuple(enumerate(names.values())))
        layers = list(_dots(spot, values[:, 0], groups, scenarios))
    up = Axis.around(spot.unit.name, values)
    if len(field.timeline) > 1:
        layers.append(Lines([np.array([[field.time, up.low], [field.time, up.high]])], MUTED))
    subtitle = field.title
    passing = members_passing(state)
    if passing and (up.low <= passing[2] <= up.high or state.shading in ("above", "below")):
        text, labels, level = passing
        subtitle = f"{len(labels)} of {np.isfinite(spot.now()).sum()} {text} · {subtitle}"
        ends = np.array([[across.low, level], [across.high, level]])
        layers.append(Lines([ends], INK, dashed=True, opacity=0.6, hover=text))
    return ChartPicture(across, up, layers, title=f"At {spot.text}", subtitle=subtitle)


def members_passing(state: State) -> tuple[str, tuple[str, ...], float] | None:
    """The map's threshold in words, who passes it at the place now, and its value as shown."""
    spot, shared = spot_of(state), state.shared
    if spot.field.variable != shared.variable:
        return None
    side = "below" if state.shading == "below" else "above"
    threshold = state.threshold if state.shading == side else None
    threshold = state.contour if threshold is None else threshold
    passes = spot.now() < threshold if side == "below" else spot.now() > threshold
    labels = tuple(label for label, it in zip(spot.field.labels, passes, strict=True) if it)
    return f"{side} {shared.text(threshold)}", labels, float(spot.shown(np.array(threshold)))


def _in_order(groups: np.ndarray) -> list[int]:
    return sorted(set(groups.tolist()), key=lambda group: (group < 0, group))


def _lines(spot: Spot, values: Floats, groups: np.ndarray, scenarios: Scenarios) -> Iterator[Lines]:
    labels, steps = spot.field.labels, np.arange(values.shape[1])
    colours = [scenarios.colour_of(label) for label in labels]
    yield Lines(
        [np.column_stack([steps, row]) for row in values],
        colours,
        opacity=float(np.clip(2.6 / np.sqrt(len(labels)), 0.12, 0.9)),
        members=labels,
        hover=[Scenarios.title(group) for group in groups],
    )
    for group in _in_order(groups):
        own = groups == group
        mean = np.ma.masked_invalid(values[own]).mean(axis=0).filled(np.nan)
        path = [np.column_stack([steps, mean])]
        yield Lines(path, PAPER, width=4.5, opacity=0.7)
        yield Lines(path, colours[own.argmax()], width=2.6, hover=f"{Scenarios.title(group)}: mean")


def _dots(
    spot: Spot, values: Floats, groups: np.ndarray, scenarios: Scenarios
) -> Iterator[Lines | Marks]:
    for column, group in enumerate(_in_order(groups)):
        own = np.flatnonzero((groups == group) & np.isfinite(values))
        if not len(own):
            continue
        own = own[np.argsort(values[own])]
        labels = [spot.field.labels[index] for index in own]
        # Steps of the golden ratio put members with close values far apart sideways.
        sideways = column + 0.56 * ((0.5 + np.arange(len(own)) * 0.618) % 1 - 0.5)
        colour, mean = scenarios.colour_of(labels[0]), values[own].mean()
        bar = np.array([[column - 0.36, mean], [column + 0.36, mean]])
        yield Lines([bar], colour, width=2.6, hover=f"{Scenarios.title(group)}: mean")
        hover = [f"{value:.4g} {spot.unit.name}" for value in values[own]]
        yield Marks(np.column_stack([sideways, values[own]]), colour, members=labels, hover=hover)
