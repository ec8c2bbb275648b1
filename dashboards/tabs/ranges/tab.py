"""The cards and controls of the Ranges tab."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from dashboards.components.chart.view import ChartView
from dashboards.components.controls.form import Scale
from dashboards.components.map.view import MapView
from dashboards.components.radial_tree.view import TreeView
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
        "Point at a node to see where its range is likely; click to choose it; double-click to "
        "split or join it.\n\n"
        "In the star, each spoke is a chosen range, from 0% inside to 100% outside, and each loop "
        "is a place. Drag along a spoke to keep only the places with those likelihoods.\n\n"
        "The map groups those places into classes with a like distribution. A class with two "
        "ranges is where the members disagree. Pale places fit their class loosely. Click a place "
        "to see its members."
    )

    def lay_out(self) -> Layout:
        self._choice: Choice | None = None
        self.jobs.follow(
            self.state, lambda state: state.choice, self._remember, lambda _: self._remember(None)
        )
        flat, solid = MapView(self.shared, self.jobs), SceneView()
        tree, parallel, gallery, panes = TreeView(), ParallelView(), GalleryView(), SceneView()

        state = self.state
        self._on(flat, "tapped", lambda _, place: self._go_to(place))
        for scene in (solid, panes):
            self._on(
                scene,
                "picked",
                lambda choice, pick: self._go_to(
                    volumes.Room.of(choice.sample).place(pick.position)
                ),
            )
        tree.param.watch(lambda event: setattr(state, "previewed", event.new), "hovered")
        self._on(tree, "clicked", state.keep)
        self._on(tree, "toggled", state.toggle)
        self._on(parallel, "brushed", state.set_brush)
        self._on(gallery, "dropped", state.drop)
        self._on(
            gallery,
            "clicked",
            lambda _, index: self._enlarge(None if index == state.enlarged else index),
        )

        legend = self.card(
            "classes", LegendView(), _of_a_tree(legend_picture), title="Classes", grow=1.7
        )
        place = self.card("place", ChartView(self.shared, self.jobs), _of_a_tree(place_picture))
        return Layout(
            controls=self._controls(flat),
            main=[
                self.card("map", flat, maps.map_picture, legend=True, grow=3.3),
                self.card("volume", solid, volumes.scene_picture, grow=3.3, hidden=True),
                [legend, place],
            ],
            below=[
                self.card("ranges", gallery, _of_a_tree(gallery_picture)),
                self.card("volumes", panes, _of_a_tree(volumes.side_by_side), hidden=True),
            ],
            side=[
                self.card("tree", tree, _of_a_tree(tree_picture)),
                self.card("parallel", parallel, _of_a_tree(parallel_picture)),
            ],
            side_share=0.26,
            below_share=0.28,
        )

    def _controls(self, flat: MapView) -> list[Any]:
        form = self.form
        return [
            form.control("threshold", scale=threshold_scale),
            form.button(
                "Reset ranges and brush",
                lambda: self.state.reset(*State.per_field),
                when=_is_customised,
            ),
            form.button(
                "Back to the classes",
                lambda: self._enlarge(None),
                when=lambda state: state.enlarged is not None,
            ),
            form.control("space", when=lambda state: state.has_levels),
            form.control(
                "over", when=lambda state: state.has_times and len(state.shared.all_members) > 1
            ),
            form.group(
                form.control(
                    "window",
                    scale=lambda state: Scale(
                        2, len(state.shared.timeline), unit=DisplayUnit("steps")
                    ),
                ),
                form.text(
                    "Select a member in the strip to follow it.",
                    when=lambda state: len(state.shared.all_members) > 1,
                ),
                when=lambda state: state.over_time,
            ),
            form.control(
                "only_selected", when=lambda state: len(state.selection) > 1 and not state.over_time
            ),
            form.group(*self.region_controls(flat), when=lambda state: not state.in_3d),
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

    def _go_to(self, place: tuple[float, ...]) -> None:
        if all(number == number for number in place):  # NaN lies beside the globe
            self.state.place = (tuple(float(f"{number:.7g}") for number in place),)

    def _enlarge(self, index: int | None) -> None:
        self.state.enlarged = index


def _is_customised(state: State) -> bool:
    return any(getattr(state, name) is not None for name in ("threshold", "cut", "kept", "brush"))


def _of_a_tree(draw: Callable[[State], Any]) -> Callable[[State], Any]:
    """Where there is no tree the card hides, as the large view says why."""

    def drawn(state: State) -> Any:
        try:
            _ = state.choice
        except ValueError:
            return None
        return draw(state)

    return drawn
