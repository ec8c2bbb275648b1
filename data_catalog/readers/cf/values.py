"""Stored numbers as the values that they stand for: unpacked, and NaN where missing."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ...geometry import Placement, exact
from ...lazy import as_slice

# Entered around every read of values: it takes the library's lock, and checks the file.
Guard = Callable[[], contextlib.AbstractContextManager[object]]

# What NetCDF leaves where nothing was written, if the file names no value of its own.
_UNWRITTEN = {
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
    "i2": -32767,
    "i4": -2147483647,
}


def is_wide(variable: xr.Variable) -> bool:
    """Whether single precision would lose some of what the variable stores."""
    scale, offset = _packing(variable)
    if variable.dtype.kind == "f":
        return variable.dtype.itemsize > 4
    return variable.dtype.itemsize > 2 or abs(offset) > abs(scale) * 2**23


def decoded(stored: NDArray[Any], variable: xr.Variable) -> NDArray[Any]:
    """Values of the variable with its attributes applied. `stored` is left as it is."""
    attrs = variable.attrs
    marks = [mark for key in ("_FillValue", "missing_value") for mark in _numbers(attrs.get(key))]
    if "_FillValue" not in attrs and (unwritten := _UNWRITTEN.get(stored.dtype.str[1:])):
        # Packing may use every 16-bit number.
        marks += [unwritten] if "scale_factor" not in attrs else []
    missing = np.zeros((), bool)
    with np.errstate(over="ignore"):
        for mark in set(marks):
            if not math.isnan(mark):
                own = stored.dtype.type(mark) if stored.dtype.kind == "f" else mark
                missing = missing | (stored == own)
    unsigned = str(attrs.get("_Unsigned")).lower() == "true" and stored.dtype.kind == "i"
    if unsigned:
        stored = stored.view(stored.dtype.str.replace("i", "u"))
    scale, offset = _packing(variable)
    values = stored if (scale, offset) == (1, 0) else stored * np.float64(scale) + offset
    # Once xarray has unpacked a variable, its range no longer says which numbers it is about.
    if not unsigned and not {"scale_factor", "add_offset"} & variable.encoding.keys():
        valid = attrs.get("valid_range", (attrs.get("valid_min"), attrs.get("valid_max")))
        for bound, outside in zip(np.ravel(valid), (np.less, np.greater), strict=False):
            if isinstance(bound, int | float | np.number):
                unpacked = stored.dtype.kind != "f" and isinstance(bound, float | np.floating)
                missing = missing | outside(values if unpacked else stored, bound)
    return np.where(missing, np.nan, values) if missing.any() else values


@dataclass(frozen=True, eq=False)
class BlockReader:
    """Reads fields of a variable by their position in its leading dimensions, flattened."""

    variable: xr.Variable
    leading: tuple[str, ...]
    y: str
    x: str
    placement: Placement
    guard: Guard

    def __call__(self, positions: NDArray[np.intp], targets: Sequence[NDArray[Any]]) -> None:
        shape = [self.variable.sizes[dim] for dim in self.leading]
        places = np.array(np.unravel_index(positions, shape or [1]))[: len(shape)]
        for chosen in _boxes(places, np.arange(len(positions))):
            axes = [np.unique(along[chosen], return_inverse=True) for along in places]
            key = {dim: as_slice(axis[0]) for dim, axis in zip(self.leading, axes, strict=True)}
            with self.guard():
                stored = self.variable.isel(key).values
            order = self.variable.get_axis_num([*self.leading, self.y, self.x])
            stored = stored.transpose(order)
            for count, place in enumerate(chosen):
                field = stored[tuple(axis[1][count] for axis in axes)]
                self.placement.copy_into(targets[place], decoded(field, self.variable))


def _boxes(places: NDArray[np.intp], chosen: NDArray[np.intp]) -> Iterator[NDArray[np.intp]]:
    """Groups of the fields, each of which fills most of the box that one read fetches."""
    distinct = [np.unique(along[chosen]) for along in places]
    if math.prod(map(len, distinct)) <= 2 * len(chosen):
        yield chosen
        return
    axis = next(axis for axis, values in enumerate(distinct) if len(values) > 1)
    for value in distinct[axis]:
        yield from _boxes(places, chosen[places[axis, chosen] == value])


def _packing(variable: xr.Variable) -> tuple[float, float]:
    scale, offset = (
        np.ravel(variable.attrs.get(key, default))[0]
        for key, default in (("scale_factor", 1), ("add_offset", 0))
    )
    return float(exact(scale)), float(exact(offset))


def _numbers(attribute: Any) -> list[float]:
    try:
        return [] if attribute is None else np.ravel(attribute).astype(np.float64).tolist()
    except ValueError:
        return []
