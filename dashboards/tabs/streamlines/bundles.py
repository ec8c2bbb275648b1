"""A bundle of lines: those from one seed, or a storm's tracks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from compute.cache import cached, key_of
from compute.grid import Floats
from dashboards.state import wording
from data_catalog.units import pretty

from .state import Place, State
from .winds import Request, best_seed, request_of, steps_needed

SEGMENTS = 96
MOST_LINES = 6_000
_LINES_OF_A_FEW = 48  # that jittered seeds make up, where there are under three members
# A kilometre of height counts as 100 km, about N/f in the troposphere, where 1 hPa is about 15 m.
_KILOMETRES_A_LEVEL = {"hPa": 1.5, "Pa": 0.015, "m": 0.1, "km": 100.0}


@dataclass(frozen=True, eq=False)
class Bundle:
    lines: Floats
    """(line, vertex, coordinate), NaN where a line has no vertex."""
    members: tuple[str, ...]
    """Each line's member."""
    times: Floats
    """Each vertex's time: in hours on the globe, and negative when tracing backward."""
    alive: NDArray[np.bool_]
    """(line, vertex): whether the line has begun and not yet ended."""
    on_globe: bool = True
    vertical_scale: float = 1.0
    levels: tuple[float, float] | None = None

    @cached_property
    def cache_key(self) -> str:
        return key_of(
            self.lines, self.members, self.times, self.on_globe, self.vertical_scale, self.levels
        )

    def vertex(self, time: float) -> float:
        """The fractional vertex at a time, whatever its sign."""
        order = np.abs(self.times) if self.times[-1] < 0 else self.times
        return float(np.interp(abs(time), order, np.arange(len(order))))

    def when(self, time: float) -> str:
        """As in "+24 h"."""
        sign = "+" if time > 0 else ""
        if not self.on_globe:
            return f"t {sign}{wording.number(time)}"
        in_days = abs(self.times[-1]) > 720
        return sign + (f"{wording.number(time / 24)} d" if in_days else f"{wording.number(time)} h")


@dataclass(frozen=True, eq=False)
class Storm:
    """One forecast of a storm."""

    bundle: Bundle
    tracks: xr.Dataset
    references: xr.Dataset
    ensemble_size: int
    """The members in use, also those that never had the storm."""
    hours: Floats
    """Of every step, also past the bundle's end."""


def seeds_of(state: State) -> tuple[Place, ...]:
    if state.seeds:
        return tuple(seed[:2] for seed in state.seeds)
    return (best_seed(seed_request(state), state.shared.region),)


def seed_request(state: State) -> Request:
    """The request at the time when the seed was chosen, so that it stays put as time moves on."""
    try:
        return request_of(state, state.seed_time)
    except ValueError:  # no trajectory starts then
        return request_of(state)


def copies_of(state: State, members: int) -> int:
    usual = 1 if members >= 3 else _LINES_OF_A_FEW // members
    return max(1, min(state.copies or usual, MOST_LINES // members))


def bundle_from(state: State, seed: Place, request: Request | None = None) -> Bundle:
    request = request or request_of(state)
    copies = copies_of(state, len(request.wind.members))
    weight = state.height_weight if request.vertical else 1.0
    return _traced(request, seed, copies, state.jitter if copies > 1 else 0.0, weight)


def storm_of(state: State) -> Storm:
    shared = state.shared
    forecast = (shared.storm, shared.start, shared.model)
    arguments = _Keyed(shared.dataset), forecast, frozenset(shared.members_off)
    storm = _storm(*arguments, state.duration)
    if state.duration is None and len(storm.bundle.times) <= shared.time < len(storm.hours):
        return _storm(*arguments, float(storm.hours[shared.time]))
    return storm


@cached
def _traced(request: Request, seed: Place, copies: int, jitter: float, weight: float) -> Bundle:
    wind = request.wind
    traces = request.flow.lines_from(
        request.seed(seed),
        steps=SEGMENTS,
        substeps=-(-steps_needed(request) // SEGMENTS),
        copies=copies,
        jitter=jitter / request.stride,
        **request.timing,
    )
    levels, scale = None, 1.0
    if request.vertical and wind.levels is not None:
        levels = (float(wind.levels.min()), float(wind.levels.max()))
        if wind.grid.on_globe:
            units = pretty(wind.level_attrs.get("units"))
            scale = _KILOMETRES_A_LEVEL.get(units, 1000 / (levels[1] - levels[0]))
    return Bundle(
        traces.lines.reshape(-1, *traces.lines.shape[2:]),
        tuple(member for member in wind.members for _ in range(copies)),
        np.linspace(0, request.duration, SEGMENTS + 1),
        np.arange(SEGMENTS + 1) < traces.reached.reshape(-1, 1),
        wind.grid.on_globe,
        scale * weight,
        levels,
    )


@dataclass(frozen=True)
class _Keyed:
    tracks: Any

    @property
    def cache_key(self) -> str:
        return str(self.tracks.identity)


@cached(disk=False)
def _storm(
    dataset: _Keyed, forecast: tuple[str, str, str], without: frozenset[str], duration: float | None
) -> Storm:
    whole = dataset.tracks.select(*forecast)
    tracks = whole.isel(member=~np.isin(whole["member"].astype(str), list(without)))
    places = np.stack([tracks["longitude"], tracks["latitude"]], axis=-1)
    fixed = np.isfinite(places).all(axis=-1)
    if not fixed.any():
        raise ValueError("No member in use has this storm. Switch some on in the strip below.")
    hours = tracks["lead"].to_numpy() / np.timedelta64(1, "h")
    if len(hours) < 2:
        raise ValueError("This forecast has one position a member, and so no tracks.")
    alive = (
        np.maximum.accumulate(fixed, axis=1)
        & np.maximum.accumulate(fixed[:, ::-1], axis=1)[:, ::-1]
    )
    counts = alive.sum(axis=0)
    # Tracks that have ended stand still, which would soon outweigh how the others differ.
    last = np.flatnonzero(counts >= 0.9 * counts.max())[-1]
    if duration is not None:
        last = np.searchsorted(hours, duration + 1e-6) - 1
    stop = max(last, 1) + 1
    members = tuple(map(str, tracks["member"].to_numpy()))
    size = max(whole.attrs["ensemble_size"], whole.sizes["member"]) - (
        whole.sizes["member"] - len(members)
    )
    bundle = Bundle(places[:, :stop], members, hours[:stop], alive[:, :stop])
    return Storm(bundle, tracks, dataset.tracks.references(*forecast), size, hours)
