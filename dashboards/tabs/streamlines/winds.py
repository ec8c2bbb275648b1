"""From the dataset's wind to a flow in memory, and what is chosen from it: a length and a seed."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from compute.cache import cached
from compute.grid import EARTH_RADIUS, Box, Floats, Grid
from compute.lines import Flow, suggest_seed, vertical_factor
from dashboards.jobs import progress
from dashboards.state import Slice, Unusable, wording
from dashboards.state.timeline import Timeline
from data_catalog.winds import VectorField, vector_fields

from .state import Place, State

MOST_BYTES = 450_000_000  # of wind in memory; beyond this, grid points are skipped
_HOURS = (1, 2, 3, 6, 12, 18, 24, 36, 48, 72, 96, 120, 168, 240, 360, 720, 1440, 2160, 4320, 8640)
_LONGEST_LINE = 5.5e6  # metres


@dataclass(frozen=True, eq=False)
class Wind:
    """A flow of the dataset, not yet read. Durations are in hours on the globe."""

    series: Slice
    field: VectorField
    grid: Grid
    timeline: Timeline
    clock: Floats | None
    """Each step's time since the first: None where the steps cannot carry trajectories."""
    members: tuple[str, ...]
    level_names: tuple[str, ...]
    levels: Floats | None
    level_attrs: dict[str, Any]
    can_rise: bool

    @property
    def cache_key(self) -> tuple[Any, ...]:
        return self.series, self.field

    @property
    def time_unit(self) -> float:
        return 3600.0 if self.grid.on_globe else 1.0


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
        clock = self.wind.clock
        early, late = sorted((clock[self.time], clock[self.time] + self.duration))
        slack = 1e-9 * clock[-1]
        first = int(np.searchsorted(clock, early + slack, "right")) - 1
        return range(first, max(int(np.searchsorted(clock, late - slack)), first + 1) + 1)

    @property
    def stride(self) -> int:
        """Every how many grid points are read."""
        wind = self.wind
        layers = 3 * len(wind.level_names) if self.vertical else 2
        size = 4 * layers * len(self.steps) * len(wind.members) * np.prod(wind.grid.shape)
        least = int(np.ceil(np.sqrt(size / MOST_BYTES)))
        # A grid that goes round the globe must still do so.
        fitting = (
            n
            for n in range(least, 2 * least + 1)
            if not wind.grid.wraps or wind.grid.shape[1] % n == 0
        )
        return next(fitting, least)

    @property
    def flow(self) -> Flow:
        return _flow(self.wind, self.steps, None if self.vertical else self.level, self.stride)

    @property
    def timing(self) -> dict[str, Any]:
        """The duration and the start, as `Flow` takes them."""
        unit, clock = self.wind.time_unit, self.wind.clock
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
    usual = names.index("500 hPa") if "500 hPa" in names else len(names) // 2
    level = names.index(shared.level) if shared.level in names else usual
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
    speed = float(np.quantile(moving, 0.8))
    if not grid.on_globe:
        return float(f"{0.5 * max(np.ptp(grid.x), np.ptp(grid.y)) / speed:.1g}")
    width = max(grid.shape) * EARTH_RADIUS * np.radians(grid.cell[1])
    hours = min(0.45 * width, _LONGEST_LINE) / speed / 3600
    return float(min(_HOURS, key=lambda option: abs(np.log(option / hours))))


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
    members = tuple(
        label for label in map(str, u["member"].to_numpy()) if label not in series.without
    )
    if not members:
        raise ValueError("All members are switched off. Switch some on in the strip below.")
    try:
        can_rise = len(parts) == 3 and bool(vertical_factor(parts[2], grid.on_globe))
    except ValueError:
        can_rise = False
    level = u["level"] if "level" in u.dims or "level" in u.coords else None
    names = ("",) if level is None else tuple(map(wording.level, level if level.ndim else [level]))
    levels = level.to_numpy().astype(float) if level is not None and can_rise else None
    timeline = Timeline.of(u)
    attrs = {} if level is None else dict(level.attrs)
    return Wind(
        series,
        field,
        grid,
        timeline,
        _clock(timeline, grid),
        members,
        names,
        levels,
        attrs,
        can_rise,
    )


def _clock(timeline: Timeline, grid: Grid) -> Floats | None:
    if timeline.valid is None or len(timeline) < 2:
        return None
    elapsed = timeline.valid - timeline.valid[0]
    if timeline.valid.dtype.kind in "fiu":
        return None if grid.on_globe else elapsed.astype(float)
    return pd.to_timedelta(elapsed).total_seconds().to_numpy() / (3600 if grid.on_globe else 1)


@cached(disk=False)
def _flow(wind: Wind, steps: range, level: int | None, stride: int) -> Flow:
    """`level=None` reads all levels, and the vertical motion."""
    wanted = {
        "member": [
            label not in wind.series.without
            for label in map(str, _components(wind)[0]["member"].to_numpy())
        ],
        "time": slice(steps.start, steps.stop),
        "level": slice(None) if level is None else level,
        "y": slice(None, None, stride),
        "x": slice(None, None, stride),
    }
    parts = [
        part.isel(wanted, missing_dims="ignore")
        for part in _components(wind)[: 3 if level is None else 2]
    ]
    values = [np.empty(part.shape, np.float32) for part in parts]
    for step, (part, into) in itertools.product(range(len(steps)), zip(parts, values, strict=True)):
        progress("Reading the wind", step / len(steps) if len(steps) > 1 else None)
        at = (slice(None), step) if "time" in part.dims else ...
        into[at] = part[at].to_numpy()
    return Flow(
        *(part.copy(deep=False, data=data) for part, data in zip(parts, values, strict=True))
    )


def _components(wind: Wind) -> tuple[xr.DataArray, ...]:
    return wind.field.components(wind.series.ensemble)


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
