"""Labelled fields, stacked into lazy arrays of member, time, level, y and x."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import DTypeLike, NDArray

from ..geometry import Floats
from ..lazy import Positions, lazy_variable
from ..limits import check_fields
from ..naming import listed
from .fields import Batch, Inventory
from .gaps import gaps_in, members_are
from .members import in_order
from .variables import SINCE_START, Variable, unique_names

_MOST_THREADS = 8
_POINTS_WORTH_THREADS = 500_000
_NANOSECOND_RANGE = 9e9  # seconds either side of 1970


@dataclass(frozen=True, eq=False)
class _Stack:
    """Where each field of a variable is stored. A batch of -1 marks one that is missing."""

    batches: Sequence[Batch]
    batch: NDArray[np.intp]
    position: NDArray[np.intp]
    shape: tuple[int, int]
    dtype: DTypeLike

    def __call__(self, chosen: Sequence[Positions]) -> NDArray[Any]:
        batch, position = self.batch[np.ix_(*chosen)], self.position[np.ix_(*chosen)].ravel()
        out = np.empty((batch.size, *self.shape), self.dtype)
        out[batch.ravel() < 0] = np.nan
        threads = _threads() if out.size >= _POINTS_WORTH_THREADS else 1
        jobs = []
        for number in np.unique(batch[batch >= 0]):
            places = np.flatnonzero(batch == number)
            pieces = min(threads, len(places)) if self.batches[number].separable else 1
            jobs += [(self.batches[number], part) for part in np.array_split(places, pieces)]

        def read(job: tuple[Batch, Positions]) -> None:
            job[0].read(position[job[1]], [out[place] for place in job[1]])

        if threads > 1 and len(jobs) > 1:
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(read, jobs))
        else:
            list(map(read, jobs))
        return out.reshape(*batch.shape, *self.shape)


def _threads() -> int:
    chosen = os.environ.get("ENSEMBLESCOPE_THREADS", "")
    return min(_MOST_THREADS, (int(chosen) if chosen.isdecimal() else 0) or os.cpu_count() or 1)


def stack_variables(inventory: Inventory) -> dict[str, xr.DataArray]:
    """The variables by name. Repeated and missing fields are remarked on in the inventory."""
    table = _without_repeats(inventory)
    groups = list(table.groupby("variable"))
    variables = [inventory.variables[code] for code, _ in groups]
    labels = inventory.labels
    everyone = set(table.member.unique())
    stacked = {}
    gaps = defaultdict(list)
    for name, variable, (_, rows) in zip(unique_names(variables), variables, groups, strict=True):
        stacked[name], present = _stacked(inventory, name, variable, rows)
        for gap in gaps_in(stacked[name], present):
            gaps[gap].append(name)
        own = set(rows.member.unique())
        absent = [labels[code] for code in sorted(everyone - own) if labels[code] is not None]
        if absent and len(own) > 1:
            gaps[f"{members_are(absent)} missing throughout."].append(name)
    inventory.notes += [f"{listed(names)}: {gap}" for gap, names in gaps.items()]
    return stacked


def _without_repeats(inventory: Inventory) -> pd.DataFrame:
    table = inventory.table
    has_time = table.time.notna()
    undated = ~has_time & has_time.groupby(table.variable).transform("any")
    if undated.any():
        names = inventory.names_of(table[undated])
        inventory.skipped.append(f"{names}: fields without a time, beside others that have one.")
        table = table[~undated]
    repeated = table.duplicated(["variable", "member", "time", "level"])
    # A mask or the terrain comes again in the file of every step, which is not worth a remark.
    timeless = table.time.isna() & has_time.any()
    for file, rows in table[repeated & ~timeless].groupby("file"):
        inventory.skipped.append(
            f"{inventory.paths[file].name}: {len(rows)} repeated field{'s' * (len(rows) > 1)} of "
            f"{inventory.names_of(rows)} (same member, time and level); the first of each is used."
        )
    return table[~repeated]


def _stacked(
    inventory: Inventory, name: str, variable: Variable, rows: pd.DataFrame
) -> tuple[xr.DataArray, NDArray[np.bool_]]:
    """A variable, and which of its (member, time, level) are there."""
    member, members = _member_axis(inventory, rows)
    times, time = np.unique(rows.time.to_numpy(), return_inverse=True)
    levels, level = np.unique(rows.level.to_numpy(), return_inverse=True)
    sizes = {"member": len(members), "time": len(times), "level": len(levels)}
    check_fields(len(members) * len(times) * len(levels))
    batch, position = np.full((2, *sizes.values()), -1)
    batch[member, time, level] = rows.batch.to_numpy()
    position[member, time, level] = rows.position.to_numpy()
    leading = {dim: size for dim, size in sizes.items() if size > 1 or dim == "member"}
    shape, geometry = tuple(leading.values()), variable.geometry
    dtype = np.float64 if rows.wide.any() else np.float32
    read = _Stack(
        inventory.batches, batch.reshape(shape), position.reshape(shape), geometry.shape, dtype
    )
    data = lazy_variable(name, (*leading, "y", "x"), (*shape, *geometry.shape), dtype, read)
    data.attrs = _attributes(variable)

    coords = {"member": xr.Variable("member", members)}
    starts = np.empty(len(times))
    starts[time] = rows.run.fillna(rows.start).to_numpy()
    coords |= _time_coordinates(variable, times, starts)
    if inventory.lagged and rows.start.nunique() > 1:
        member_starts = np.empty(len(members))
        member_starts[member] = rows.start.to_numpy()
        coords["member_start"] = xr.Variable("member", _in_units(member_starts, "M8"))
    if variable.level_type and not np.isnan(levels).all():
        _, units, long_name, positive = variable.level_type
        if units == "hPa" and np.median(levels) < 1:
            levels, units = np.round(levels * 100, 9), "Pa"
        attrs = {"units": units, "long_name": long_name, "positive": positive}
        coords["level"] = _along("level", levels, attrs)
    return xr.DataArray(data, coords | geometry.coords, name=name), batch >= 0


def _member_axis(inventory: Inventory, rows: pd.DataFrame) -> tuple[Positions, NDArray[Any]]:
    """Each field's place on the member axis, and the axis' labels."""
    codes, member = np.unique(rows.member.to_numpy(), return_inverse=True)
    known = inventory.labels
    labels = [known[code] for code in codes]
    labels = [(0 if 0 not in labels else "unnamed") if own is None else own for own in labels]
    first = inventory.batches[rows.batch.iloc[0]]
    as_given = not first.separable and set(labels) <= {own.label for own in first.members}
    order = in_order(labels, as_given=as_given)
    if inventory.lagged and not all(isinstance(label, int) for label in labels):
        starts = rows.groupby("member").start.max().to_numpy()
        order.sort(key=lambda place: -starts[place])
    return np.argsort(order)[member], np.array([labels[place] for place in order])


def _time_coordinates(variable: Variable, times: Floats, starts: Floats) -> dict[str, xr.Variable]:
    coords = {}
    kind, units, long_name = variable.clock
    if not np.isnan(starts).any():
        one = (starts == starts[0]).all()
        coords["start"] = _along("time", _in_units(starts[:1] if one else starts, "M8"))
    if np.isnan(times).any():
        return coords
    if kind == "number":
        return coords | {"time": _along("time", times, {"units": units, "long_name": long_name})}
    coords["time"] = _along("time", _in_units(times, "M8" if kind == "date" else "m8"))
    if kind == "lead":
        coords["lead"] = coords["time"].copy()
    elif "start" in coords:
        coords["lead"] = _along("time", _in_units(times - starts, "m8"))
    return coords


def _along(dim: str, values: NDArray[Any], attrs: dict[str, str] | None = None) -> xr.Variable:
    return xr.Variable(dim, values, attrs) if len(values) > 1 else xr.Variable((), values[0], attrs)


def _in_units(seconds: Floats, kind: str) -> NDArray[Any]:
    """Dates (M8) or spans (m8), in nanoseconds as xarray has them unless the years do not fit."""
    microseconds = np.round(seconds * 1e6).astype(np.int64).astype(f"{kind}[us]")
    return microseconds.astype(
        f"{kind}[{'ns' if np.abs(seconds).max() < _NANOSECOND_RANGE else 's'}]"
    )


def _attributes(variable: Variable) -> dict[str, str]:
    long_name = variable.long_name or variable.name
    remarks = [variable.detail.replace("_", " "), variable.layer]
    if variable.period not in ("", SINCE_START) and not any(map(str.isdigit, long_name)):
        remarks.append(variable.period.replace("h", " h").replace("mont h", "monthly"))
    if any(remarks):
        long_name += f" ({', '.join(filter(None, remarks))})"
    optional = {
        "standard_name": variable.standard_name,
        "crs": variable.geometry.crs,
        "level_type": variable.level_type and variable.level_type.name,
        "statistic": variable.statistic,
        "period": variable.period,
        "relative_to_grid": "yes" if variable.relative_to_grid else "",
    }
    return {"units": variable.units, "long_name": long_name} | {
        key: str(value) for key, value in optional.items() if value
    }
