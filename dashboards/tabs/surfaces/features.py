"""The members' surfaces, from whatever they are of."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import xarray as xr

from compute.cache import cached
from compute.density import Surfaces, as_surfaces, level_sets, telling_isovalue
from compute.field import Members, as_members
from dashboards.jobs import progress
from dashboards.state import Slice, Unusable, wording
from dashboards.state.slices import in_use
from data_catalog.meshes import Meshes
from data_catalog.units import DisplayUnit

from .space import Space
from .state import State

_MOST_POINTS = 400_000  # of a member's 3D field; past this, rows and columns are skipped
_MOST_ELEMENTS = 12_000_000


@dataclass(frozen=True, eq=False)
class Feature:
    """A surface for each label, in the coordinates of ``space``."""

    surfaces: Surfaces
    labels: tuple[str, ...]
    space: Space
    note: str = ""


class Recipe(Protocol):
    """Names a `Feature` without making it, and so is the key of all that follows from it."""

    def make(self) -> Feature: ...

    def words(self, state: State) -> tuple[str, str]:
        """A title and a subtitle."""


@cached
def feature_of(recipe: Recipe) -> Feature:
    return recipe.make()


@dataclass(frozen=True)
class GivenMeshes:
    meshes: Meshes
    without: frozenset[str]

    @property
    def cache_key(self) -> tuple[Any, ...]:
        return self.meshes.identity, self.without

    def make(self) -> Feature:
        pairs = zip(self.meshes.labels, self.meshes, strict=True)
        used = list(itertools.compress(pairs, in_use(self.meshes.labels, self.without)))
        surfaces = as_surfaces((vertices[:, ::-1], faces) for _, (vertices, faces) in used)
        return Feature(surfaces, tuple(label for label, _ in used), Space.around(surfaces))

    def words(self, state: State) -> tuple[str, str]:
        count = wording.members(len(set(self.meshes.labels) - self.without))
        return self.meshes.title, f"Simulated · {count}" if self.meshes.simulated else count


@dataclass(frozen=True)
class LevelSets:
    field: Slice
    isovalue: float

    def make(self) -> Feature:
        sample = sample_of(self.field)
        values, meshes, count = sample.values, [], 0
        for done in range(len(values)):
            progress("Finding the members' surfaces", done / len(values))
            meshes += level_sets(values[done : done + 1], self.isovalue)
            if (count := count + len(meshes[-1][1])) > _MOST_ELEMENTS:
                raise ValueError(
                    f"These surfaces have over {_MOST_ELEMENTS:,} triangles. Choose an isovalue "
                    "nearer to the extremes, or fewer members."
                )
        if not count:
            raise ValueError("No member's field crosses this isovalue. Move it within the values.")
        return Feature(as_surfaces(meshes), sample.labels, sample.space, sample.note)

    def words(self, state: State) -> tuple[str, str]:
        unit = unit_of(state, self.field)
        value = f"{wording.number(self.isovalue * unit.scale + unit.offset)} {unit.name}".strip()
        kind = "surfaces" if self.field.level is None else "contours"
        return f"{self.field.title}: the {value} {kind}", self.field.subtitle


@dataclass(frozen=True, eq=False)
class Sample:
    """A field's values as its level sets are taken: closed round the globe, and not too many."""

    values: Any
    labels: tuple[str, ...]
    space: Space
    note: str


@cached(disk=False)
def sample_of(field: Slice) -> Sample:
    loaded = field.load()
    stride = field.grid.stride_for(loaded[0].size / _MOST_POINTS) if loaded.ndim == 4 else 1
    loaded = thinned(loaded, stride)
    members: Members = as_members(loaded, dimensions=(2, 3))
    space, values = Space.of_field(loaded), members.values
    if space.wraps:
        values = np.concatenate([values, values[..., :1]], axis=-1)
    return Sample(values, members.labels, space, thinning_note(stride))


def thinned(field: xr.DataArray, stride: int) -> xr.DataArray:
    return field[..., ::stride, ::stride]


def thinning_note(stride: int) -> str:
    return "" if stride == 1 else f"One row and column of the grid in {stride} is used."


def field_of(state: State) -> Slice:
    """The field whose level sets are wanted."""
    shared = state.shared
    field = shared.volume if state.in_3d else shared.field
    speeds = [name for name in shared.dataset if name.startswith("wind_speed")]
    speed = max(speeds, key=lambda name: shared.dataset[name].sizes.get("level", 1), default=None)
    deep = speed is not None and shared.dataset[speed].sizes.get("level", 1) >= 2
    if state.feature == "speed" and (speed is None or (state.in_3d and not deep)):
        raise Unusable("This dataset has no wind speed" + (" on several levels." if speed else "."))
    flat = state.feature == "auto" and state.in_3d and deep and field.variable in ("gh", "z")
    return field.of(speed) if speed and (flat or state.feature == "speed") else field


def substitution(state: State) -> str:
    """Says so where the automatic choice is not the picked variable."""
    if state.shared.kind != "ensemble" or state.feature != "auto":
        return ""
    drawn, picked = field_of(state), state.shared.series
    if drawn.variable == picked.variable:
        return ""
    return f"{drawn.name} is shown, as surfaces of {picked.name.lower()} are nearly flat."


def unit_of(state: State, field: Slice) -> DisplayUnit:
    same = field.variable == state.shared.variable
    return state.shared.unit if same else field.unit()


def first_isovalue(state: State, field: Slice) -> float:
    """It is chosen at one time for all, so that the surfaces can be followed through time."""
    if (parting := state.shared.scenarios.isovalue_in(field)) is not None:
        return parting
    stated = field.source.attrs.get("isovalue")
    if isinstance(stated, int | float) and math.isfinite(stated):
        return float(stated)
    unit = unit_of(state, field)
    return _telling(field.at(time=len(field.timeline) // 2), unit.scale, unit.offset)


@cached
def _telling(field: Slice, scale: float, offset: float) -> float:
    """Round in the unit that the user reads."""
    return telling_isovalue(sample_of(field).values, scale, offset)


@cached
def value_range(field: Slice) -> tuple[float, float]:
    values = sample_of(field).values
    return float(np.nanmin(values)), float(np.nanmax(values))
