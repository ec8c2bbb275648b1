"""A part of an ensemble, named but not yet read: the cheap key of every cached result."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import xarray as xr

from compute.cache import cached
from compute.field import Members, as_members
from compute.grid import Grid
from data_catalog.ensemble import Ensemble
from data_catalog.units import DisplayUnit, display_units

from . import wording
from .timeline import Timeline


@dataclass(frozen=True, eq=False)
class Slice:
    """One variable at one time and level (both indices), without some members.

    ``level=None`` takes all levels. Pass a slice to a `@cached` function and call `members` inside
    it, and a result that is already known reads no file.
    """

    ensemble: Ensemble
    variable: str
    time: int = 0
    level: int | None = 0
    without: frozenset[str] = frozenset()

    @property
    def cache_key(self) -> tuple[Any, ...]:
        level = self.level if "level" in self.source.dims else 0
        return self.ensemble.identity, self.variable, self.time, level, self.without

    def at(self, **changes: Any) -> Slice:
        """The same slice at another ``time`` or ``level``, or ``without`` other members."""
        return dataclasses.replace(self, **changes)

    def of(self, variable: str) -> Slice:
        """Another variable, as near to this time and level as it comes."""
        other = Slice(self.ensemble, variable, without=self.without)
        level = None if self.level is None else other.usual_level
        if self.level is not None and self.levels[self.level] in other.levels:
            level = other.levels.index(self.levels[self.level])
        return other.at(time=other.timeline.nearest(self.timeline, self.time), level=level)

    def only(self, labels: tuple[str, ...]) -> Slice:
        """The same slice with these members alone."""
        return self.at(without=self.without | (frozenset(self.all_labels) - frozenset(labels)))

    @cached_property
    def _variable(self) -> _Variable:
        return _describe(self.ensemble, self.variable)

    @property
    def source(self) -> xr.DataArray:
        """The whole variable, lazy. It is shared: do not load or change it in place."""
        return self._variable.source

    @property
    def grid(self) -> Grid:
        return self._variable.grid

    @property
    def timeline(self) -> Timeline:
        return self._variable.timeline

    @property
    def levels(self) -> tuple[str, ...]:
        """The variable's levels in words: one empty word where it has none."""
        return self._variable.levels

    @property
    def usual_level(self) -> int:
        return usual_level(self.levels)

    @property
    def unit_names(self) -> tuple[str, ...]:
        """The units that the variable can be shown in, the usual one first."""
        return tuple(self._variable.units)

    def unit(self, name: str | None = None) -> DisplayUnit:
        """The unit of that name, or else the usual one."""
        units = self._variable.units
        return units[name if name is not None and name in units else next(iter(units))]

    @property
    def all_labels(self) -> tuple[str, ...]:
        return self._variable.labels

    @property
    def labels(self) -> tuple[str, ...]:
        """The members in use, as `load` orders them."""
        return tuple(label for label in self.all_labels if label not in self.without)

    def load(self) -> xr.DataArray:
        """The values: (member, y, x), or (member, level, y, x). Do not change them."""
        whole = _read(self.at(without=frozenset()))
        if len(self.labels) == len(self.all_labels):
            return whole
        return whole.isel(member=in_use(self.all_labels, self.without))

    def members(self, *, at_least: int = 1) -> Members:
        """The values as `compute` takes them, without members that are missing here."""
        members = as_members(self.load(), dimensions=(2, 3), at_least=at_least)
        return dataclasses.replace(members, grid=self.grid)

    @property
    def name(self) -> str:
        return name_of(self.source)

    @property
    def title(self) -> str:
        """As in "Geopotential height, 500 hPa"."""
        level = self.levels[0] if len(self.levels) == 1 else ""
        level = level if self.level is None else self.levels[self.level]
        return f"{self.name}, {level}" if level and level not in self.name else self.name

    @property
    def subtitle(self) -> str:
        """The valid time, the start and the number of members, and whether they are simulated."""
        start = self.timeline.start
        parts = (
            "Simulated" if self.ensemble.simulated else "",
            self.timeline.long(self.time),
            "" if start is None else f"run of {wording.moment(start)}",
            wording.members(len(self.labels)),
        )
        return " · ".join(part for part in parts if part)


def in_use(labels: Iterable[str], without: Collection[str]) -> list[bool]:
    """Which members are not switched off. There must be one."""
    used = [label not in without for label in labels]
    if not any(used):
        raise ValueError("All members are switched off. Switch some on in the strip below.")
    return used


def usual_level(levels: Sequence[str]) -> int:
    """500 hPa, or else the middle level."""
    return levels.index("500 hPa") if "500 hPa" in levels else len(levels) // 2


def name_of(variable: xr.DataArray) -> str:
    text = str(variable.attrs.get("long_name") or variable.name)
    return text[:1].upper() + text[1:]


class _Variable:
    """What all slices of a variable have in common, worked out once."""

    def __init__(self, source: xr.DataArray) -> None:
        self.source = source
        self.timeline = Timeline.of(source)
        self.labels = tuple(str(label) for label in source["member"].to_numpy())
        self.units = {unit.name: unit for unit in display_units(source)}
        self.levels: tuple[str, ...] = ("",)
        if "level" in source.dims:
            self.levels = tuple(wording.level(level) for level in source["level"])
        elif "level" in source.coords:
            self.levels = (wording.level(source["level"]),)

    @cached_property
    def grid(self) -> Grid:
        return Grid.of(self.source)


def _describe(ensemble: Ensemble, variable: str) -> _Variable:
    known = _described.setdefault(ensemble, {})
    return known.get(variable) or known.setdefault(variable, _Variable(ensemble[variable]))


_described: WeakKeyDictionary[Ensemble, dict[str, _Variable]] = WeakKeyDictionary()


@cached(disk=False)
def _read(field: Slice) -> xr.DataArray:
    chosen = {"time": field.time, "level": field.level}
    indices = {
        name: at for name, at in chosen.items() if name in field.source.dims and at is not None
    }
    loaded = field.source.isel(indices).compute()
    return loaded.copy(data=np.ascontiguousarray(loaded.to_numpy()), deep=False)
