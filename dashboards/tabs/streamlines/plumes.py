"""Plumes against time: a storm's intensity, or the level of 3D lines."""

from __future__ import annotations

from typing import Any

import numpy as np

from compute.grid import Floats
from dashboards import colours
from dashboards.components.chart.picture import Axis, Cells, ChartPicture, Lines, Words

from .bundles import storm_of
from .plots import Plot, active_plot, moment_of
from .state import State
from .winds import request_of

_CATEGORIES = {34: "Tropical storm", 64: "Category 1", 96: "Category 3", 137: "Category 5"}  # kt
_MOST_DRAWN = 400


def plume(state: State) -> ChartPicture | None:
    if state.on_tracks:
        return _intensity(state)
    return _levels(state) if state.vertical and request_of(state).vertical else None


def _intensity(state: State) -> ChartPicture:
    plot, storm = active_plot(state), storm_of(state)
    times, alive = plot.bundle.times, plot.bundle.alive.sum(axis=0)
    names = [
        name for name in (state.intensity, "wind", "pressure") if storm.tracks[name].notnull().any()
    ]
    edges = np.concatenate([times[:1], (times[:-1] + times[1:]) / 2, times[-1:]])
    layers: list[Any] = []
    if names:
        variable = storm.tracks[names[0]]
        values = variable.to_numpy()[plot.result.present, : len(times)]
        y = Axis.around(variable.attrs["units"], values)
        title, span = variable.attrs["long_name"], y.high - y.low
        floor, height = y.low - 0.22 * span, 0.2 * span
        layers += _curves(plot, values)
        y = Axis(y.label, floor, y.high, _ticks(y.low, y.high, of_wind=names[0] == "wind"))
    else:
        title, floor, height = "Members with the storm", 0, storm.ensemble_size
        y = Axis("", 0, 1.05 * height)

    tops = floor + height * alive / storm.ensemble_size
    hover = [
        f"{count} members have the storm at {plot.bundle.when(time)}"
        for count, time in zip(alive, times, strict=True)
    ]
    bounds = np.column_stack([edges[:-1], edges[1:], np.full(len(times), floor), tops])
    counts = [str(alive[round(plot.bundle.vertex(time))]) for time in plot.mark_times]
    layers += [
        Cells(bounds, colours.MUTED, opacity=0.22, hover=hover),
        Words([(time, floor) for time in plot.mark_times], counts, anchor="bottom_center"),
    ]
    subtitle = (
        "each cluster's median in bold · below, how many members still have the storm"
        if names
        else "the file has no intensities"
    )
    return _against_time(state, plot, y, layers, title, subtitle)


def _levels(state: State) -> ChartPicture:
    plot, attrs = active_plot(state), request_of(state).wind.level_attrs
    values = np.where(plot.bundle.alive, plot.bundle.lines[..., 2], np.nan)[plot.result.present]
    y = Axis.around(str(attrs.get("units", "")), values)
    if attrs.get("positive") == "down":
        y = Axis(y.label, y.high, y.low)
    return _against_time(
        state,
        plot,
        y,
        _curves(plot, values),
        "Level along the lines",
        "each cluster's median in bold",
    )


def _curves(plot: Plot, values: Floats) -> list[Lines]:
    def path(row: Floats) -> Floats:
        return np.column_stack([plot.bundle.times, row])[np.isfinite(row)]

    shown = slice(None, None, 1 + len(values) // _MOST_DRAWN)
    members, names = plot.members[shown].tolist(), plot.names[shown]
    curves = [
        Lines(
            list(map(path, values[shown])),
            plot.colours[shown],
            width=0.8,
            opacity=0.35,
            members=members,
            hover=names,
        )
    ]
    for group in plot.groups:
        own = values[plot.labels == group]
        enough = 2 * np.isfinite(own).sum(axis=0) >= len(own)
        median = np.full(len(enough), np.nan)
        median[enough] = np.nanmedian(own[:, enough], axis=0)
        width, lone = 0.5 + plot.width(group) / 2, plot.is_outlier(group)
        curves.append(
            Lines(
                [path(median)],
                colours.category(group),
                width=width,
                dashed=lone,
                hover=plot.describe(group),
            )
        )
    return curves


def _against_time(
    state: State, plot: Plot, y: Axis, layers: list[Any], title: str, subtitle: str
) -> ChartPicture:
    bundle = plot.bundle
    moment, (first, last) = moment_of(state, bundle), sorted(bundle.times[[0, -1]])
    ticks = tuple((float(time), bundle.when(time)) for time in (0, *plot.mark_times))
    now = Lines([np.array([(moment, y.low), (moment, y.high)])], colours.INK, opacity=0.6)
    room = 0.025 * (last - first)
    return ChartPicture(
        Axis("", first - room, last + room, ticks),
        y,
        [*layers, now],
        title=title,
        subtitle=subtitle,
    )


def _ticks(low: float, high: float, *, of_wind: bool) -> tuple[tuple[float, str], ...]:
    """A wind's categories, or round values. The strip of counts below the plume gets none."""
    reached = [speed for speed in _CATEGORIES if of_wind and low < speed < high]
    if len(reached) > 1:
        return tuple((float(speed), f"{_CATEGORIES[speed]}: {speed}") for speed in reached)
    step = next((step for step in (1, 2, 5, 10, 20, 25, 50) if (high - low) / step <= 6), 100)
    return tuple(
        (float(value), f"{value:g}") for value in np.arange(np.ceil(low / step) * step, high, step)
    )
