"""The surface in 3D, beside the one that it is compared with."""

from __future__ import annotations

from dataclasses import dataclass

from compute.isosurface import UncertainIsosurface
from dashboards import colours
from dashboards.components.scene.picture import Layer, Lines, Markers, Mesh, ScenePicture

from .colouring import colouring
from .picking import END_COLOURS, END_NAMES, picked_of
from .space import Space
from .state import State
from .surfaces import heading, in_3d, remark, surfaces_of

SURFACE = "surface"


@dataclass(frozen=True, eq=False, kw_only=True)
class SurfaceScene(ScenePicture):
    surfaces: tuple[UncertainIsosurface, ...]  # a pane, for a click to find its vertex in


def surface_scene(state: State) -> SurfaceScene | None:
    if not in_3d(state):
        return None
    surfaces = surfaces_of(state)
    space, (values, scale) = Space.of(surfaces[0]), colouring(state, surfaces)
    layers: list[Layer] = [
        Mesh(
            space.room.in_scene(found.surface.vertices),
            found.surface.triangles,
            values=values[pane],
            scale=scale,
            key=SURFACE,
            pane=pane,
        )
        for pane, found in enumerate(surfaces)
        if len(found.surface.vertices)
    ]
    if picked := picked_of(state, surfaces):
        ends, ink = space.room.in_scene(picked.ends), colours.theme(state.shared.dark).text
        layers.append(Lines(ends, ink, 3, pane=picked.pane))
        layers += [
            Markers(end[None], colour, 13, label=name, pane=picked.pane)
            for end, name, colour in zip(ends, END_NAMES, END_COLOURS, strict=True)
        ]
    title, subtitle = heading(state, surfaces[0])
    z, y, x = space.room.axes
    return SurfaceScene(
        x,
        y,
        z,
        tuple(layers),
        surfaces=tuple(found.surface for found in surfaces),
        title=title,
        subtitle=subtitle,
        panes=tuple(found.name for found in surfaces) if len(surfaces) > 1 else ("",),
        height=None if space.grid.regular else 0.35,
        note=remark(state, surfaces[0]),
    )
