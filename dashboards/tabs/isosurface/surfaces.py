"""From the tab's settings to surfaces, each computed once."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from compute.cache import cached
from compute.field import Members
from compute.grid import Box, Floats, Grid
from compute.isosurface import DensityField, Model, UncertainIsosurface, extract, telling_isovalue
from dashboards.jobs import progress
from dashboards.state import Slice, wording

from .state import METHODS, SAMPLES, State

_NAMES = {value: name for name, value in (METHODS | SAMPLES).items()}
_BLURRED = 0.6  # a typical edge is crossed with no more probability: the spread spans several
_LAYERED = 0.97  # of a variable's variance lies between its levels


@dataclass(frozen=True)
class Sampling:
    """All that the densities depend on. With ``of_mean``, the members' mean is the only one."""

    field: Slice
    box: Box | None
    model: Model
    of_mean: bool = False


@dataclass(frozen=True)
class Frame:
    """What pictures need to know of the densities' grid, so that a known surface reads no file."""

    grid: Grid
    members: int
    shape: tuple[int, ...]
    axes: tuple[Floats, ...]


@dataclass(frozen=True)
class Found:
    """A surface, with how it was made and what to call it."""

    sampling: Sampling
    surface: UncertainIsosurface
    name: str

    @property
    def frame(self) -> Frame:
        return _frame(self.sampling)


def has_depth(state: State) -> bool:
    return len(state.shared.series.levels) >= 3


def in_3d(state: State) -> bool:
    """A variable such as height, whose isosurface is a flat sheet, says more on the map."""
    if not has_depth(state) or state.space == "map":
        return False
    return state.space == "volume" or not _is_layered(_usual(state.shared.volume))


def field_of(state: State, *, everyone: bool = False) -> Slice:
    """The selected members, or all those in use where none of them is selected."""
    shared = state.shared
    field = shared.volume if in_3d(state) else shared.field
    chosen = () if everyone else tuple(set(shared.selected) & set(field.labels))
    return field.only(chosen) if chosen else field


def samples_of(state: State, field: Slice) -> str:
    if state.samples != "auto":
        return str(state.samples)
    return "nonlocal" if len(field.labels) == 1 else "members"


def isovalue_of(state: State) -> float:
    return float(value_range(state)[0] if state.isovalue is None else state.isovalue)


def value_range(state: State) -> tuple[float, float, float]:
    """The automatic isovalue, which stays put from one time to the next, and the slider's ends."""
    field = field_of(state, everyone=True)
    try:
        best, low, high = _telling(_usual(field))
    except ValueError:  # no values at that time
        best, low, high = _telling(field)
    if (parting := state.shared.scenarios.isovalue_in(field)) is not None:
        return parting, min(low, parting), max(high, parting)
    # A file may say which isovalue it is meant for.
    meant = field.source.attrs.get("isovalue")
    if isinstance(meant, int | float | np.number) and low <= meant <= high:
        return float(meant), low, high
    if high == low:
        return best, low, high
    unit = state.shared.unit
    step = 10.0 ** math.floor(math.log10((high - low) * unit.scale / 8))
    rounded = (round((best * unit.scale + unit.offset) / step) * step - unit.offset) / unit.scale
    return rounded if low < rounded < high else best, low, high


def surfaces_of(state: State) -> list[Found]:
    """The chosen surface, and then the one that it is compared with, if any."""
    field, method, other = field_of(state), state.method, state.compare
    samples = samples_of(state, field)
    if other in METHODS.values() and other != method:
        return [_found(state, field, way, samples, _NAMES[way]) for way in (method, other)]
    if other in SAMPLES.values() and other != samples:
        return [
            _found(state, field, method, way, f"From {_NAMES[way].lower()}")
            for way in (samples, other)
        ]
    if other == "everyone" and (whole := field_of(state, everyone=True)).labels != field.labels:
        return [
            _found(state, field, method, samples, f"{wording.members(len(field.labels))} selected"),
            _found(state, whole, method, samples_of(state, whole), f"All {len(whole.labels)}"),
        ]
    return [_found(state, field, method, samples, _NAMES[method])]


def heading(state: State, found: Found) -> tuple[str, str]:
    """The title and the subtitle."""
    field, statistics = found.sampling.field, found.sampling.model.statistics
    isovalue = found.surface.isovalue
    subtitle, whose = field.subtitle, ""
    if field.labels != (everyone := field_of(state, everyone=True).labels):
        whose = f", {state.shared.scenarios.whose(field.labels, everyone)}"
    if statistics != "members":
        subtitle += f" · from {_NAMES[statistics].lower()}"
    return f"{field.title}: {_value_text(state, isovalue)}{whose}", subtitle


def remark(state: State, found: Found) -> str:
    """What the user should know of a surface that is empty, or surer than they might expect."""
    variance = found.surface.variance
    if len(variance) and len(found.sampling.field.labels) == 1 and np.median(variance) < 1e-4:
        return "One field with little noise: its own uncertainty cannot be told from it."
    return why_empty(state, found)


def why_empty(state: State, found: Found) -> str:
    """Nothing, unless the surface has no vertices."""
    if len(found.surface.vertices):
        return ""
    isovalue, (low, high) = found.surface.isovalue, densities_of(found.sampling).bounds
    if np.isnan(low).all():
        return "There are no values in this region."
    least, most = float(np.nanmin(low)), float(np.nanmax(high))
    wanted, text = _value_text(state, isovalue), state.shared.text
    if least == most:
        return f"Nothing to draw: the field is {text(least)} everywhere."
    if not least <= isovalue < most:
        return f"Nothing crosses {wanted}: the values run from {text(least)} to {text(most)}."
    return f"Some values pass {wanted}, but too few to make a surface."


def _value_text(state: State, value: float) -> str:
    return state.shared.text(value, abs(value) / 1e4 or None)


def _found(state: State, field: Slice, method: str, samples: Any, name: str) -> Found:
    if method == "plain":
        model = Model()
    elif samples == "blocks":
        sizes = (len(field.levels), *field.grid.shape)[0 if field.level is None else 1 :]
        # A short axis, as that of the levels often is, keeps enough blocks to hold a surface.
        block = tuple(max(1, min(state.block, size // 6)) for size in sizes)
        model = Model(statistics=samples, block=block)
    elif samples == "members":
        model = Model(state.kernel)
    else:
        field, model = (
            field.only(field.labels[:1]),
            Model(state.kernel, samples, window=state.window),
        )
    model = dataclasses.replace(model, parametric=method == "parametric")
    box = state.shared.region if field.level is None else None
    sampling = Sampling(field, box, model, of_mean=method == "plain")
    classify = method if method in ("mean", "edge") else "vertex"
    surface = _surface(sampling, isovalue_of(state), classify, state.position)
    return Found(sampling, surface, name)


def _usual(field: Slice) -> Slice:
    return field.at(time=len(field.timeline) // 2, without=frozenset())


@cached
def _is_layered(volume: Slice) -> bool:
    first = {"member": 0, "time": volume.time}
    values = volume.source.isel(first, missing_dims="ignore").to_numpy().astype(float)
    layers = [known for layer in values if len(known := layer[np.isfinite(layer)])]
    if len(layers) < 2:
        return False
    between, within = np.var([a.mean() for a in layers]), np.mean([a.var() for a in layers])
    return bool(between > _LAYERED * (between + within))


@cached
def _telling(field: Slice) -> tuple[float, float, float]:
    progress("Reading the members")
    return telling_isovalue(field.members())


@cached
def _surface(
    sampling: Sampling, isovalue: float, classify: Any, position: Any
) -> UncertainIsosurface:
    densities = densities_of(sampling)
    progress("Finding the surface")
    if position != "auto":
        return extract(densities, isovalue, classify, position)
    surface = extract(densities, isovalue, classify)
    if len(surface.vertices) and np.median(surface.probability) < _BLURRED:
        return extract(densities, isovalue, classify, "median")
    return surface


@cached
def _frame(sampling: Sampling) -> Frame:
    densities = densities_of(sampling)
    members, axes = densities.members, tuple(densities.source.axes)
    return Frame(members.grid, len(members), densities.shape, axes)


@cached(disk=False)
def densities_of(sampling: Sampling) -> DensityField:
    progress("Reading the members")
    members = sampling.field.members()
    if sampling.box is not None:
        members = _within(members, sampling.box)
    if sampling.of_mean:
        known = np.isfinite(members.values)
        with np.errstate(invalid="ignore"):
            mean = members.values.sum(axis=0, dtype=float, where=known) / known.sum(axis=0)
        members = Members(mean[None], members.grid, ("mean",), np.ones(1, bool), members.levels)
    return DensityField(members, sampling.model)


def _within(members: Members, box: Box) -> Members:
    grid = members.grid
    inside = grid.mask(box)
    rows, columns = np.flatnonzero(inside.any(axis=1)), np.flatnonzero(inside.any(axis=0))
    if min(len(rows), len(columns)) < 2:
        raise ValueError("The region holds too few grid points. Draw a larger one, or clear it.")
    rows = np.arange(rows[0], rows[-1] + 1)
    if grid.regular and grid.wraps:
        columns = columns[np.argsort((grid.x[columns] - box.west + 1e-6) % 360)]
        part = Grid(np.unwrap(grid.x[columns], period=360), grid.y[rows], on_globe=True)
    else:
        columns = np.arange(columns[0], columns[-1] + 1)
        across, down = (columns, rows) if grid.regular else (np.ix_(rows, columns),) * 2
        part = Grid(grid.x[across], grid.y[down], grid.on_globe)
    values = np.ascontiguousarray(members.values[..., rows[:, None], columns])
    return dataclasses.replace(members, values=values, grid=part)
