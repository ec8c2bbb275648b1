"""The Surfaces tab: its cards, controls and gestures."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from dashboards.components.chart.holo_view import HoloView
from dashboards.components.controls.form import Scale
from dashboards.components.map.view import MapView
from dashboards.components.radial_tree.view import TreeView
from dashboards.components.scene.view import SceneView
from dashboards.state import Scenarios
from dashboards.tab import Layout, Tab
from data_catalog.units import DisplayUnit

from .analysis import (
    Clustering,
    bandwidth_range,
    clustering_of,
    recipe_of,
    search_of,
    smoothing_of,
)
from .clusters import as_scenarios, clear_clusters, ends_of, kept_nodes
from .features import feature_of, field_of, first_isovalue, substitution, unit_of, value_range
from .flows import StreamSurfaces, load, usual_duration, wind_of
from .maps import comparison_map, map_picture
from .scene import scene_picture
from .side import score_picture, tree_picture
from .state import BOX, EDGES, MOST_KEPT, State


class View(Tab):
    guide = (
        "Each member has a surface, or on the map a line. The colour is dense where many of them "
        "pass close together, and thin where they part.\n\n"
        "The tree joins members whose surfaces are alike; its ring lists the members. A node under "
        "the pointer shows its members alone. A node that is kept has a colour of its own.\n\n"
        "In 3D, Slice cuts the volume open, and Opacity chooses which densities show.\n\n"
        "The curve scores each smoothing by how well the other members foretell one that is left "
        "out. The lowest is best."
    )

    def lay_out(self) -> Layout:
        scene, flat, tree = SceneView(), MapView(self.shared, self.jobs), TreeView()
        self._clustering: Clustering | None = None
        remember = partial(setattr, self, "_clustering")
        self.jobs.follow(self.state, _clustering, remember, lambda _: remember(None))
        tree.param.watch(lambda event: setattr(self.state, "previewed", event.new), "hovered")
        tree.param.watch(self._keep, "clicked")
        tree.param.watch(self._toggle, "toggled")
        tree.param.watch(partial(self._select, tree), "leaf_clicked")
        scene.param.watch(self._move_seed, "picked")
        other = MapView(self.shared, self.jobs)
        maps = [
            self.card("map", flat, map_picture, legend=True, hidden=self.state.in_3d),
            self.card("compared", other, comparison_map, legend=True, hidden=True),
        ]
        main = [
            self.card("scene", scene, scene_picture, title="Surfaces", hidden=not self.state.in_3d),
            maps,
        ]
        side = [
            self.card("tree", tree, tree_picture, title="Members", grow=2.2),
            self.card("score", HoloView(), score_picture, title="Cross-validation"),
        ]
        return Layout(self._controls(flat), main, side)

    def _controls(self, flat: MapView) -> list[Any]:
        form = self.form

        def of(*sources: str) -> Callable[[State], bool]:
            return lambda state: state.shared.kind != "tracks" and state.source in sources

        def in_3d(state: State) -> bool:
            return state.in_3d

        def own(state: State) -> bool:
            return state.shared.kind != "tracks" and not state.follows_scenarios

        on_grid = of("field", "stream", "ridges")
        box = [
            form.control(edge, scale=partial(_edge_scale, axis=2 - n, side=side), live=False)
            for n, pair in enumerate(BOX)
            for side, edge in enumerate(pair)
        ]
        return [
            form.control("feature", when=on_grid),
            form.text(_automatic_choice, when=lambda state: bool(substitution(state))),
            form.control("space", when=lambda s: of("field", "ridges")(s) and s.levels > 1),
            form.control("isovalue", scale=_isovalue_scale, when=of("field")),
            form.control("seed_x", scale=partial(_seed_scale, axis=2), when=of("stream")),
            form.control("seed_y", scale=partial(_seed_scale, axis=1), when=of("stream")),
            form.control("rake", when=of("stream")),
            form.control("rake_length", unit="%", when=of("stream")),
            form.control("direction", when=of("stream", "ridges")),
            form.control("duration", scale=_time_scale, live=False, when=of("stream", "ridges")),
            form.control("least", unit="%", when=of("ridges")),
            form.control("smoothing", scale=_bandwidth_scale),
            form.control("colour_by", when=lambda state: len(state.shared.scenarios) > 1),
            form.control("clusters", scale=_clusters_scale, when=own),
            form.button(
                "Use as scenarios",
                self._share,
                work=as_scenarios,
                when=own,
            ),
            form.control("apart", when=lambda state: state.in_3d and state.compare == "none"),
            form.control("members"),
            form.control("typical"),
            form.control("compare", when=of("field")),
            form.group(*self.region_controls(flat), when=lambda state: not state.in_3d),
            form.folded(
                "Cluster inside a box",
                *box,
                form.button("Use all of space", self._drop_box),
                when=in_3d,
            ),
            form.folded(
                "Expert settings",
                form.control("leaves"),
                form.control("stretch_x", unit="×"),
                form.control("stretch_y", unit="×"),
                form.control("stretch_z", unit="×", when=in_3d),
            ),
        ]

    def _keep(self, event: Any) -> None:
        if self._clustering is not None:
            kept, node = kept_nodes(self.state, self._clustering), event.new
            kept = tuple(n for n in kept if n != node) if node in kept else (*kept, node)
            self._note_in_tree(self._clustering, kept=kept[-MOST_KEPT:])
            if self.state.follows_scenarios:
                self.state.colour_by = "clusters"

    def _share(self, scenarios: Scenarios) -> None:
        self.shared.scenarios = scenarios
        self.state.colour_by = "clusters"  # the same members, and their controls stay at hand

    def _toggle(self, event: Any) -> None:
        if self._clustering is not None:
            ends = self._clustering.hierarchy.toggle(
                ends_of(self.state, self._clustering), event.new
            )
            self._note_in_tree(self._clustering, cut=ends)

    def _note_in_tree(self, clustering: Clustering, **nodes: tuple[int, ...]) -> None:
        stale = {} if self.state.tree == clustering.name else {"kept": None, "cut": None}
        self.state.param.update(stale, tree=clustering.name, **nodes)

    def _select(self, tree: TreeView, event: Any) -> None:
        picture: Any = tree.picture
        label, selected = picture.ring.labels[event.new], self.shared.selected
        others = tuple(each for each in selected if each != label)
        self.shared.param.update(selected=others if label in selected else (*selected, label))

    def _move_seed(self, event: Any) -> None:
        if self.state.source == "stream":
            x, y, _ = (float(f"{value:.5g}") for value in event.new.position)
            self.state.param.update(seed_x=x, seed_y=y)

    def _drop_box(self) -> None:
        self.state.reset(*EDGES)
        self.shared.param.update(region=None)


def _clustering(state: State) -> Clustering:
    return clustering_of(state, smoothing_of(state))


def _isovalue_scale(state: State) -> Scale:
    field = field_of(state)
    return Scale(*value_range(field), first_isovalue(state, field), unit_of(state, field))


def _bandwidth_scale(state: State) -> Scale:
    space, best = feature_of(recipe_of(state)).space, search_of(state).best
    low, high = bandwidth_range(space)
    return Scale(low, max(min(high, 5 * best), 2 * best), best, DisplayUnit(space.unit))


def _clusters_scale(state: State) -> Scale:
    return Scale(automatic=clear_clusters(_clustering(state).hierarchy))


def _automatic_choice(state: State) -> str:
    drawn, picked = field_of(state).name.lower(), state.shared.series.name.lower()
    return f"Here: {drawn}. For {picked}, choose “The variable”."


def _time_scale(state: State) -> Scale:
    wind = wind_of(state)
    usual = usual_duration(state, wind)
    return Scale(usual / 6, 4 * usual, usual, DisplayUnit("h" if wind.time_unit > 1 else ""))


def _seed_scale(state: State, axis: int) -> Scale:
    recipe = StreamSurfaces.of(state)
    space = load(recipe.wind).space
    centre = float(space.shown(axis, np.mean(recipe.ends, axis=0)[axis]))
    return Scale(space.axes[axis].start, space.axes[axis].end, centre)


def _edge_scale(state: State, axis: int, side: int) -> Scale:
    if not state.in_3d:
        return Scale()
    along = feature_of(recipe_of(state)).space.axes[axis]
    ends = (along.start, along.end)
    return Scale(min(ends), max(ends), ends[side])
