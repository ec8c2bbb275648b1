"""The Scenarios tab's cards and controls."""

from __future__ import annotations

from typing import Any

from dashboards.components.chart.view import ChartView
from dashboards.components.map.view import MapView
from dashboards.components.map_methods.control import map_controls, value_scale
from dashboards.state import Scenarios
from dashboards.tab import Layout, Tab

from .cards import cards_picture
from .galleries import CardsView, StampsView
from .map import scenario_map
from .place import spot_of
from .plume import plume_picture
from .stability import stability_picture
from .stamps import stamps_picture
from .state import State
from .table import plume_file
from .threshold import split_at_line


class View(Tab):
    guide = (
        "Members that are alike in the region form a scenario. The verdict above the cards says "
        "whether these are distinct, or only slices of one spread.\n\n"
        "A card shows its scenario's mean as lines, and its difference from the whole ensemble's "
        "mean as colour.\n\n"
        "Scenarios stay when you change the variable, level or time, so you can see what each "
        "brings. “Find scenarios here” replaces them.\n\n"
        "The plume shows every member at the marked place. In the stability chart each line is a "
        "member: a scenario whose lines stay together can be trusted."
    )

    def lay_out(self) -> Layout:
        shared, jobs = self.shared, self.jobs
        self.state.keep_scenarios(jobs)
        map_view, plume = MapView(shared, jobs), ChartView(shared, jobs)
        self.on(map_view, "tapped", _move_plume)
        self.on(plume, "tapped", _go_to_time)
        stamps = {"title": "Postage stamps", "legend": True, "hidden": True}
        return Layout(
            self._controls(map_view),
            main=[
                self.card(
                    "map",
                    map_view,
                    scenario_map,
                    title="Scenarios",
                    hint="Click a place for its plume",
                    legend=True,
                ),
                self.card("stamps", StampsView(shared), stamps_picture, **stamps),
            ],
            side=[
                self.card(
                    "cards",
                    CardsView(shared),
                    cards_picture,
                    title="Scenarios",
                    hint="Click to select",
                    legend=True,
                )
            ],
            below=[
                self.card("plume", plume, plume_picture, title="Plume"),
                self.card(
                    "stability", ChartView(shared, jobs), stability_picture, title="Stability"
                ),
            ],
            side_share=0.29,
        )

    def _controls(self, map_view: MapView) -> list[Any]:
        form, shared = self.form, self.shared

        def has_times(state: State) -> bool:
            return len(state.shared.timeline) > 1

        def shows_map(state: State) -> bool:
            return bool(state.show == "map")

        def split(scenarios: Scenarios) -> None:
            shared.param.update(scenarios=scenarios, selected=scenarios.groups[0])

        return [
            form.control("by", inline=True),
            form.control(
                "isovalue", scale=lambda state: value_scale(state, state.contour), live=False
            ),
            form.control("count", kind="segments"),
            form.control("window", when=has_times, inline=True),
            form.group(*self.region_controls(map_view), when=shows_map),
            form.button(
                "Find scenarios here",
                self.state.find_here,
                hint="Replace the scenarios by those of what the map shows now.",
            ),
            form.control("stability", kind="choice", inline=True),
            form.heading("Map"),
            form.control("show", unlabelled=True),
            form.group(
                *map_controls(form, lambda state: state.contour),
                when=shows_map,
            ),
            form.heading("Plume"),
            form.control("plume_variable", inline=True, kind="choice"),
            form.button(
                "Split at the dashed line",
                split,
                work=split_at_line,
                when=lambda state: state.plume_variable in (None, state.shared.variable),
                hint="Those that pass it at this place and time become scenario A, the rest B.",
            ),
            form.download("Download as CSV", plume_file),
        ]


def _move_plume(_state: State, place: tuple[float, float]) -> dict[str, Any]:
    return {"place": tuple(float(f"{coordinate:.7g}") for coordinate in place)}


def _go_to_time(state: State, point: tuple[float, float]) -> dict[str, Any]:
    plotted = spot_of(state).field.timeline
    step = min(max(round(point[0]), 0), len(plotted) - 1)
    return {"time": state.shared.timeline.nearest(plotted, step)} if len(plotted) > 1 else {}
