"""The coordinates that belong to one variable of a dataset."""

from __future__ import annotations

import xarray as xr

from ...hints import Hints
from .roles import role_of
from .values import decoded

_UNMISTAKABLE = ("latitude", "longitude", "member", "start", "lead", "time")


class Coordinates:
    """A variable's coordinates by role: first those named as its dimensions, then those that it
    lists, then the others that fit it."""

    def __init__(self, dataset: xr.Dataset, name: str, roles: dict[str, str], hints: Hints) -> None:
        self.dataset = dataset
        self.hints = hints
        self.variable = dataset.variables[name]
        self.sizes = {str(dim): size for dim, size in self.variable.sizes.items()}
        listed = listed_coordinates(self.variable)
        self._roles = {
            other: roles[other]
            for other in dict.fromkeys([*self.sizes, *listed, *roles])
            if other in roles
            and set(dataset.variables[other].dims) <= set(self.sizes)
            # A height of 2 m belongs to the temperature that lists it, not to the wind beside it.
            and not (listed and other not in [*listed, *self.sizes] and roles[other] == "level")
        }
        self._dim_roles = {dim: self._find_role(dim) for dim in self.sizes}

    def __getitem__(self, name: str) -> xr.Variable:
        return self.dataset.variables[name].to_base_variable()

    def with_role(self, role: str) -> list[str]:
        return [name for name, own in self._roles.items() if own == role]

    def role_of_dim(self, dim: str) -> str | None:
        return self._dim_roles[dim]

    def axis(self, dim: str) -> xr.Variable | None:
        """The labels along a dimension, if it has any."""
        role = self.role_of_dim(dim)
        for name in [dim, *(self.with_role(role) if role else [])]:
            if name in self.dataset.variables and self[name].dims == (dim,):
                return self[name]
        return None

    def numeric_axis(self, dim: str) -> xr.Variable | None:
        axis = self.axis(dim)
        if axis is None or axis.dtype.kind not in "iuf":
            return None
        return axis.copy(data=decoded(axis.values, axis))

    def _find_role(self, dim: str) -> str | None:
        role = self._roles.get(dim) or role_of(dim, {}, self.hints)
        along = (own for name, own in self._roles.items() if self[name].dims == (dim,))
        return role or next(along, None)


def listed_coordinates(variable: xr.Variable) -> list[str]:
    return str(variable.attrs.get("coordinates", variable.encoding.get("coordinates", ""))).split()


def coordinate_roles(dataset: xr.Dataset, hints: Hints) -> dict[str, str]:
    """The role of each variable that is a coordinate, whether or not the file declares it one."""
    declared = {*dataset.coords, *dataset.dims}
    declared.update(*map(listed_coordinates, dataset.variables.values()))
    roles = {}
    for name, variable in dataset.variables.items():
        role = role_of(str(name), variable.attrs, hints)
        if role is None and variable.dtype.kind in "Mm":
            role = "time" if variable.dtype.kind == "M" else "lead"
        if role is None:
            continue
        if role in ("latitude", "longitude"):
            undeclared = variable.ndim <= 3
        else:
            # Undeclared, `t` is a temperature and `height` a field.
            undeclared = variable.ndim <= 1 and len(str(name)) > 1 and role in _UNMISTAKABLE
        if name in declared or undeclared:
            roles[str(name)] = role
    return roles
