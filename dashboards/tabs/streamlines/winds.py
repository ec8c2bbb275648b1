"""From the dataset's wind to a flow in memory, and what is chosen from it: a length and a seed."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compute.cache import cached
from compute.grid import EARTH_RADIUS, Box, Floats, Grid
from compute.lines import Flow, suggest_seed
from dashboards import winds
from dashboards.jobs import progress
from dashboards.state import Slice, Unusable, wording
from dashboards.state.slices import in_use, usual_level
from dashboards.state.timeline import Timeline
from data_catalog.winds import VectorField, vector_fields

from .state import Place, State

MOST_BYTES = 450_000_000  # of wind in memory; beyond this, grid points are skipped


@dataclass(frozen=True, eq=False)
class Wind:
    """A flow of the dataset, not yet read. Durations are in hours on the globe."""

    series: Slice
    field: VectorField
    grid: Grid
    timeline: Timeline
    clock: Floats | None
    members: tuple[str, ...]
    level_names: tuple[str, ...]
    levels: Floats | None
    level_attrs: dict[str, Any]
    can_rise: bool

    @property
    def cache_key(self) -> tuple[Any, ...]:
        return self.series, self.field


@dataclass(frozen=True)
class Request:
    """The part of a wind that lines from one time and level need."""

    wind: Wind
    time: int
    level: int
    duration: float = 0.0
    """Negative when tracing backward."""
    changing: bool = False
    vertical: bool = False

    @property
    def steps(self) -> range:
        """The time steps to read."""
        if not self.changing or self.wind.clock is None:
            return range(self.time, self.time + 1)
        return winds.steps_covering(self.wind.clock, self.time, self.duration)

    @property
    def stride(self) -> int:
        """Every how many grid points are read."""
        wind = self.wind
        layers = 3 * len(wind.level_names) if self.vertical else 2
        size = 4 * layers * len(self.steps) * len(wind.members) * np.prod(wind.grid.shape)
        return wind.grid.stride_for(size / MOST_BYTES)

    @property
    def flow(self) -> Flow:
        return _flow(self.wind, self.steps, None if self.vertical else self.level, self.stride)

    @property
    def timing(self) -> dict[str, Any]:
        """The duration and the start, as `Flow` takes them."""
        unit, clock = winds.time_unit(self.wind.grid), self.wind.clock
        start = (
            clock[self.time] - clock[self.steps[0]] if self.changing and clock is not None else 0
        )
        return {"duration": self.duration * unit, "start": start * unit}

    def seed(self, place: Place) -> tuple[float, ...]:
        levels = self.wind.levels
        return (
            (*place[:2], levels[self.level]) if self.vertical and levels is not None else place[:2]
        )


def wind_of(state: State) -> Wind:
    if state.shared.kind != "ensemble":
        raise Unusable.without_fields(state.shared.kind)
    if state.wind is None:
        raise Unusable(
            "Lines need a wind, a current, geopotential height or storm tracks, "
            "and this dataset has none."
        )
    shared = state.shared
    return _wind(Slice(shared.dataset, state.wind, without=frozenset(shared.members_off)))


def request_of(state: State, time: int | None = None) -> Request:
    """What the settings ask for, at the time on view or at another step of the shared timeline."""
    wind, shared = wind_of(state), state.shared
    shown, names = shared.timeline, wind.level_names
    level = names.index(shared.level) if shared.level in names else usual_level(names)
    here, at_seed_time = (
        wind.timeline.nearest(shown, min(index, len(shown) - 1))
        for index in (shared.time if time is None else time, state.seed_time or 0)
    )
    duration = state.duration or usual_duration(Request(wind, at_seed_time, level))
    backward = state.direction == "backward"
    changing = state.motion == "trajectories" and wind.clock is not None
    if changing and wind.clock is not None:
        left = wind.clock[here] if backward else wind.clock[-1] - wind.clock[here]
        if left <= 0:
            end, cure = (
                ("first", "forward, or go to a later")
                if backward
                else ("last", "backward, or go to an earlier")
            )
            raise ValueError(f"This is the {end} time of the data. Trace {cure} time.")
        duration = min(duration, float(left))
    vertical = state.vertical and wind.can_rise
    return Request(wind, here, level, -duration if backward else duration, changing, vertical)


def speeds(request: Request) -> NDArray[np.float32]:
    """The members' mean speed at the request's time and level: m/s, or grid units in the plane."""
    return _speeds(Request(request.wind, request.time, request.level))


@cached
def usual_duration(request: Request) -> float:
    """A round time in which a brisk flow crosses almost half of the grid."""
    grid, moving = request.wind.grid, speeds(request)
    moving = moving[moving > 0]
    if not moving.size:
        return 24.0 if grid.on_globe else 1.0
    return winds.crossing_time(grid, float(np.quantile(moving, 0.8)), 0.45)


def steps_needed(request: Request) -> int:
    """So many Runge-Kutta steps that the strongest flow moves about a cell in each."""
    grid, speed = request.wind.grid, speeds(request)
    cell = EARTH_RADIUS * np.radians(grid.cell[1]) if grid.on_globe else min(grid.cell)
    way = np.max(speed, initial=0, where=np.isfinite(speed)) * abs(request.timing["duration"])
    return int(np.clip(way / cell, 1, 3000))


@cached
def best_seed(request: Request, region: Box | None) -> Place:
    """Chosen on the seed's level, as 3D flows take long to read."""
    request = replace(request, vertical=False)
    flow = request.flow
    progress("Looking for the place where the members part")
    steps = int(np.clip(steps_needed(request) / 3, 16, 64))
    x, y = suggest_seed(flow, steps=steps, region=region, **request.timing)
    return float(x), float(y)


@cached(disk=False)
def _wind(series: Slice) -> Wind:
    field = next(field for field in vector_fields(series.ensemble) if field.u == series.variable)
    parts = field.components(series.ensemble)
    u, grid = parts[0], Grid.of(parts[0])
    labels = [str(label) for label in u["member"].to_numpy()]
    members = tuple(itertools.compress(labels, in_use(labels, series.without)))
    can_rise = winds.can_rise(parts, grid)
    level = u["level"] if "level" in u.dims or "level" in u.coords else None
    names = ("",) if level is None else tuple(map(wording.level, level if level.ndim else [level]))
    levels = level.to_numpy().astype(float) if level is not None and can_rise else None
    timeline = Timeline.of(u)
    attrs = {} if level is None else dict(level.attrs)
    clock = winds.clock_of(timeline, grid)
    return Wind(series, field, grid, timeline, clock, members, names, levels, attrs, can_rise)


@cached(disk=False)
def _flow(wind: Wind, steps: range, level: int | None, stride: int) -> Flow:
    """`level=None` reads all levels, and the vertical motion."""
    parts = winds.read(
        wind.field.components(wind.series.ensemble)[: 3 if level is None else 2],
        wind.series.without,
        stride,
        time=slice(steps.start, steps.stop),
        level=slice(None) if level is None else level,
    )
    return Flow(*parts)


@cached
def _speeds(request: Request) -> NDArray[np.float32]:
    wind = _flow(request.wind, request.steps, request.level, 1).wind
    total, count = np.zeros((2, *wind.grid.shape), np.float32)
    for u, v in zip(wind.u[:, 0, 0], wind.v[:, 0, 0], strict=True):
        speed = np.sqrt(u * u + v * v)
        known = np.isfinite(speed)
        total += np.where(known, speed, 0)
        count += known
    return total * np.float32(wind.horizontal_factor) / np.where(count, count, np.nan)
