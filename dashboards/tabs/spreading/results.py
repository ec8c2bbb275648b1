"""What the Spreading tab computes, from its state."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from compute import spreading
from compute.backend import threads
from compute.cache import cached
from compute.grid import Box, Floats
from compute.spreading import RegionStability, Samples, SpreadingCurve, Step, Track
from dashboards.jobs import progress
from dashboards.state import Slice
from data_catalog.errors import DataError

from .state import State

_MOST_RUNGS = 8192


@dataclass(frozen=True)
class Ladder:
    """Round isovalues that all times share: each uses the rungs that its own values reach."""

    step: float
    origin: float

    def covering(self, low: float, high: float) -> Floats:
        first, last = (
            math.floor((low - self.origin) / self.step),
            math.ceil((high - self.origin) / self.step),
        )
        every = math.ceil((last - first + 3) / _MOST_RUNGS)
        return self.origin + self.step * np.arange(first - every, last + 2 * every, every)


def ladder(state: State) -> Ladder:
    """Steps that are round in the unit on display."""
    unit, field = state.shared.unit, at_step(state, 0)
    rough = _usual_span(field) * unit.scale / state.resolution
    power = 10 ** math.floor(math.log10(rough))
    step = min((power * m for m in (1, 2, 2.5, 5, 10)), key=lambda it: abs(math.log(it / rough)))
    return Ladder(step / unit.scale, -unit.offset / unit.scale)


def at_step(state: State, step: int) -> Slice:
    """The field at a given time, without following the time on view."""
    series = state.shared.series
    return series.at(time=step, level=series.levels.index(state.shared.level))


def scope(state: State) -> Box | None:
    """The region whose curve gives the isovalues: None for the whole map."""
    return region(state) if state.isovalues_from == "region" else None


def curve(state: State) -> SpreadingCurve:
    return _step(state.shared.field, ladder(state), scope(state)).curve


def suggestions(state: State) -> tuple[Box, ...]:
    return _suggestions(state.shared.field, ladder(state))


def region(state: State) -> Box:
    """The shared region, or else the first suggestion."""
    box = state.shared.region or next(iter(suggestions(state)), None)
    if box is None:
        raise ValueError("The members agree everywhere, so no region stands out.")
    return box


def stability(state: State) -> RegionStability:
    return _stability(state.shared.field, ladder(state), region(state))


@dataclass(frozen=True)
class History:
    """What decides the curves and tracks of all times. The time on view does not."""

    field: Slice
    rungs: Ladder
    box: Box | None
    discount: float
    smoothing: int

    def steps(self, count: int | None = None) -> tuple[Step | None, ...]:
        """The first times, or all: None for one with no curve, as where a field starts constant."""
        return _steps(self.field, self.rungs, self.box, count or len(self.field.timeline))


def history(state: State) -> History:
    return History(at_step(state, 0), ladder(state), scope(state), state.discount, state.smoothing)


def tracks(state: State) -> tuple[Track, ...]:
    return _tracks(history(state))


@cached
def _usual_span(field: Slice) -> float:
    """The range of values at the middle time, or at the nearest one that has any."""
    count = len(field.timeline)
    *others, last = sorted(range(count), key=lambda time: abs(time - count // 2))
    for time in others:
        try:
            return float(np.ptp(spreading.value_range(field.at(time=time).members().values)))
        except DataError:
            raise
        except ValueError:
            continue
    return float(np.ptp(spreading.value_range(field.at(time=last).members().values)))


@cached(disk=False)
def _samples(field: Slice, rungs: Ladder) -> Samples:
    members = field.members(at_least=2)
    return spreading.sample(
        members.values, members.grid, rungs.covering(*spreading.value_range(members.values))
    )


@cached
def _step(field: Slice, rungs: Ladder, box: Box | None) -> Step:
    return spreading.step_of(_samples(field, rungs), box)


def _step_if_any(field: Slice, rungs: Ladder, box: Box | None) -> Step | None:
    try:
        return _step(field, rungs, box)
    except DataError:
        raise
    except ValueError:
        return None


@cached
def _suggestions(field: Slice, rungs: Ladder) -> tuple[Box, ...]:
    return spreading.recommended_regions(_samples(field, rungs))


@cached
def _stability(field: Slice, rungs: Ladder, box: Box) -> RegionStability:
    return spreading.region_stability(_samples(field, rungs), box)


@cached(disk=False)
def _steps(field: Slice, rungs: Ladder, box: Box | None, count: int) -> tuple[Step | None, ...]:
    """Two at a time, so that one is read while the other is counted."""
    found: list[Step | None] = []
    pool = ThreadPoolExecutor(min(2, threads()), "steps")
    try:
        progress("Reading the times", 0)
        for step in pool.map(lambda at: _step_if_any(field.at(time=at), rungs, box), range(count)):
            found.append(step)
            progress("Reading the times", len(found) / len(field.timeline))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return tuple(found)


@cached
def _tracks(past: History) -> tuple[Track, ...]:
    return spreading.extreme_tracks(past.steps(), past.discount, past.smoothing)
