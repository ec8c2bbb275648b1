"""Surfaces of the dataset's wind: stream surfaces, and ridges of the Lyapunov exponent."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from compute.cache import cached
from compute.density import Lattice, as_surfaces, lyapunov_exponents, ridges, stream_surfaces
from dashboards import winds
from dashboards.jobs import progress
from dashboards.state import Slice, Unusable, wording
from dashboards.state.timeline import Timeline
from data_catalog.winds import VectorField, vector_fields

from .features import Feature, thinning_note
from .space import Space
from .state import State

if TYPE_CHECKING:
    from compute.lines import Flow

_MOST_BYTES = 400_000_000  # of wind in memory
_PARTICLES = 600_000  # of all members


@dataclass(frozen=True)
class WindPart:
    """The part of a flow that is to be read. ``field`` is its first component, at the start."""

    field: Slice
    vector: VectorField
    span: float = 0.0
    """How much time is needed from there on, or back. With none, the wind is held still."""

    @property
    def time_unit(self) -> float:
        return winds.time_unit(self.field.grid)


@dataclass(frozen=True, eq=False)
class Loaded:
    flow: Flow
    labels: tuple[str, ...]
    space: Space
    note: str


def wind_of(state: State) -> WindPart:
    shared = state.shared
    vectors = [
        vector
        for vector in vector_fields(shared.dataset)
        if not state.in_3d or "level" in vector.components(shared.dataset)[0].dims
    ]
    if not vectors:
        where = " on several levels" if state.in_3d else ""
        raise Unusable(f"This needs a wind or a current{where}, and the dataset has none.")
    return WindPart((shared.volume if state.in_3d else shared.field).of(vectors[0].u), vectors[0])


@cached(disk=False)
def load(wind: WindPart) -> Loaded:
    from compute.lines import Flow

    field = wind.field
    parts = list(wind.vector.components(field.ensemble, vertical=field.level is None))
    parts = parts if winds.can_rise(parts, field.grid) else parts[:2]
    u = parts[0]
    wanted: dict[str, Any] = {"time": _steps(Timeline.of(u), wind)}
    if field.level is not None and "level" in u.dims:
        wanted["level"] = int(
            abs(u["level"] - field.source["level"][field.level].item()).argmin("level")
        )
    size = 4 * len(parts) * u.isel(wanted, missing_dims="ignore").size
    stride = field.grid.stride_for(size / _MOST_BYTES)
    parts = winds.read(parts, field.without, stride, **wanted)
    present = np.isfinite(parts[0].to_numpy()).reshape(len(parts[0]), -1).any(axis=1)
    if not present.any():
        raise ValueError("No member has a wind at this time.")
    parts = [part if present.all() else part[present] for part in parts]
    notes = (
        "The wind is held still." * bool(wind.span and "time" not in parts[0].dims),
        "There is no vertical motion." * (len(parts) == 2 and field.level is None),
        thinning_note(stride),
    )
    labels = tuple(str(label) for label in parts[0]["member"].to_numpy())
    return Loaded(Flow(*parts), labels, Space.of_field(parts[0]), " ".join(filter(None, notes)))


def _steps(timeline: Timeline, wind: WindPart) -> int | slice:
    """The steps that cover the span, or the first alone where the data does not."""
    now = timeline.nearest(wind.field.timeline, wind.field.time)
    clock = winds.clock_of(timeline, wind.field.grid)
    if not wind.span or clock is None:
        return now
    steps = winds.steps_covering(clock, now, wind.span)
    return slice(steps.start, steps.stop) if 0 <= steps.start < steps.stop <= len(clock) else now


def usual_duration(state: State, wind: WindPart) -> float:
    """The time in which a brisk flow crosses half the grid, or for ridges a sixth."""
    return _crossing_time(_at_midtime(wind), 0.5 if state.source == "stream" else 0.17)


def _duration(state: State, wind: WindPart) -> float:
    duration = state.duration or usual_duration(state, wind)
    return duration if state.direction == "forward" else -duration


def _at_midtime(wind: WindPart) -> WindPart:
    """What is chosen from the data is chosen at one time for all."""
    return replace(wind, field=wind.field.at(time=len(wind.field.timeline) // 2))


@cached
def _crossing_time(wind: WindPart, share: float) -> float:
    read = load(wind).flow.wind
    speed = float(np.nanquantile(np.hypot(read.u[:5], read.v[:5]), 0.9)) * read.horizontal_factor
    if not speed > 0:
        raise ValueError("The flow stands still, so it has no surfaces.")
    return winds.crossing_time(read.grid, speed, share)


def _title(name: str, wind: WindPart, duration: float) -> tuple[str, str]:
    unit = " h" if wind.field.grid.on_globe else ""
    way = f"{wording.number(abs(duration))}{unit} {'forward' if duration > 0 else 'backward'}"
    level = "" if wind.field.level is None else wind.field.levels[wind.field.level]
    level = "" if level in wind.vector.title else level
    what = ", ".join(filter(None, (wind.vector.title, level)))
    return f"{what}: {name}, {way}", wind.field.subtitle


@dataclass(frozen=True)
class StreamSurfaces:
    wind: WindPart
    ends: tuple[tuple[float, ...], ...]
    """Of the seed line, as indices (level, y, x)."""
    duration: float

    @classmethod
    def of(cls, state: State) -> StreamSurfaces:
        wind = wind_of(state)
        space = load(wind).space
        names = wind.field.levels
        level = names.index(state.shared.level) if state.shared.level in names else len(names) // 2
        height = float(wind.field.source["level"][level])
        centre = [space.coordinate(0, height), 0.0, 0.0]
        for axis, given in ((1, state.seed_y), (2, state.seed_x)):
            if given is None:
                centre[axis] = _telling_seed(_at_midtime(wind), state.direction, height)[axis - 1]
            else:
                centre[axis] = space.coordinate(axis, given)
        last = np.array([knots[-1] for knots, _ in space.knots])
        reach = np.eye(3)["zyx".index(state.rake)] * last * state.rake_length / 200
        ends = np.clip([centre - reach, centre + reach], 0, last)
        return cls(wind, tuple(map(tuple, ends.tolist())), _duration(state, wind))

    def make(self) -> Feature:
        loaded = load(self.wind)
        ends = np.array(self.ends)
        levels = loaded.space.shown(0, ends[:, 0]).clip(*np.sort(loaded.space.knots[0][1])[[0, -1]])
        first, last = np.c_[loaded.space.on_map(ends), levels]
        if loaded.flow.grid.on_globe and not loaded.flow.grid.regular:
            last[0] = first[0] + (last[0] - first[0] + 180) % 360 - 180
        progress("Tracing the stream surfaces")
        meshes = stream_surfaces(
            loaded.flow, first, last, duration=self.duration * self.wind.time_unit
        )
        if not any(len(triangles) for _, triangles in meshes):
            raise ValueError("The flow leaves the data at once. Move the seed, or turn back.")
        return Feature(as_surfaces(meshes), loaded.labels, loaded.space, loaded.note)

    def words(self, state: State) -> tuple[str, str]:
        return _title("stream surfaces", self.wind, self.duration)


@cached
def _telling_seed(wind: WindPart, direction: str, level: float) -> tuple[float, float]:
    """The row and column from which the members' lines part most."""
    from compute.lines import suggest_seed

    flow = load(wind).flow
    progress("Looking for the place where the members part")
    duration = _crossing_time(wind, 0.5) * wind.time_unit * (1 if direction == "forward" else -1)
    levels = np.asarray(flow.wind.levels)
    level = float(np.clip(level, levels.min(), levels.max()))
    row, column = flow.grid.to_indices(*suggest_seed(flow, duration=duration, level=level)[:2])
    return float(row), float(column)


@dataclass(frozen=True)
class Ridges:
    wind: WindPart
    percentile: int

    @classmethod
    def of(cls, state: State) -> Ridges:
        wind = wind_of(state)
        return cls(replace(wind, span=_duration(state, wind)), state.least)

    def make(self) -> Feature:
        loaded = load(self.wind)
        if min(len(knots) for knots, _ in loaded.space.knots) < 3:
            raise ValueError("Ridges need three levels, rows and columns or more. Try the map.")
        seeds, exponents = _exponents(self.wind)
        if not np.isfinite(exponents).any():
            raise ValueError("All particles leave the data in that time. Shorten the duration.")
        least = float(np.nanpercentile(exponents, self.percentile))
        meshes: list[tuple[Any, Any]] = []
        for member in exponents:
            progress("Finding the ridges", len(meshes) / len(exponents))
            vertices, faces = ridges(member, least)
            meshes.append((vertices * seeds.spacing, faces))
        if not any(len(faces) for _, faces in meshes):
            raise ValueError("There is no ridge so strong. Let weaker ones count.")
        return Feature(as_surfaces(meshes), loaded.labels, loaded.space, loaded.note)

    def words(self, state: State) -> tuple[str, str]:
        return _title("FTLE ridges", self.wind, self.wind.span)


@cached
def _exponents(wind: WindPart) -> tuple[Lattice, Any]:
    loaded = load(wind)
    cells = np.array([len(knots) - 1 for knots, _ in loaded.space.knots])
    counts = np.maximum(cells + 1, 5)
    finer = min((_PARTICLES / len(loaded.labels) / counts.prod()) ** 0.5, 4)
    counts[-2:] = np.maximum(counts[-2:] * finer, 5)
    seeds = Lattice.spanning(counts, np.c_[0 * cells, cells])
    progress("Following particles")
    steps = int(np.clip(4 * abs(wind.span) / _crossing_time(replace(wind, span=0), 0.1), 6, 60))
    duration = wind.span * wind.time_unit
    return seeds, lyapunov_exponents(loaded.flow, seeds, duration=duration, steps=steps)
