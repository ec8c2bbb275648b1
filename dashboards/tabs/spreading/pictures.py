"""The map, the curves and the heat maps of the Spreading tab."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from compute.grid import Box
from compute.spreading import REACH, extreme_points
from dashboards import colours
from dashboards.colours import INK, MUTED
from dashboards.components import map_methods
from dashboards.components.caption.picture import Key
from dashboards.components.chart.picture import (
    Areas,
    Axis,
    Cells,
    ChartPicture,
    Lines,
    Marks,
    Words,
)
from dashboards.components.map.picture import MapPicture, outline
from dashboards.state import wording
from data_catalog.errors import DataError

from . import isovalues, results
from .state import State

_SLIGHT = 0.005  # of the area: a heat map whose changes are all smaller stays pale
_LABEL_WIDTH = 0.14  # of the curve, in a small window
# The name of each shift, its cells east and north, and its colour.
_SHIFTS = (("West", -1, 0, 7), ("East", 1, 0, 6), ("North", 0, 1, 5), ("South", 0, -1, 4))


def map_picture(state: State) -> MapPicture:
    shared = state.shared
    boxes: tuple[Box, ...] = ()
    note, focus = "", None
    try:
        drawn = isovalues.drawn(state)
        focus = results.scope(state)
        boxes = results.suggestions(state) if shared.region is None else ()
    except DataError:
        raise
    except ValueError as error:  # with no curve there is still a field to look at
        drawn, note = {}, str(error)
    if state.track is not None:
        note = (
            "Following a track" if drawn else "The track that you follow has no point at this time"
        )
    picture = map_methods.map_picture(state, list(drawn), list(drawn.values()))
    layers = list(picture.layers)
    if boxes:
        paths, corners = [outline(box) for box in boxes], [(box.west, box.north) for box in boxes]
        hover = "A suggested region"
        layers.append(
            Lines(paths, INK, width=1.3, dashed=True, hover=hover, label="Suggested regions")
        )
        numbers = [str(index + 1) for index in range(len(boxes))]
        layers.append(
            Words(corners, numbers, anchor="top_left", offset=(3, -3), size=13, backed=True)
        )
    if focus is not None:
        across, up = focus.width / 2, (focus.north - focus.south) / 2
        focus = Box(
            focus.west - across, focus.west + 3 * across, focus.south - up, focus.north + up
        )
    hint = "Click in a dashed box to take it" if boxes else ""
    return replace(picture, layers=layers, note=note or picture.note, hint=hint, focus=focus)


def curve_picture(state: State) -> ChartPicture:
    shared, curve, drawn = state.shared, results.curve(state), isovalues.drawn(state)
    heights = curve.weighted(state.discount) * (100 if state.discount == 0 else 1)
    x, top = _shown(state, curve.isovalues), 1.2 * float(heights.max()) or 1.0
    # Beside a weighted curve, which has no unit, the mean field's keeps only its shape.
    mean = curve.mean_field * (100 if state.discount == 0 else 0.5 * top / curve.mean_field.max())
    layers: list[Any] = [
        _filled(x, heights),
        Lines([np.column_stack([x, heights])], INK, width=1.5, hover="The members"),
        Lines([np.column_stack([x, mean])], MUTED, dashed=True, label="Mean field"),
    ]
    across = _value_axis(state, x, heights)
    for value, colour in drawn.items():
        at = _shown(state, value)
        layers.append(
            Lines([np.array([[at, 0], [at, top]])], colour, width=2.5, hover=shared.text(value))
        )
        anchor = _anchor(at, [_shown(state, other) for other in drawn], across)
        layers.append(Words([(at, top)], wording.number(at), colour, anchor=anchor, backed=True))
    points = extreme_points(curve, state.discount, state.smoothing)
    for name, values, marker in (
        ("Uncertain", points.uncertain, "triangle"),
        ("Stable", points.stable, "inverted_triangle"),
    ):
        index = np.searchsorted(curve.isovalues, values)
        hover = [
            f"{name}: {shared.text(v)}\n{curve.spreading[i]:.1%} of the area"
            for v, i in zip(values, index, strict=True)
        ]
        colour = INK if name == "Uncertain" else MUTED
        layers.append(
            Marks(
                np.column_stack([x[index], heights[index]]),
                colour,
                marker=marker,
                size=10,
                hover=hover,
                label=name,
            )
        )
    return ChartPicture(
        across,
        Axis("% of area" if state.discount == 0 else "Weighted", 0, top),
        layers,
        title="Spreading" if state.isovalues_from == "map" else "Spreading in the region",
    )


def region_picture(state: State) -> ChartPicture:
    shared, found = state.shared, results.stability(state)
    x, heights = _shown(state, found.curve.isovalues), 100 * found.curve.spreading
    moved = [
        100 * found.shifted[REACH + state.offset * north, REACH + state.offset * east]
        for _, east, north, _ in _SHIFTS
    ]
    layers: list[Any] = [_filled(x, heights)]
    for (name, _, _, colour), shifted in zip(_SHIFTS, moved, strict=True):
        hover = f"The region moved {state.offset} {name.lower()}, in cells"
        layers.append(
            Lines(
                [np.column_stack([x, shifted])], colours.category(colour), hover=hover, label=name
            )
        )
    layers.append(Lines([np.column_stack([x, heights])], INK, width=2, hover="The region"))
    highest = np.fmax.reduce([heights, *moved])
    return ChartPicture(
        _value_axis(state, x, highest),
        Axis("% of area", 0, 1.06 * float(highest.max()) or 1.0),
        layers,
        title="Suggested region 1" if shared.region is None else "Your region",
        subtitle=wording.region(results.region(state), on_globe=shared.series.grid.on_globe),
    )


def shift_picture(state: State) -> ChartPicture:
    return _heat_map(state, results.stability(state).shift, "Shift")


def extend_picture(state: State) -> ChartPicture:
    return _heat_map(state, results.stability(state).extend, "Extend")


def _heat_map(state: State, change: np.ndarray, verb: str) -> ChartPicture:
    """The change of the region's peak, coloured as a share of the largest change (Eq. 7)."""
    largest = max(float(np.nanmax(np.abs(change))), _SLIGHT)
    palette = colours.ramp(colours.differences(state.shared.dark), 21)
    north, east = np.nonzero(np.isfinite(change)) - np.array([[REACH], [REACH]])
    values = change[np.isfinite(change)]
    hover = [
        f"{verb} {abs(e)} {'west' if e < 0 else 'east'}, {abs(n)} {'south' if n < 0 else 'north'}\n"
        f"Peak {'−' if value < 0 else '+'}{100 * abs(value):.1f}% of the area"
        for e, n, value in zip(east, north, values, strict=True)
    ]
    fills = [palette[round(10 + 10 * value / largest)] for value in values]
    cells = Cells(
        np.column_stack([east, east, north, north]) + np.array([-0.47, 0.47] * 2),
        fills,
        hover=hover,
    )
    edge, ends = REACH + 0.5, (-REACH, 0, REACH)
    across, up = (
        Axis("", -edge, edge, tuple(zip(ends, names, strict=True)))
        for names in (("West", "", "East"), ("S", "", "N"))
    )
    keys = (
        Key(f"−{100 * largest:.2g}", palette[0], "area"),
        Key(f"+{100 * largest:.2g}%", palette[-1], "area"),
    )
    here = Marks([(0, 0)], INK, marker="square", size=7, hover="The region as it is")
    note = "" if values.any() else "The peak stays the same"
    return ChartPicture(across, up, [cells, here], title=verb, keys=keys, note=note)


def _anchor(value: float, values: list[float], axis: Axis) -> str:
    """A label leans away from the chart's edge, or else from a close neighbour."""
    room = _LABEL_WIDTH * (axis.high - axis.low)
    left, right = value - axis.low < room / 2, axis.high - value < room / 2
    if not (left or right):
        left, right = (any(0 < way * (other - value) < room for other in values) for way in (-1, 1))
    return "top_center" if left == right else "top_left" if left else "top_right"


def _shown(state: State, values: Any) -> Any:
    unit = state.shared.unit
    return values * unit.scale + unit.offset


def _filled(x: np.ndarray, heights: np.ndarray) -> Areas:
    return Areas(
        [np.column_stack([np.r_[x[0], x, x[-1]], np.r_[0, heights, 0]])], MUTED, opacity=0.16
    )


def _value_axis(state: State, x: np.ndarray, heights: np.ndarray) -> Axis:
    reached = x[heights > 0]
    return Axis.around(state.shared.unit.name, reached if len(reached) > 1 else x, 0.02)
