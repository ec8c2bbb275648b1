"""The boundary of every method: a field is checked here once, and becomes plain arrays."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from .grid import Grid

_MEMBER = re.compile(r"(ensemble_?)?members?|number|reali[sz]ations?|ens(emble)?", re.IGNORECASE)
_SPACE = ("latitude", "lat", "y", "longitude", "lon", "x")


@dataclass(frozen=True, eq=False)
class Members:
    """One variable at one time: ``values[member, (level,) y, x]``, C-ordered float32 or float64.

    Members that are missing (all NaN) are not in ``values``. ``present`` marks which members of
    the input are, so a result a member can be spread back with `restore`.
    """

    values: NDArray[np.floating[Any]]
    grid: Grid
    labels: tuple[str, ...]
    present: NDArray[np.bool_]
    levels: NDArray[np.float64] | None = None

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def indices(self) -> NDArray[np.intp]:
        """Where each member of ``values`` stood in the input."""
        return np.flatnonzero(self.present)

    def restore(self, result: NDArray[Any], fill: Any) -> NDArray[Any]:
        """A result a member, indexed as the input was, with ``fill`` for missing members."""
        whole = np.full((len(self.present), *result.shape[1:]), fill, result.dtype)
        whole[self.present] = result
        return whole


Field: TypeAlias = xr.DataArray | Members | ArrayLike


def as_members(field: Field, *, dimensions: tuple[int, ...] = (2,), at_least: int = 1) -> Members:
    """Check a field, or raise `ValueError` with what is wrong in a forecaster's words.

    ``dimensions`` lists how many dimensions of space the method can use, and ``at_least`` how many
    members it needs. A 1D field becomes a 2D field of one row.
    """
    members = field if isinstance(field, Members) else _read(field, dimensions)
    _check_dimensions(members.values.ndim - 1, dimensions)
    if len(members) < at_least:
        count = "one member" if len(members) == 1 else f"{len(members)} members"
        raise ValueError(
            f"This needs an ensemble of at least {at_least}, and the field has {count}."
        )
    return members


def _read(field: Any, dimensions: tuple[int, ...]) -> Members:
    grid, labels, levels = None, None, None
    if isinstance(field, xr.DataArray):
        field = _members_first(field)
        labels = tuple(str(label) for label in field[field.dims[0]].to_numpy())
        if field.ndim >= 3:
            grid = Grid.of(field)
        if field.ndim == 4 and field[field.dims[1]].dtype.kind in "fiu":
            levels = field[field.dims[1]].to_numpy().astype(float)
        field = field.to_numpy()
    values = _as_floats(field)
    if values.ndim == 2 and 1 in dimensions:
        values = values[:, None]
    _check_dimensions(values.ndim - 1, dimensions)
    if values.size == 0:
        raise ValueError(f"The field is empty: its shape is {values.shape}.")
    flat = values.reshape(len(values), -1)
    # A few probes settle nearly every member without a pass over its values.
    probed = np.isfinite(flat[:, :: max(1, flat.shape[1] // 64)]).any(axis=1)
    present = np.array(
        [seen or np.isfinite(row).any() for seen, row in zip(probed, flat, strict=True)]
    )
    if not present.any():
        raise ValueError("The field has no values: every point of every member is missing.")
    labels = labels or tuple(str(index) for index in range(len(values)))
    if not present.all():
        values = values[present]
        labels = tuple(label for label, here in zip(labels, present, strict=True) if here)
    if values.ndim == 4 and levels is None:
        levels = np.arange(values.shape[1], dtype=float)
    return Members(values, grid or Grid.of_shape(*values.shape[-2:]), labels, present, levels)


def _members_first(field: xr.DataArray) -> xr.DataArray:
    if "time" in field.dims:
        if field.sizes["time"] > 1:
            raise ValueError(
                f"The field has {field.sizes['time']} times: pick one, as with .isel(time=0)."
            )
        field = field.isel(time=0)
    if "member" not in field.dims:
        named = [name for name in field.dims if _MEMBER.fullmatch(str(name))]
        if len(named) == 1:
            field = field.drop_vars("member", errors="ignore").rename({named[0]: "member"})
    if "member" not in field.dims and "member" in field.coords:
        field = field.expand_dims("member")
    first = [name for name in ("member", "level") if name in field.dims]
    last = [name for name in _SPACE if name in field.dims]
    if "member" not in first:
        if field.ndim and field.dims[0] in _SPACE:
            raise ValueError(
                f"The members must come first, and the axes are {', '.join(map(str, field.dims))}: "
                "transpose the field, or name its axis of members 'member'."
            )
        return field
    last = last if len(last) == 2 else []
    order = (*first, *(name for name in field.dims if name not in (*first, *last)), *last)
    return field if order == field.dims else field.transpose(*order)


def _as_floats(field: Any) -> NDArray[np.floating[Any]]:
    if isinstance(field, Mapping):
        names = ", ".join(map(repr, field))
        raise ValueError(f"A field is one variable: pick one of {names}, as with ensemble[name].")
    if isinstance(field, str | os.PathLike):
        raise ValueError("A field is an array: open the file with data_catalog.open_ensemble.")
    try:
        # Unlike np.asanyarray, this keeps the masks of a list of members.
        values = np.ma.asanyarray(field)
    except ValueError:
        raise ValueError("The members must all have one shape, and they differ.") from None
    if values.dtype.kind not in "fiub":
        raise ValueError(f"The field must hold real numbers, not {values.dtype}.")
    single = values.dtype.itemsize <= (4 if values.dtype.kind == "f" else 2)
    values = values.astype(np.float32 if single else np.float64, copy=False)
    return np.asarray(np.ma.filled(values, np.nan), order="C")


def _check_dimensions(found: int, allowed: tuple[int, ...]) -> None:
    if found in allowed:
        return
    if found == 2 and min(allowed) == 3:
        raise ValueError("This needs several levels, and the field has one.")
    if found == 3 and max(allowed) == 2:
        raise ValueError("This needs one level, and the field has several: pick one.")
    wanted = " or ".join(f"{count}D" for count in allowed)
    has = {-1: "is one number", 0: "has one axis"}.get(found, f"has {found + 1} axes in all")
    raise ValueError(f"A field is its members, then {wanted} space; this {has}.")
