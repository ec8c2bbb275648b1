"""The Spreading tab in the page: its cards, its controls, and what each click does."""

from __future__ import annotations

from typing import Any

from compute.grid import Box
from compute.spreading import REACH, extended, shifted
from dashboards.components.card import Card
from dashboards.components.chart.view import ChartView
from dashboards.components.map.view import MapView
from dashboards.components.map_methods.control import map_controls
from dashboards.tab import Layout, Tab

from . import evolution, isovalues, pictures, results
from .state import State


class View(Tab):
    guide = (
        "The curve gives, for each value, the share of the map where the members' contours of that "
        "value could lie. At a peak they are far apart; in a valley they agree.\n\n"
        "The map draws every member's contour for the most prominent peaks and valleys.\n\n"
        "Shift and Extend say whether moving or growing the region, by up to 5 cells, would "
        "catch more of the doubt (red) or less (blue).\n\n"
        "Through time, each column is one step's range of values, and each line follows a peak or "
        "a valley."
    )

    def lay_out(self) -> Layout:
        form, shared, state = self.form, self.shared, self.state
        map_view = MapView(shared, self.jobs)
        curve, local, shift, extend, through_time = (ChartView(shared, self.jobs) for _ in range(5))
        self.on(map_view, "tapped", _take_suggestion)
        self.on(curve, "tapped", _toggle_isovalue)
        self.on(shift, "tapped", lambda state, at: _move_region(state, at, shifted))
        self.on(extend, "tapped", lambda state, at: _move_region(state, at, extended))
        self.on(through_time, "tapped", _pick_time_or_track)

        def automatic(state: State) -> bool:
            return state.isovalues is None and state.track is None

        controls = [
            form.heading("Isovalues"),
            form.control("points", when=automatic),
            form.control("count", when=automatic),
            form.control("isovalues_from"),
            form.button(
                "Back to the curve's points",
                lambda: state.reset("isovalues", "track"),
                when=lambda it: not automatic(it),
            ),
            form.heading("Map"),
            *map_controls(form, lambda state: next(iter(isovalues.drawn(state)), None)),
            form.heading("Region"),
            *self.region_controls(map_view),
            form.folded(
                "Expert settings",
                *map(form.control, ("discount", "smoothing", "resolution", "offset")),
            ),
        ]

        def card(name: str, view: Any, draw: Any, title: str, **options: Any) -> Card:
            return self.card(name, view, draw, title=title, legend=True, **options)

        heat_maps = [
            card("shift", shift, pictures.shift_picture, "Shift", hint="Click to apply"),
            card("extend", extend, pictures.extend_picture, "Extend", hint="Click to apply"),
        ]
        picking = "Click to pick isovalues"
        following = "Click for a time, or on a line to follow it on the map"
        return Layout(
            controls,
            main=[card("map", map_view, pictures.map_picture, "Map")],
            side=[
                card("curve", curve, pictures.curve_picture, "Spreading", hint=picking, grow=1.2),
                card("region", local, pictures.region_picture, "Region"),
                heat_maps,
            ],
            below=[
                card(
                    "evolution",
                    through_time,
                    evolution.evolution_pictures,
                    evolution.TITLE,
                    hint=following,
                    shrinks=True,
                )
            ],
        )


def _take_suggestion(state: State, place: tuple[float, float]) -> dict[str, Any]:
    on_globe = state.shared.series.grid.on_globe
    boxes: tuple[Box, ...] = results.suggestions(state) if state.shared.region is None else ()
    return next(({"region": box} for box in boxes if box.holds(*place, on_globe=on_globe)), {})


def _toggle_isovalue(state: State, point: tuple[float, float]) -> dict[str, Any]:
    unit = state.shared.unit
    return {
        "isovalues": isovalues.toggled(state, (point[0] - unit.offset) / unit.scale),
        "track": None,
    }


def _move_region(state: State, point: tuple[float, float], move: Any) -> dict[str, Any]:
    east, north = (max(-REACH, min(REACH, round(cells))) for cells in point)
    box = move(results.region(state), east, north, state.shared.series.grid.cell)
    return {"region": Box(*(float(f"{edge:.9g}") for edge in vars(box).values()))}


def _pick_time_or_track(state: State, point: tuple[float, float]) -> dict[str, Any]:
    shared = state.shared
    step = max(0, min(len(shared.timeline) - 1, round(point[0])))
    track = evolution.track_near(state, step, (point[1] - shared.unit.offset) / shared.unit.scale)
    return {"time": step} | ({} if track is None else {"track": track})
