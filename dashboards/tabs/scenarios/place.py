"""The members' values at one grid point."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from compute.cache import cached
from compute.grid import Box, Floats
from dashboards.components.map_methods import results
from dashboards.jobs import progress
from dashboards.state import Slice, wording
from data_catalog.units import DisplayUnit

from .state import State

# Up to this many bytes of a series are read whole and kept, so that the next click is quick.
_WORTH_KEEPING = 100 * 2**20


@dataclass(frozen=True)
class Spot:
    """The grid point of a field that is nearest to the chosen place."""

    field: Slice
    row: int
    column: int
    unit: DisplayUnit

    @property
    def place(self) -> tuple[float, float]:
        x, y = self.field.grid.places
        return float(x[self.row, self.column]), float(y[self.row, self.column])

    @property
    def text(self) -> str:
        return wording.place(*self.place, on_globe=self.field.grid.on_globe)

    def shown(self, values: Floats) -> Floats:
        return values.astype(float) * self.unit.scale + self.unit.offset

    def now(self) -> Floats:
        """(member in use,), in the file's units."""
        return _values(self.field, self.row, self.column)

    def series(self) -> Floats:
        """(member in use, time), in the file's units."""
        values = _series(self.field.at(time=0, without=frozenset()), self.row, self.column)
        return values[[label not in self.field.without for label in self.field.all_labels]]


def spot_of(state: State) -> Spot:
    """The plume's point. A place beyond the grid is refused."""
    shared = state.shared
    field, unit = shared.field, shared.unit
    if state.plume_variable not in (None, field.variable):
        field = field.of(state.plume_variable)
        unit = shared.unit_of(field)
    place: tuple[float, ...] | None = state.place
    if not place or len(place) != 2:
        place = _widest_place(state.recipe.field, state.recipe.box)
    row, column = field.grid.to_indices(*place)
    if np.isnan(row):
        text = wording.place(*place, on_globe=field.grid.on_globe)
        raise ValueError(f"{text} lies outside the data.")
    return Spot(field, round(float(row)), round(float(column)) % field.grid.shape[1], unit)


@cached
def _widest_place(field: Slice, box: Box | None) -> tuple[float, float]:
    x, y = field.grid.places
    alone = len(results.member_ranges(field)) < 2
    spread = np.nan_to_num(results.mean(field) if alone else results.spread(field), nan=-np.inf)
    widest = np.unravel_index(np.where(field.grid.mask(box), spread, -np.inf).argmax(), x.shape)
    return float(x[widest]), float(y[widest])


@cached
def _values(field: Slice, row: int, column: int) -> Floats:
    return field.load().to_numpy()[:, row, column].copy()


@cached
def _series(field: Slice, row: int, column: int) -> Floats:
    source, steps = field.source, len(field.timeline)
    keep = source.nbytes / len(field.levels) <= _WORTH_KEEPING
    values = np.empty((len(field.all_labels), steps), dtype=np.promote_types(source.dtype, "f4"))
    for step in range(steps):
        progress("Reading the plume", step / steps)
        if keep:
            values[:, step] = field.at(time=step).load().to_numpy()[:, row, column]
        else:
            point = {"time": step, "level": field.level, "y": row, "x": column}
            values[:, step] = source.isel(point, missing_dims="ignore")
    return values
