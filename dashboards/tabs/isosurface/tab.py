"""The Isosurface tab: its cards, controls and gestures."""

from __future__ import annotations

import re
from functools import partial
from typing import Any

from dashboards.components.chart.view import ChartView
from dashboards.components.controls.form import Scale
from dashboards.components.map.view import MapView
from dashboards.components.scene.view import SceneView
from dashboards.tab import Layout, Tab

from .contour_map import contour_map
from .export import PlacedSurface
from .picking import crossing_chart, ends_chart
from .scene import SURFACE, surface_scene
from .space import Space
from .state import State
from .surfaces import has_depth, in_3d, surfaces_of, value_range, why_empty


class View(Tab):
    guide = (
        "The surface parts the points that are probably above the isovalue from those probably "
        "below. Unlike the surface of the mean, it is not pulled away by a few wild members.\n\n"
        "Yellow parts are the least sure. The variance says how far the surface may lie from there "
        "along its grid edge; near 0.29 it could be anywhere on it. The probability says whether "
        "it crosses that edge at all. The distance is half the width of the band that holds the "
        "middle half of the members. On the map, grey marks where the side is in doubt.\n\n"
        "The charts show the values at the two ends of one edge, and where it is crossed. While "
        "members are selected, the surface is theirs alone."
    )

    def lay_out(self) -> Layout:
        shared, jobs = self.shared, self.jobs
        scene, map_ = SceneView(), MapView(shared, jobs)
        scene.param.watch(self._pick_in_scene, "picked")
        map_.param.watch(self._pick_on_map, "tapped")
        main = [
            self.card("scene", scene, _scene, title="Isosurface", hidden=True),
            self.card("map", map_, contour_map, title="Isosurface", legend=True),
        ]
        side = [
            self.card(
                "ends",
                ChartView(shared, jobs),
                ends_chart,
                legend=True,
                hint="Click the surface to pick another",
            ),
            self.card("crossing", ChartView(shared, jobs), crossing_chart),
        ]
        # The scene takes its room at once, to show its progress while the surface is found.
        jobs.follow(self.state, in_3d, lambda shown: main[0].layout.param.update(visible=shown))
        return Layout(self._controls(map_), main, side)

    def _controls(self, map_: MapView) -> list[Any]:
        form = self.form
        return [
            form.control("space", when=has_depth),
            form.control("isovalue", scale=_isovalue_scale),
            form.control("method"),
            form.control("compare"),
            form.control("colour"),
            form.control("samples"),
            form.control("block", live=False, when=lambda s: "blocks" in (s.samples, s.compare)),
            form.group(*self.region_controls(map_)[1:], when=has_depth),
            form.heading("Export"),
            form.download("Save as VTP", partial(exported, kind="vtp")),
            form.download("Save as PLY", partial(exported, kind="ply")),
            form.folded(
                "Expert settings",
                form.control("kernel"),
                form.control("position"),
                form.control("window"),
            ),
        ]

    def _pick_in_scene(self, event: Any) -> None:
        pick = event.new
        if pick.key == SURFACE and (picture := self.cards["scene"].picture) is not None:
            self._pick(picture.surfaces[pick.pane].vertices[pick.vertex], pick.pane == 1)

    def _pick_on_map(self, event: Any) -> None:
        picture = self.cards["map"].picture
        if picture is not None and (nearest := picture.nearest(*event.new)):
            self._pick(*nearest)

    def _pick(self, indices: Any, other: bool) -> None:
        self.state.param.update(
            picked=tuple(round(float(i), 3) for i in indices), picked_other=other
        )


def exported(state: State, kind: str) -> tuple[str, bytes]:
    found = surfaces_of(state)[0]
    if reason := why_empty(state, found):
        raise ValueError(reason)
    space, surface = Space.of(found), found.surface
    placed = PlacedSurface(surface, space.places(surface.vertices), space.mirrored)
    name = re.sub(r"[^\w.-]+", "_", f"{found.sampling.field.variable}_{surface.isovalue:g}")
    return f"{name}.{kind}", placed.vtp() if kind == "vtp" else placed.ply()


def _scene(state: State) -> Any:
    """Where there are no fields at all, the map's card says so."""
    return surface_scene(state) if state.shared.kind == "ensemble" else None


def _isovalue_scale(state: State) -> Scale:
    automatic, low, high = value_range(state)
    return Scale(low, high, automatic, state.shared.unit)
