"""The 3D views: the classified volume, and likelihoods as volumes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashboards import colours
from dashboards.components.scene.picture import (
    ClassifiedVolume,
    ColourScale,
    Markers,
    ScenePicture,
    Volume,
)
from dashboards.components.scene.room import Room

from .choice import name_of
from .classes import EMPTY
from .maps import NONE_CHOSEN, likelihood_of
from .place import chosen_point
from .sample import Sample, fields_of
from .state import State

_LINEAR = ((0.0, 0.0), (1.0, 0.8))


@dataclass(frozen=True, eq=False)
class Space:
    """Where a sample's points stand in a scene."""

    sample: Sample
    room: Room
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    z: NDArray[np.float64]

    @classmethod
    def of(cls, sample: Sample) -> Space:
        grid = sample.field.grid
        room = Room.of_grid(grid, sample.field.source["level"])
        z, y, x = (shown for _, shown in room.knots)
        return cls(sample, room, x[: grid.shape[1]], y, z)

    def scene(self, layers: list[Any], *, bare: bool = False, **options: Any) -> ScenePicture:
        inside, axes = self.sample.field.grid.mask(self.sample.region), list(self.room.axes[::-1])
        for axis, held in enumerate((self.x[inside.any(axis=0)], self.y[inside.any(axis=1)])):
            if len(held) > 1:
                axes[axis] = replace(axes[axis], start=float(held.min()), end=float(held.max()))
        x, y, z = (replace(a, label="", ticks=((a.start, ""),)) if bare else a for a in axes)
        return ScenePicture(x, y, z, tuple(layers), height=0.35, **options)

    def place(self, position: tuple[float, float, float]) -> tuple[float, float, float]:
        """A position in the scene as x, y and the index of the nearest level."""
        x, y, z = position
        grid = self.sample.field.grid
        if not grid.regular:
            x, y = map(float, grid.to_places(y, x))
        return x, y, round(self.room.coordinate(0, z))

    def volume(
        self, values: NDArray[np.float32], dark: bool, label: str = "", **options: Any
    ) -> Volume:
        scale = ColourScale(colours.amounts(dark)[1:], 0, 100, label)
        return Volume(100 * values, self.x, self.y, self.z, scale, key="likelihood", **options)


def scene_picture(state: State) -> ScenePicture | None:
    if not state.in_3d:
        return None
    choice = state.choice
    sample, space = choice.sample, Space.of(choice.sample)
    level, row, column = chosen_point(state, choice)
    marker = Markers(np.array([[space.x[column], space.y[row], space.z[level]]]), colours.INK, 9)
    words: dict[str, Any] = {
        "title": state.title("classes"),
        "subtitle": sample.subtitle,
    }
    if (group := state.spotlight(choice)) is not None:
        name = name_of(group, choice.tree.partition, state.shared.unit)
        volume = space.volume(likelihood_of(choice, group), state.shared.dark, "Likelihood (%)")
        words["title"] = state.title(f"likelihood of {name}")
        return space.scene([volume, marker], opacity=_LINEAR, **words)
    if (classes := state.classes_in(choice)) is None:
        return space.scene([], note=EMPTY if choice.groups else NONE_CHOSEN, **words)
    classified = ClassifiedVolume(classes.rgba, space.x, space.y, space.z, key="classes")
    return space.scene([classified, marker], opacity=_LINEAR, **words)


def side_by_side(state: State) -> ScenePicture | None:
    if not state.in_3d or not (choice := state.choice).groups:
        return None
    space, fields = Space.of(choice.sample), fields_of(choice.sample, choice.groups)
    layers = [space.volume(one, state.shared.dark, pane=pane) for pane, one in enumerate(fields)]
    names = choice.names(state.shared.unit)
    return space.scene(
        layers, bare=True, panes=names, opacity=_LINEAR, title="Likelihood of each chosen range"
    )
