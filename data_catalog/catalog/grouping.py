"""Which command-line arguments are parts of one dataset.

A shell turns ``member_*.nc`` into many arguments, which look just like unrelated files.
"""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

import data_catalog
from data_catalog.demos import Kind
from data_catalog.errors import DataError
from data_catalog.files import find_files
from data_catalog.sources import kinds_in

if TYPE_CHECKING:
    import xarray as xr

    from data_catalog.ensemble import Ensemble


@dataclass
class Group:
    """The arguments that make one dataset. `kind` is None where nothing can be found yet."""

    kind: Kind | None
    locations: list[str] = field(default_factory=list)

    @cached_property
    def sample(self) -> Ensemble | None:
        """What the first argument holds."""
        try:
            return data_catalog.open_ensemble(self.locations[0])
        except DataError:
            return None


def group_arguments(locations: Sequence[str]) -> list[Group]:
    """Datasets in the order of their first argument. A folder may give one of each kind."""
    groups: list[Group] = []
    # Once two names of a pattern have proved to belong together, the rest follow unopened.
    proven: dict[tuple[Kind, str], Group] = {}
    for location in dict.fromkeys(locations):
        try:
            kinds = kinds_in(location)
        except DataError:
            groups.append(Group(None, [location]))
            continue
        for kind in kinds:
            new, pattern = Group(kind, [location]), (kind, _pattern(location))
            home = proven.get(pattern) or next((old for old in groups if _joins(old, new)), None)
            if home is None:
                groups.append(new)
                continue
            if pattern[1] in map(_pattern, home.locations[:50]):
                proven[pattern] = home
            home.locations.append(location)
    return groups


def _pattern(location: str) -> str:
    return re.sub(r"\d+", "#", location)


def _joins(old: Group, new: Group) -> bool:
    first, second = old.locations[0], new.locations[0]
    if old.kind != new.kind:
        return False
    # A glob in quotes was meant as a whole.
    if any(glob.has_magic(name) and not os.path.exists(name) for name in (first, second)):  # noqa: PTH110
        return False
    alike = _pattern(first) == _pattern(second)
    if new.kind != "ensemble":
        lone = len(find_files(first)) == len(find_files(second)) == 1
        return lone and (alike or new.kind == "meshes")
    if old.sample is None or new.sample is None:
        return alike
    return (alike or old.sample.run == new.sample.run) and _complete_each_other(
        old.sample, new.sample
    )


def _complete_each_other(one: Ensemble, other: Ensemble) -> bool:
    """On one grid, and not two ensembles that each have their own say on the same fields."""
    if not {_grid(field) for field in one.values()} & {_grid(field) for field in other.values()}:
        return False
    return not any(_are_rivals(one[name], other[name]) for name in one if name in other)


def _grid(field: xr.DataArray) -> tuple:
    known = [name for name in ("latitude", "longitude") if name in field.coords]
    return *field.shape[-2:], *(round(float(field[name].max()), 3) for name in known)


def _are_rivals(one: xr.DataArray, other: xr.DataArray) -> bool:
    if min(one.sizes["member"], other.sizes["member"]) == 1:
        return False
    return all(
        set(np.atleast_1d(one[name])) & set(np.atleast_1d(other[name]))
        for name in ("member", "start", "time", "level")
        if name in one.coords and name in other.coords
    )
