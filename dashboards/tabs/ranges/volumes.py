"""The 3D views: the classified volume, and likelihoods as volumes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashboards import colours
from dashboards.components.scene.picture import (
    Axis,
    ClassifiedVolume,
    ColourScale,
    Markers,
    ScenePicture,
    Volume,
)

from .choice import name_of
from .classes import EMPTY
from .maps import NONE_CHOSEN, likelihood_of
from .place import chosen_point
from .sample import Sample, fields_of
from .state import State

_LINEAR = ((0.0, 0.0), (1.0, 0.8))


@dataclass(frozen=True, eq=False)
class Room:
    """Where a sample's points stand in a scene: by their indices, if the grid is not regular."""

    sample: Sample
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    z: NDArray[np.float64]

    @classmethod
    def of(cls, sample: Sample) -> Room:
        grid, level = sample.field.grid, sample.field.source["level"]
        y, x = (grid.y, grid.x) if grid.regular else (np.arange(float(n)) for n in grid.shape)
        numeric = level.dtype.kind in "fiu"
        return cls(
            sample,
            x,
            y,
            level.to_numpy().astype(float) if numeric else np.arange(float(level.size)),
        )

    def scene(self, layers: list[Any], *, bare: bool = False, **options: Any) -> ScenePicture:
        grid, level = self.sample.field.grid, self.sample.field.source["level"]
        inside = grid.mask(self.sample.region)
        ends = []
        for axis, held in ((self.x, inside.any(axis=0)), (self.y, inside.any(axis=1))):
            span = axis[held] if held.sum() > 1 else axis
            ends.append((float(span.min()), float(span.max()) if len(span) > 1 else span[0] + 1))
        if grid.regular and grid.on_globe:
            x, y = Axis("", *ends[0], "longitude"), Axis("", *ends[1], "latitude")
        else:
            x, y = Axis("x", *ends[0]), Axis("y", *ends[1])
        z = Axis.of_levels(self.z, level.attrs)
        if bare:
            x, y, z = (replace(axis, label="", ticks=((axis.start, ""),)) for axis in (x, y, z))
        return ScenePicture(x, y, z, tuple(layers), height=0.35, **options)

    def place(self, position: tuple[float, float, float]) -> tuple[float, float, float]:
        """A position in the scene as x, y and the index of the nearest level."""
        x, y, z = position
        grid = self.sample.field.grid
        if not grid.regular:
            x, y = map(float, grid.to_places(y, x))
        return x, y, int(np.abs(self.z - z).argmin())

    def volume(
        self, values: NDArray[np.float32], dark: bool, label: str = "", **options: Any
    ) -> Volume:
        scale = ColourScale(colours.amounts(dark)[1:], 0, 100, label)
        return Volume(100 * values, self.x, self.y, self.z, scale, key="likelihood", **options)


def scene_picture(state: State) -> ScenePicture | None:
    if not state.in_3d:
        return None
    choice = state.choice
    sample, room = choice.sample, Room.of(choice.sample)
    level, row, column = chosen_point(state, choice)
    marker = Markers(np.array([[room.x[column], room.y[row], room.z[level]]]), colours.INK, 9)
    words: dict[str, Any] = {
        "title": f"{sample.field.title}: classes",
        "subtitle": sample.subtitle,
    }
    if (group := state.spotlight(choice)) is not None:
        name = name_of(group, choice.tree.partition, state.shared.unit)
        volume = room.volume(likelihood_of(choice, group), state.shared.dark, "Likelihood (%)")
        words["title"] = f"{sample.field.title}: likelihood of {name}"
        return room.scene([volume, marker], opacity=_LINEAR, **words)
    if (classes := state.classes_in(choice)) is None:
        return room.scene([], note=EMPTY if choice.groups else NONE_CHOSEN, **words)
    classified = ClassifiedVolume(classes.rgba, room.x, room.y, room.z, key="classes")
    return room.scene([classified, marker], opacity=_LINEAR, **words)


def side_by_side(state: State) -> ScenePicture | None:
    if not state.in_3d or not (choice := state.choice).groups:
        return None
    room, fields = Room.of(choice.sample), fields_of(choice.sample, choice.groups)
    layers = [room.volume(one, state.shared.dark, pane=pane) for pane, one in enumerate(fields)]
    names = choice.names(state.shared.unit)
    return room.scene(
        layers, bare=True, panes=names, opacity=_LINEAR, title="Likelihood of each chosen range"
    )
