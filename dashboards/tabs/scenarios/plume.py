"""Every member's values at one place, coloured by scenario."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from compute.grid import Box, Floats
from dashboards.colours import INK, MUTED, PAPER
from dashboards.components.chart.picture import Axis, ChartPicture, Lines, Marks
from dashboards.state import Scenarios

from .place import Spot, spot_of
from .state import State
from .threshold import Line, line_of, share_passing_within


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
    line = line_of(state)
    if line and (up.low <= line.shown <= up.high or line.asked_for):
        subtitle = " · ".join((*_chances(line, spot, state.shared.region), subtitle))
        ends = np.array([[across.low, line.shown], [across.high, line.shown]])
        layers.append(Lines([ends], INK, dashed=True, opacity=0.6, hover=line.text))
    return ChartPicture(across, up, layers, title=f"At {spot.text}", subtitle=subtitle)


def _chances(line: Line, spot: Spot, region: Box | None) -> Iterator[str]:
    now = spot.now()
    if not (known := np.isfinite(now).sum()):
        return
    passing = line.passed_by(now).sum()
    yield f"{passing / known:.0%} {line.text} ({passing} of {known})"
    if line.asked_for and len(spot.field.timeline) > 1:
        series = spot.series()
        series = series[np.isfinite(series).any(axis=1)]
        yield f"{line.passed_by(series).any(axis=1).mean():.0%} at some time"
    if line.asked_for and region is not None:
        yield f"{share_passing_within(spot.field, region, line):.0%} somewhere in the region now"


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
