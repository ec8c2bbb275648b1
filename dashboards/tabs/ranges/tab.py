"""The cards and controls of the Ranges tab."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from dashboards.components.chart.view import ChartView
from dashboards.components.controls.form import Scale
from dashboards.components.map.view import MapView
from dashboards.components.radial_tree.view import TreeView
from dashboards.components.scene.picture import Pick
from dashboards.components.scene.view import SceneView
from dashboards.tab import Layout, Tab
from data_catalog.units import DisplayUnit

from . import maps, volumes
from .choice import Choice
from .gallery.picture import gallery_picture
from .gallery.view import GalleryView
from .legend.picture import legend_picture
from .legend.view import LegendView
from .netcdf import netcdf
from .parallel.picture import parallel_picture
from .parallel.view import ParallelView
from .place import place_picture
from .state import State
from .tree import threshold_scale, tree_picture


class View(Tab):
    guide = (
        "The tree joins values that occur in the same places. Its ring is the scale of values. "
        "A node under the pointer shows where its range is likely.\n\n"
        "In the star, each spoke is a chosen range, from 0% inside to 100% outside, and each loop "
        "is a place. A brush on a spoke keeps only the places with those likelihoods.\n\n"
        "The map sorts those places into classes with a like distribution. A class with two "
        "ranges is where the members disagree. Pale places fit their class loosely."
    )

    def lay_out(self) -> Layout:
        self._choice: Choice | None = None
        self.jobs.follow(
            self.state, lambda state: state.choice, self._remember, lambda _: self._remember(None)
        )
        flat, solid, panes = MapView(self.shared, self.jobs), SceneView(), SceneView()
        tree, parallel, gallery = TreeView(), ParallelView(), GalleryView()

        state = self.state
        flat.param.watch(lambda event: state.go_to(event.new), "tapped")
        tree.param.watch(lambda event: setattr(state, "previewed", event.new), "hovered")
        gallery.param.watch(lambda event: state.enlarge(event.new), "clicked")
        self._on(solid, "picked", self._pick)
        self._on(panes, "picked", self._pick)
        self._on(tree, "clicked", state.keep)
        self._on(tree, "toggled", state.toggle)
        self._on(parallel, "brushed", state.set_brush)
        self._on(gallery, "dropped", state.drop)

        return Layout(
            controls=self._controls(flat),
            main=[
                self.card("map", flat, maps.map_picture, grow=3),
                self.card("volume", solid, volumes.scene_picture, grow=3, hidden=True),
                [
                    self.card("classes", LegendView(), legend_picture, grow=1.7),
                    self.card(
                        "place",
                        ChartView(self.shared, self.jobs),
                        place_picture,
                        hint="Click the map to move",
                    ),
                ],
            ],
            below=[
                self.card("ranges", gallery, gallery_picture),
                self.card("volumes", panes, volumes.side_by_side, hidden=True),
            ],
            side=[
                self.card("tree", tree, tree_picture),
                self.card("parallel", parallel, parallel_picture),
            ],
            side_share=0.26,
            below_share=0.28,
        )

    def _controls(self, flat: MapView) -> list[Any]:
        form, state = self.form, self.state
        return [
            form.control("threshold", scale=threshold_scale),
            form.button("Reset ranges and brush", state.start_over, when=lambda it: it.customised),
            form.button(
                "Back to the classes", state.enlarge, when=lambda it: it.enlarged is not None
            ),
            form.control("space", when=lambda it: it.has_levels),
            form.control("over", when=lambda it: it.has_times and it.has_members),
            form.group(
                form.control("window", scale=_window_scale),
                form.text("Select a member below to follow it.", when=lambda it: it.has_members),
                when=lambda it: it.over_time,
            ),
            form.control("only_selected", when=lambda it: it.selection[1:] and not it.over_time),
            form.group(*self.region_controls(flat), when=lambda it: not it.in_3d),
            form.download("Download NetCDF", netcdf),
            form.folded(
                "Expert settings", form.control("ranges", kind="choice"), form.control("smoothing")
            ),
        ]

    def _on(self, view: Any, gesture: str, act: Callable[[Choice, Any], None]) -> None:
        """Answer at once from the tree on view, so that a double click's gestures stay in order."""

        def answer(event: Any) -> None:
            if self._choice is not None:
                act(self.state.choice_in(self._choice.sample, self._choice.tree), event.new)

        view.param.watch(answer, gesture)

    def _remember(self, choice: Choice | None) -> None:
        self._choice = choice

    def _pick(self, choice: Choice, pick: Pick) -> None:
        if choice.sample.in_3d:
            self.state.go_to(volumes.Space.of(choice.sample).place(pick.position))


def _window_scale(state: State) -> Scale:
    return Scale(2, len(state.shared.timeline), unit=DisplayUnit("steps"))
