"""Which fields make one variable, and what it is called."""

from __future__ import annotations

import dataclasses
import re
from collections import defaultdict
from collections.abc import Callable, Hashable

import numpy as np
import pandas as pd

from ..geometry import Geometry
from ..units import pretty
from .fields import Inventory, Quantity, codes

DAY = 86400.0
SINCE_START = "total"


@dataclasses.dataclass(frozen=True)
class Variable(Quantity):
    """A quantity over one kind of period (``3h``, ``month``, ``total``) and of layer."""

    period: str = ""
    layer: str = ""


def tell_variables_apart(inventory: Inventory) -> None:
    """Fill the inventory's variables and the `variable` column."""
    geometries: dict[Geometry, Geometry] = {}
    kinds: dict[Hashable, int] = {}
    for geometry in dict.fromkeys(quantity.geometry for quantity in inventory.quantities):
        distinct = dict.fromkeys(geometries.values())
        geometries[geometry] = next((g for g in distinct if g.same_as(geometry)), geometry)
    keys = (_kind(q, geometries[q.geometry]) for q in inventory.quantities)
    table = inventory.table
    parts = []
    for _, rows in table.groupby(codes(keys, kinds)[table.quantity.to_numpy()]):
        quantities = [inventory.quantities[code] for code in rows.quantity.unique()]
        merged = vars(quantities[0]) | {"geometry": geometries[quantities[0].geometry]}
        if len({quantity.long_name for quantity in quantities}) > 1:
            merged["long_name"] = _without_member(quantities[0].long_name)
        for period, of_period in _by_period(rows).items():
            for layer, of_layer in _by_layer(of_period).items():
                parts.append(of_layer.assign(variable=len(inventory.variables)))
                inventory.variables.append(Variable(**merged, period=period, layer=layer))
    inventory.table = pd.concat(parts, ignore_index=True)


def align_monthly_dates(inventory: Inventory) -> None:
    """Join the mid-month or mid-year dates of files whose calendars put them a day or so apart."""
    table = inventory.table
    for code, rows in table[table.start.isna() & table.time.notna()].groupby("variable"):
        times = np.unique(rows.time)
        is_new = np.diff(times, prepend=-np.inf) > 2 * DAY
        if inventory.variables[code].clock.kind != "date" or is_new.all():
            continue
        steps = [np.diff(np.unique(own)) for _, own in rows.groupby("batch").time]
        if all(len(step) and step.min() >= 27 * DAY for step in steps):
            aligned = times[is_new][np.cumsum(is_new) - 1]
            table.loc[rows.index, "time"] = aligned[np.searchsorted(times, rows.time)]
            inventory.notes.append(
                "The files date their months or years up to two days apart; "
                "each takes the earliest of its dates."
            )


def unique_names(variables: list[Variable]) -> list[str]:
    """Each variable's own name, and where several share it, as little more as tells them apart."""
    traits: tuple[Callable[[Variable], str], ...] = (
        lambda v: v.level_type.name if v.level_type else "",
        lambda v: v.statistic,
        lambda v: v.period,
        lambda v: v.layer,
        lambda v: "x".join(map(str, v.geometry.shape)),
        lambda v: v.code,
        lambda v: re.sub(r"\W+", "", v.units),
    )
    names = ["_".join(filter(None, (v.name, v.detail))) for v in variables]
    for trait in traits:
        for sharing in _collisions(names):
            if len({trait(variables[index]) for index in sharing}) > 1:
                for index in sharing:
                    names[index] = "_".join(filter(None, (names[index], trait(variables[index]))))
    while collisions := _collisions(names):
        for count, index in enumerate(collisions[0][1:], 2):
            names[index] += f"_{count}"
    return names


def _collisions(names: list[str]) -> list[list[int]]:
    places = defaultdict(list)
    for index, name in enumerate(names):
        places[name].append(index)
    return [sharing for sharing in places.values() if len(sharing) > 1]


def _kind(quantity: Quantity, geometry: Geometry) -> Hashable:
    level = quantity.level_type
    return (
        (quantity.name, quantity.code, quantity.detail, quantity.statistic, pretty(quantity.units)),
        (geometry, quantity.relative_to_grid, level and level[:2], quantity.clock[:2]),
    )


def _without_member(long_name: str) -> str:
    words = r"(ensemble )?(member|realization|perturbation)\s*#?\d+|control( run| forecast)?"
    return re.sub(rf"[ ,(]*\b({words})\)?", "", long_name, flags=re.IGNORECASE).strip(" ,:")


def _by_period(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Split interleaved periods. One that grows from the start (0-6, 0-12, ...) is one variable;
    one that is reset (0-3, 0-6, 6-9, 6-12) is a variable for each length."""
    period = rows.period.to_numpy()
    if np.isnan(period).all():
        return {"": rows}
    lengths, which = np.unique(period, return_inverse=True)
    length = np.array([_period_name(seconds) for seconds in lengths])[which]
    from_start = period == (rows.time - rows.start).to_numpy()
    reset = list(dict.fromkeys(length[~from_start & (period != 0)]))
    growing = set(length[from_start & (period != 0)]) - set(reset)
    if not reset:
        return {SINCE_START if from_start.all() else "": rows}
    if len(growing) < 2:
        length[period == 0] = reset[0]
        return {str(name): rows[length == name] for name in dict.fromkeys([*reset, *growing])}
    # The first period of each length is also a total, and some models store it twice.
    copy = rows.duplicated(["file", "member", "origin", "start", "time", "period", "level"])
    rows, length, from_start = (
        a[~(copy.to_numpy() & from_start)] for a in (rows, length, from_start)
    )
    return {SINCE_START: rows[from_start]} | {str(name): rows[length == name] for name in reset}


def _period_name(seconds: float) -> str:
    if np.isnan(seconds):
        return ""
    if 28 * DAY <= seconds <= 31 * DAY:
        return "month"
    return f"{seconds / 3600:g}h" if seconds % 3600 == 0 else f"{seconds / 60:g}min"


def _by_layer(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Split layers that share a bound (0-1 km, 0-3 km). Stacked ones are levels."""
    if rows.bottom.isna().all():
        return {"": rows}
    layers = rows.groupby(["level", "bottom"], dropna=False)
    if layers.ngroups == rows.level.nunique(dropna=False):
        return {"": rows}
    return {
        "-".join(f"{bound:g}" for bound in sorted(bounds) if not np.isnan(bound)): of_layer
        for bounds, of_layer in layers
    }
