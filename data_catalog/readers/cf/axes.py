"""The member, start, time and level of each field of a variable."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from ...assembly.fields import Clock, Label, LevelType
from ...assembly.members import joined
from ...errors import DataError
from ...geometry import Floats, exact
from ...naming import listed
from ...units import pretty
from . import times
from .coordinates import Coordinates


@dataclass
class Axes:
    """Columns of a batch, each along those leading dimensions on which it depends."""

    labels: list[Label] = field(default_factory=lambda: [None])
    clock: Clock = field(default_factory=Clock)
    level_type: LevelType | None = None
    columns: dict[str, xr.Variable] = field(default_factory=dict)


def find_axes(coordinates: Coordinates, leading: list[str], alone: bool, notes: list[str]) -> Axes:
    """`alone` says that members can only be inside this variable, not in other files or names."""
    roles = _roles(coordinates, leading, alone, notes)
    axes = Axes()
    _add_members(axes, coordinates, roles, notes)
    _add_times(axes, coordinates, roles, notes)
    _add_levels(axes, coordinates, roles)
    used = {dim for column in axes.columns.values() for dim in column.dims}
    if unused := [dim for dim in leading if dim not in used and coordinates.sizes[dim] > 1]:
        raise DataError(
            f"what its dimension {listed(unused)} stands for is not known; name it with the hint "
            "member_dim, time_dim or level_dim"
        )
    return axes


def _roles(
    coordinates: Coordinates, leading: list[str], alone: bool, notes: list[str]
) -> dict[str, str | None]:
    roles = {dim: coordinates.role_of_dim(dim) for dim in leading}
    unknown = [dim for dim in leading if roles[dim] is None and coordinates.sizes[dim] > 1]
    vacant = [role for role in ("member", "time", "level") if role not in roles.values()]
    measured = unknown and not _counts(coordinates.numeric_axis(unknown[0]))
    if not alone or measured or coordinates.with_role("member"):
        vacant = [role for role in vacant if role != "member"]
    if {"start", "lead"} & set(roles.values()) or len(unknown) < len(vacant):
        vacant = [role for role in vacant if role != "time"]
    # Only dimensions that nobody named, as those of a plain array, are taken by their order.
    if len(unknown) == 1 or all(re.fullmatch(r"(phony_)?(dim|axis)_?\d+", dim) for dim in unknown):
        for dim, role in zip(unknown, vacant, strict=False):
            roles[dim] = role
            notes.append(
                f"The dimension {dim} is taken as the {role}s; if it is not, name it with the hint "
                "member_dim, time_dim or level_dim."
            )
    return roles


def _counts(axis: xr.Variable | None) -> bool:
    """Whether labels could be members': 500, 700 and 850 could not."""
    return axis is None or bool((np.diff(np.sort(axis.values)) == 1).all())


def _find(
    coordinates: Coordinates, roles: dict[str, str | None], role: str
) -> tuple[str, xr.Variable] | None:
    """The coordinate of a role; for a dimension that has none, its positions."""
    for name in coordinates.with_role(role):
        if set(coordinates[name].dims) <= roles.keys():
            dims = [dim for dim in roles if roles[dim] == role]
            if not dims or set(dims) & set(coordinates[name].dims):
                return name, coordinates[name]
    for dim in roles:
        if roles[dim] == role:
            axis = coordinates.axis(dim)
            return dim, xr.Variable(
                dim, np.arange(coordinates.sizes[dim])
            ) if axis is None else axis
    return None


def _add_members(
    axes: Axes, coordinates: Coordinates, roles: dict[str, str | None], notes: list[str]
) -> None:
    dims = [dim for dim in roles if roles[dim] == "member"]
    dims = [dim for dim in dims if coordinates.sizes[dim] > 1] or dims[:1]
    if not dims:
        found = _find(coordinates, roles, "member")
        if found and found[1].size == 1:
            axes.labels = _labels(found[1], notes)
        return
    along = []
    for dim in dims:
        axis, size = coordinates.axis(dim), coordinates.sizes[dim]
        labels: list[Label] = [None] if size == 1 else list(range(size))
        if axis is not None and len(set(own := _labels(axis, notes))) == size:
            labels = own
        elif axis is not None:
            notes.append(f"The labels of {dim} repeat, so the members are numbered in their order.")
        along.append(labels)
    axes.labels = [joined(*parts) for parts in itertools.product(*along)]
    shape = [len(labels) for labels in along]
    axes.columns["member"] = xr.Variable(dims, np.arange(len(axes.labels)).reshape(shape))
    if len(dims) > 1:
        notes.append(f"Each combination of {listed(dims)} is a member.")


def _labels(axis: xr.Variable, notes: list[str]) -> list[Label]:
    def label(value: Any) -> Label:
        if isinstance(value, bytes):
            return value.decode(errors="replace").strip()
        if isinstance(value, int | float):
            return int(value) if float(value).is_integer() else f"{value:g}"
        return " ".join(map(str, value)) if isinstance(value, tuple) else str(value).strip()

    if axis.dtype.kind not in "SUO" and (moments := times.dates(axis, notes)) is not None:
        return [str(moment) for moment in moments.ravel().astype("M8[s]").astype("M8[m]")]
    return [label(value) for value in axis.values.ravel().tolist()]


def _add_times(
    axes: Axes, coordinates: Coordinates, roles: dict[str, str | None], notes: list[str]
) -> None:
    start, lead, time = (_find(coordinates, roles, role) for role in ("start", "lead", "time"))
    if time and lead and not start and not set(lead[1].dims) <= set(time[1].dims):
        # Beside a lead of its own, `time` is the start.
        start, time = time, None
    if time and lead and not start and "valid_time" in coordinates.with_role("time")[1:]:
        start, time = time, ("valid_time", coordinates["valid_time"])
    starts = _starts(*start, roles, notes) if start else None
    if starts is None and (stated := coordinates.dataset.attrs.get("SIMULATION_START_DATE")):
        starts = _as(xr.Variable((), stated), times.dates(xr.Variable((), stated), notes))
    leads = _as(lead[1], times.spans(lead[1])) if lead else None
    valid = None
    for name in [time[0], *coordinates.with_role("time")] if time else []:
        own = time[1] if time and name == time[0] else coordinates[name]
        if valid is None and time and own.dims == time[1].dims:
            valid = _as(own, times.dates(own, notes))
    if (
        valid is None
        and time
        and leads is None
        and (time[1].dtype.kind == "m" or starts is not None)
    ):
        leads = _as(time[1], times.spans(time[1]))

    if valid is not None and starts is None and leads is not None:
        starts = valid - leads
    elif valid is None and starts is not None and leads is not None:
        valid = starts + leads
    elif valid is None and starts is not None and lead:
        if (count := _as(lead[1], times.months(lead[1], lead[0]))) is not None:
            valid = xr.apply_ufunc(times.months_later, starts, count)
    elif valid is None and not time and not lead:
        valid = starts
    counter = max(filter(None, (time, lead)), key=lambda found: found[1].size, default=None)
    if valid is None and leads is not None:
        axes.clock, valid = Clock("lead"), leads
    elif valid is None and counter:
        name, axis = counter
        units, long_name = (str(axis.attrs.get(key, "")) for key in ("units", "long_name"))
        axes.clock, valid = Clock("number", units, long_name or name), _numbers(axis)
    for column, values in (("time", valid), ("start", starts), ("run", starts)):
        if values is not None:
            axes.columns[column] = values


def _starts(
    name: str, start: xr.Variable, roles: dict[str, str | None], notes: list[str]
) -> xr.Variable | None:
    if (moments := times.dates(start, notes)) is not None:
        return _as(start, moments)
    if start.size == 1:
        return None
    numbers = _numbers(start).values
    if "member" in roles.values() and ((numbers >= 1000) & (numbers < 3000)).all():
        return _as(start, times.years_as_dates(numbers))
    raise DataError(
        f"no member dimension was found, and {name} holds no dates; say which of "
        f"{listed(roles)} holds the members with the hint member_dim (in a catalog file, or as a "
        f"keyword: member_dim={name!r})"
    )


def _add_levels(axes: Axes, coordinates: Coordinates, roles: dict[str, str | None]) -> None:
    dims = [dim for dim in roles if roles[dim] == "level"]
    if dims:
        name = max(dims, key=coordinates.sizes.__getitem__)
        axis = coordinates.numeric_axis(name)
        if axis is None or len(np.unique(axis.values)) < axis.size:
            axis = xr.Variable(name, np.arange(coordinates.sizes[name]))
    else:
        scalars = [name for name in coordinates.with_role("level") if not coordinates[name].ndim]
        if len(scalars) != 1 or coordinates[scalars[0]].dtype.kind not in "iuf":
            return
        name, axis = scalars[0], coordinates[scalars[0]]
        if name in ("surface", "meanSea"):
            return
    units, levels = pretty(axis.attrs.get("units")), _numbers(axis)
    if not units and (name == "isobaricInhPa" or _look_like_pressures(coordinates, name, levels)):
        units = "hPa"
    downward = units in ("hPa", "Pa") or re.match("depth|hybrid|sigma", name.lower())
    positive = str(axis.attrs.get("positive", "down" if downward else "up")).lower()
    long_name = axis.attrs.get("long_name", "level" if name.startswith(("dim", "axis")) else name)
    if units in ("hPa", "Pa"):
        # GrADS calls its pressures "altitude", and some files mark them as positive upward.
        long_name, positive = "pressure", "down"
    axes.level_type = LevelType(name, units, str(long_name), positive)
    axes.columns["level"] = levels


def _look_like_pressures(coordinates: Coordinates, name: str, levels: xr.Variable) -> bool:
    usual = (1000, 975, 950, 925, 900, 850, 800, 750, 700, 600, 500, 400, 300, 250, 200, 150, 100)
    high = (70, 50, 30, 20, 10)
    return (
        bool(coordinates.with_role("latitude"))
        and bool(re.search("lev|^p", name.lower()))
        and bool(np.isin(levels.values, usual + high).all() and levels.values.max() >= 200)
    )


def _numbers(axis: xr.Variable) -> xr.Variable:
    numeric = axis.dtype.kind in "iuf"
    values = exact(axis.values) if numeric else np.arange(float(axis.size)).reshape(axis.shape)
    return xr.Variable(axis.dims, values)


def _as(axis: xr.Variable, values: Floats | None) -> xr.Variable | None:
    return None if values is None else xr.Variable(axis.dims, values)
