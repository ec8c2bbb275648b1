"""The Streamlines tab: its cards, controls and gestures."""

from __future__ import annotations

from typing import Any

import numpy as np

from dashboards.components.chart.view import ChartView
from dashboards.components.controls.form import Scale
from dashboards.components.map.view import MapView
from dashboards.components.scene.view import SceneView
from dashboards.state import Scenarios, wording
from dashboards.tab import Layout, Tab
from data_catalog.units import DisplayUnit

from . import charts, maps
from .bundles import copies_of, seeds_of, storm_of
from .plots import active_plot
from .plumes import plume
from .scene import lobes_scene
from .state import MOST_SEEDS, Place, State
from .winds import Request, request_of, usual_duration, wind_of


class View(Tab):
    guide = (
        "Every member gives one line: from the seed, or along the storm. Similar lines form a "
        "cluster. Any spread can be cut so: for a storm, a verdict says whether the clusters "
        "are distinct scenarios, and only then are their shares chances.\n\n"
        "A lobe holds the lines within so many standard deviations of a cluster's mean, and is no "
        "probability. The bold line is the cluster's median, wider for more members. A dashed "
        "coloured line is a member that is like no other.\n\n"
        "Among the principal components, near points are similar lines.\n\n"
        "Rings on a median mark time, and the ellipse shows where the cluster is at one moment.\n\n"
        "The lines follow the wind or current named under Flow. The colour behind them is the "
        "mean of the variable that is picked at the top."
    )

    def lay_out(self) -> Layout:
        def chart(name: str, draw: Any, **options: Any) -> Any:
            return self.card(
                name, ChartView(self.shared, self.jobs, brush=name == "components"), draw, **options
            )

        def map_(name: str, draw: Any, **options: Any) -> Any:
            return self.card(name, MapView(self.shared, self.jobs), draw, legend=True, **options)

        main = [
            map_("map", maps.lobes_map, title="Streamlines", grow=1.15),
            [
                self.card("scene", SceneView(), lobes_scene, hidden=True, grow=1.3),
                map_("strike", maps.strike_map, title="Strike probability", hidden=True),
                map_("boxplot", maps.boxplot_map, title="Curve boxplot", hidden=True),
            ],
        ]
        side = [
            chart("sizes", charts.size_bar, title="Clusters", hint="Click to select", height=44),
            chart("components", charts.scatter, title="Principal components", grow=1.2),
            chart("tree", charts.dendrogram, title="How the lines merge"),
        ]
        below = [chart("plume", plume, hidden=True)]
        self._connect()
        return Layout(self._controls(), main, side, below, side_share=0.23, below_share=0.26)

    def _controls(self) -> list[Any]:
        form, state = self.form, self.state

        def on_wind(state: State) -> bool:
            return not state.on_tracks

        def on_tracks(state: State) -> bool:
            return state.on_tracks

        return [
            form.control("wind", kind="choice", inline=True, when=lambda s: s.wind is not None),
            form.control("motion", unlabelled=True, when=lambda s: wind_of(s).clock is not None),
            form.control("direction", unlabelled=True, when=on_wind),
            form.control("vertical", when=lambda s: wind_of(s).can_rise),
            form.control("duration", scale=_duration_scale),
            form.control("moment", scale=_moment_scale, when=on_wind),
            form.group(
                form.button(
                    "Find the best seed",
                    state.find_seed,
                    hint="Where the members part most clearly at this time, within the region.",
                ),
                form.button(
                    "Add a seed",
                    self._add_seed,
                    work=_next_seed,
                    when=lambda s: len(s.seeds or ()) < MOST_SEEDS,
                ),
                form.button(
                    "Remove this seed", state.remove_seed, when=lambda s: len(s.seeds or ()) > 1
                ),
                *self.region_controls(self.cards["map"].view),
                when=on_wind,
            ),
            form.heading("Clusters"),
            form.control("colour_by", when=lambda s: bool(s.shared.scenarios)),
            form.control(
                "clusters",
                scale=lambda s: Scale(automatic=len(active_plot(s).groups)),
                when=_clustering,
            ),
            form.control("confidence", unit="σ"),
            form.button(
                "Use as scenarios",
                self._share,
                work=_as_scenarios,
                when=_clustering,
                hint="Show these clusters in every tab.",
            ),
            form.heading("Show"),
            form.control("spaghetti"),
            form.control("boxplot"),
            form.control("strike", when=on_tracks),
            form.control("radius", unit="km", live=False, when=lambda s: s.on_tracks and s.strike),
            form.control("intensity", inline=True, when=on_tracks),
            form.folded(
                "Expert settings",
                form.control("lobe"),
                form.control(
                    "copies",
                    live=False,
                    scale=lambda s: Scale(automatic=copies_of(s, len(wind_of(s).members))),
                    when=on_wind,
                ),
                form.control(
                    "jitter", unit="cells", when=lambda s: copies_of(s, len(wind_of(s).members)) > 1
                ),
                form.control("height_weight", when=lambda s: s.vertical),
            ),
        ]

    def _connect(self) -> None:
        cards, state = self.cards, self.state
        cards["map"].view.param.watch(lambda event: self._move(*event.new), "dragged")
        cards["map"].view.param.watch(lambda event: self._move(None, event.new), "tapped")
        cards["scene"].view.param.watch(
            lambda event: event.new.key and state.select(tuple(event.new.key.split("\n"))), "picked"
        )
        for name, reach in ("sizes", 1.0), ("components", 0.08), ("tree", 0.15):

            def tapped(event: Any, card: Any = cards[name], reach: float = reach) -> None:
                if card.picture is not None:
                    state.select(card.picture.members_near(*event.new, reach))

            cards[name].view.param.watch(tapped, "tapped")
        cards["components"].view.param.watch(self._brush, "brushed")
        self.on(cards["plume"].view, "tapped", _go_to_time)

    def _move(self, index: int | None, place: Place) -> None:
        """A click with no handle under it moves the active seed."""
        picture, state = self.cards["map"].picture, self.state
        if picture is None or picture.handles is None or not np.isfinite(place).all():
            return
        shown = state.seeds or tuple(picture.handles.points)
        state.focus = state.focus or picture.focus
        state.move_seed(shown, min(state.active, len(shown) - 1) if index is None else index, place)

    def _add_seed(self, seeds: tuple[Place, ...]) -> None:
        self._move(len(seeds) - 1, seeds[-1])

    def _share(self, scenarios: Scenarios) -> None:
        self.shared.scenarios = scenarios
        self.state.colour_by = "scenarios"  # or other lines would give their letters new members

    def _brush(self, event: Any) -> None:
        if (picture := self.cards["components"].picture) is not None:
            members = dict.fromkeys(picture.members_within(*event.new))
            self.shared.param.update(selected=tuple(members))


def _go_to_time(state: State, place: Place) -> dict[str, Any]:
    if state.on_tracks:
        return {"time": int(np.abs(storm_of(state).hours - place[0]).argmin())}
    return {"moment": float(f"{abs(place[0]):.3g}")}


def _clustering(state: State) -> bool:
    return state.colour_by == "clusters" or not state.shared.scenarios


def _as_scenarios(state: State) -> Scenarios:
    origin = maps.heading(state)[0]
    if not state.on_tracks:
        seeds = seeds_of(state)
        seed = seeds[min(state.active, len(seeds) - 1)]
        origin += f" from {wording.place(*seed, on_globe=wind_of(state).grid.on_globe)}"
    return active_plot(state).scenarios(origin)


def _next_seed(state: State) -> tuple[Place, ...]:
    """The seeds, and one more on the first's meridian, as far from the others as is in view."""
    seeds = seeds_of(state)
    box = maps.empty_map(state).focus or wind_of(state).grid.extent
    options = np.linspace(box.south, box.north, 13)[2:-2]
    gaps = np.abs(options[:, None] - [y for _, y in seeds]).min(axis=1)
    return (*seeds, (seeds[0][0], float(options[gaps.argmax()])))


def _duration_scale(state: State) -> Scale:
    if state.on_tracks:
        storm = storm_of(state)
        return Scale(storm.hours[1], storm.hours[-1], storm.bundle.times[-1], DisplayUnit("h"))
    request = request_of(state)
    wind = request.wind
    usual = usual_duration(
        Request(wind, min(state.seed_time or 0, len(wind.timeline) - 1), request.level)
    )
    return Scale(usual / 6, 4 * usual, abs(request.duration), _time_unit(state))


def _moment_scale(state: State) -> Scale:
    length = abs(request_of(state).duration)
    return Scale(0, length, length, _time_unit(state))


def _time_unit(state: State) -> DisplayUnit:
    return DisplayUnit("h" if wind_of(state).grid.on_globe else "")
