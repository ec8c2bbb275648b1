"""The boundary of tracing: a wind's components are checked here, and become plain arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from ..grid import Floats, Grid
from . import _units

Component = NDArray[np.floating[Any]]


@dataclass(frozen=True, eq=False)
class Wind:
    """Components as (member, time, level, row, column), in the units that they came in."""

    u: Component
    v: Component
    w: Component | None
    grid: Grid
    levels: Floats | None = None
    times: Floats | None = None
    """Time since the first: in seconds, unless the times are plain numbers."""
    first_time: Any = None
    horizontal_factor: float = 1.0
    """From `u` and `v` to metres a second, or in the plane to the grid's units."""
    vertical_factor: float = 1.0
    """From `w` to the levels' units a second."""

    def elapsed(self, time: Any) -> float:
        """How long after the wind's first time `time` is."""
        if self.times is None:
            raise ValueError("A start time needs a wind of several times, and this has one.")
        if isinstance(self.first_time, np.datetime64):
            time = np.datetime64(time)
        return float(_since(np.array([time]), self.first_time)[0])


def read_wind(u: Any, v: Any, w: Any = None) -> Wind:
    parts = [part for part in (u, v, w) if part is not None]
    if not all(isinstance(part, xr.DataArray) for part in parts):
        if any(isinstance(part, xr.DataArray) for part in parts):
            raise ValueError("The wind's components must be all DataArrays or all plain arrays.")
        values = _values(parts, has_time=False)
        levels = np.arange(values[0].shape[2], dtype=float) if np.ndim(u) == 4 else None
        grid = Grid.of_shape(*values[0].shape[-2:])
        return Wind(values[0], values[1], None if w is None else values[2], grid, levels)

    parts = _aligned([_ordered(part) for part in parts])
    u, grid = parts[0], Grid.of(parts[0])
    has_time = "time" in u.dims
    level = u[u.dims[-3]] if u.ndim - has_time == 4 else None
    values = _values([part.to_numpy() for part in parts], has_time)
    if grid.regular:
        _monotonic(grid.x, "columns")
        _monotonic(grid.y, "rows")
    times = _since(u["time"].to_numpy(), u["time"].to_numpy()[0]) if has_time else None
    per_second = grid.on_globe or _units.metres_a_second(str(u.attrs.get("units", "")))
    if has_time and per_second and not _in_seconds(u["time"]):
        raise ValueError("Pathlines in this flow need times that are dates, or in seconds.")
    if times is not None and not (np.diff(times) > 0).all():
        raise ValueError("The wind's times must rise.")
    return Wind(
        values[0],
        values[1],
        None if w is None else values[2],
        grid,
        None if level is None else _monotonic(level.to_numpy().astype(float), "levels"),
        times,
        u["time"].to_numpy()[0] if has_time else None,
        _horizontal_factor(u, parts[1], grid.on_globe),
        1.0 if w is None else vertical_factor(parts[2], grid.on_globe),
    )


def _ordered(part: xr.DataArray) -> xr.DataArray:
    if part.sizes.get("time") == 1:
        part = part.isel(time=0)
    space = [
        name for name in ("latitude", "lat", "y", "longitude", "lon", "x") if name in part.dims
    ]
    leading = [name for name in ("time", "level") if name in part.dims]
    if "member" not in part.dims and part.ndim - len(leading) == 2:
        part = part.expand_dims("member")
    members = "member" if "member" in part.dims else part.dims[part.dims[0] == "time"]
    order = dict.fromkeys([members, *leading])
    return part.transpose(*order, ..., *(space if len(space) == 2 else ()))


def _aligned(parts: list[xr.DataArray]) -> list[xr.DataArray]:
    """The components on the members, times and levels that they share."""
    first = parts[0]
    for other in parts[1:]:
        if other.dims != first.dims:
            raise ValueError(
                f"The wind's components differ in dimensions: {first.dims} and {other.dims}."
            )
        for name in first.coords.keys() & other.coords.keys() & {"time", "level"}:
            at = first[name].to_numpy(), other[name].to_numpy()
            if not at[0].ndim and not at[1].ndim and at[0] != at[1]:
                raise ValueError(f"The wind's components differ in {name}: {at[0]} and {at[1]}.")
        grids = Grid.of(first), Grid.of(other)
        if grids[0].shape != grids[1].shape or not all(
            np.allclose(getattr(grids[0], axis), getattr(grids[1], axis), equal_nan=True)
            for axis in "xy"
        ):
            raise ValueError("The wind's components lie on different grids: regrid them to one.")
    shared = xr.align(*parts, join="inner", copy=False, exclude=first.dims[-2:])
    for name, size in shared[0].sizes.items():
        if size == 0:
            raise ValueError(f"The wind's components have no {name} in common.")
    return [_ordered(part) for part in shared]


def _values(parts: list[Any], has_time: bool) -> list[Component]:
    arrays = [np.ma.asanyarray(part) for part in parts]  # which keeps the masks of a list
    shape = arrays[0].shape
    if any(array.shape != shape for array in arrays):
        raise ValueError(f"The wind's components differ in shape: {[a.shape for a in arrays]}.")
    if any(array.dtype.kind not in "fiu" for array in arrays):
        raise ValueError("The wind must hold real numbers.")
    space = len(shape) - 1 - has_time
    if space not in (2, 3) or 0 in shape or min(shape[-2:]) < 2:
        raise ValueError(
            f"A wind is its members, then 2D or 3D space of at least 2 × 2 points, not {shape}."
        )
    if space == 2 and len(arrays) == 3:
        raise ValueError("Vertical motion needs several levels, and the wind has one.")
    dtype = np.float32 if all(array.dtype == np.float32 for array in arrays) else np.float64
    whole = (shape[0], shape[1] if has_time else 1, shape[-3] if space == 3 else 1, *shape[-2:])
    return [
        np.ascontiguousarray(np.ma.filled(array.astype(dtype, copy=False), np.nan)).reshape(whole)
        for array in arrays
    ]


def _monotonic(axis: Floats, name: str) -> Floats:
    steps = np.diff(axis)
    if not ((steps > 0).all() or (steps < 0).all()):
        raise ValueError(f"The wind's {name} must be in rising or falling order.")
    return axis


def _in_seconds(time: xr.DataArray) -> bool:
    units = str(time.attrs.get("units", "s")).split(" since")[0]
    return time.dtype.kind not in "fiu" or units in ("s", "sec", "second", "seconds")


def _since(times: NDArray[Any], first: Any) -> Floats:
    if times.dtype.kind in "fiu":
        return (times - first).astype(float)
    return pd.to_timedelta(times - first).total_seconds().to_numpy()


def _horizontal_factor(u: xr.DataArray, v: xr.DataArray, on_globe: bool) -> float:
    units = [str(part.attrs.get("units") or "") for part in (u, v)]
    speed, other = (_units.metres_a_second(name or "m/s") for name in units)
    if speed != other:
        raise ValueError(f"The wind's components differ in units: {units[0]!r} and {units[1]!r}.")
    if not on_globe:
        length = _units.metres(str(u[u.dims[-1]].attrs.get("units", "")))
        return speed / length if speed and length and units[0] else 1.0
    if speed is None:
        raise ValueError(f"The wind's units, {units[0]!r}, are not those of a speed, such as m/s.")
    return speed


def vertical_factor(w: xr.DataArray, on_globe: bool) -> float:
    """The change of level a second where `w` is 1, or `ValueError` if the units do not tell."""
    level = w["level" if "level" in w.dims else w.dims[-3]].attrs
    units, level_units = str(w.attrs.get("units") or ""), str(level.get("units") or "")
    factor = _units.levels_a_second(units, level_units, level.get("positive", "up"))
    if factor is None and on_globe and units:
        raise ValueError(
            f"Vertical motion in {units} cannot move air between levels in "
            f"{level_units or 'no units'}: pressure levels need Pa/s, and heights m/s."
        )
    return 1.0 if factor is None else factor
