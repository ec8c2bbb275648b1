"""A dataset's wind as the tabs that trace it need it: its clock, its values, a usual duration."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from compute.grid import EARTH_RADIUS, Floats, Grid

from .jobs import progress
from .state.slices import in_use
from .state.timeline import Timeline

_HOURS = (1, 2, 3, 6, 12, 18, 24, 36, 48, 72, 96, 120, 168, 240, 360, 720, 1440, 2160, 4320, 8640)
_WIDEST = 1.2e7  # metres of a map that count towards a line's length


def time_unit(grid: Grid) -> float:
    """Durations are in hours on the globe."""
    return 3600.0 if grid.on_globe else 1.0


def clock_of(timeline: Timeline, grid: Grid) -> Floats | None:
    """Each step's time since the first: None where the steps cannot carry trajectories."""
    if timeline.valid is None or len(timeline) < 2:
        return None
    elapsed = timeline.valid - timeline.valid[0]
    if timeline.valid.dtype.kind in "fiu":
        return None if grid.on_globe else elapsed.astype(float)
    return pd.to_timedelta(elapsed).total_seconds().to_numpy() / time_unit(grid)


def steps_covering(clock: Floats, step: int, duration: float) -> range:
    """The steps that a trajectory from one needs. They pass the clock's ends if it does."""
    early, late = sorted((clock[step], clock[step] + duration))
    slack = 1e-9 * clock[-1]
    first = int(np.searchsorted(clock, early + slack, "right")) - 1
    return range(first, max(int(np.searchsorted(clock, late - slack)), first + 1) + 1)


def crossing_time(grid: Grid, speed: float, share: float) -> float:
    """A round duration in which a flow crosses about that share of the grid."""
    if not grid.on_globe:
        return float(f"{share * max(np.ptp(grid.x), np.ptp(grid.y)) / speed:.1g}")
    width = min(max(grid.shape) * EARTH_RADIUS * np.radians(grid.cell[1]), _WIDEST)
    hours = share * width / speed / time_unit(grid)
    return float(min(_HOURS, key=lambda option: abs(np.log(option / hours))))


def can_rise(components: Sequence[xr.DataArray], grid: Grid) -> bool:
    """Whether there is a vertical motion in units that fit the levels."""
    from compute.lines import vertical_factor

    try:
        return len(components) == 3 and bool(vertical_factor(components[2], grid.on_globe))
    except ValueError:
        return False


def read(
    components: Sequence[xr.DataArray],
    without: Collection[str],
    stride: int,
    **indices: Any,
) -> list[xr.DataArray]:
    """A part of the components for the members in use, read step by step."""
    indices["member"] = in_use(map(str, components[0]["member"].to_numpy()), without)
    indices["y"] = indices["x"] = slice(None, None, stride)
    parts = [part.isel(indices, missing_dims="ignore") for part in components]
    return [part.copy(deep=False, data=_values(part)) for part in parts]


def _values(part: xr.DataArray) -> NDArray[np.float32]:
    steps = part.sizes.get("time", 1)
    if steps == 1:
        progress("Reading the wind")
        return np.require(part.to_numpy(), np.float32, ("C", "W"))
    values = np.empty(part.shape, np.float32)
    for step in range(steps):
        progress("Reading the wind", step / steps)
        values[:, step] = part[:, step].to_numpy()
    return values
