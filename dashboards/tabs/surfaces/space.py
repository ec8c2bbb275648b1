"""Where the surfaces' coordinates lie: in the scene, on the map, and on the density's lattice."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from compute.density import Lattice, Surfaces
from compute.grid import Floats, Grid
from dashboards.components.scene.picture import Axis
from dashboards.components.scene.room import Room

_POINTS = {2: 250_000, 3: 1_000_000}  # of the density: what a browser takes at once
_FINEST = 8  # of its points to a cell of the data


@dataclass(frozen=True, eq=False)
class Space(Room):
    """Surfaces are in (z,) y, x order: in indices of a grid, or in a mesh's own units."""

    lattice: Lattice
    grid: Grid | None = None

    @classmethod
    def of_field(cls, field: xr.DataArray) -> Space:
        grid = Grid.of(field)
        if min(grid.shape) < 2:
            raise ValueError("A surface needs at least two grid points along each axis.")
        room = Room.of_grid(grid, field["level"] if "level" in field.dims else None)
        cells = np.array([len(knots) - 1 for knots, _ in room.knots])
        finer = min((_POINTS[len(cells)] / cells.prod()) ** (1 / len(cells)), _FINEST)
        counts = np.ceil(cells * max(finer, 1)).astype(int) + 1
        return cls(room.knots, room.axes, Lattice.spanning(counts, np.c_[0 * cells, cells]), grid)

    @classmethod
    def around(cls, surfaces: Surfaces) -> Space:
        """A box with cubic cells, and room for the kernel on all sides."""
        low, high = surfaces.extent.T
        margin = 0.08 * (high - low).max()
        bounds, sizes = np.c_[low - margin, high + margin], high - low + 2 * margin
        counts = np.ceil(sizes / (sizes.prod() / _POINTS[3]) ** (1 / 3)).astype(int)
        axes = tuple(Axis(name, *ends) for name, ends in zip("zyx", bounds.tolist(), strict=True))
        return cls(tuple((ends, ends) for ends in bounds), axes, Lattice.spanning(counts, bounds))

    @property
    def wraps(self) -> bool:
        return self.grid is not None and self.grid.wraps

    @property
    def unit(self) -> str:
        """Of lengths, and so of the bandwidth."""
        return "" if self.grid is None else "cells"

    def on_map(self, points: Floats) -> Floats:
        """Rows of places."""
        assert self.grid is not None
        return np.column_stack(self.grid.to_places(points[:, -2], points[:, -1]))

    def map_grid(self, rows: Floats, columns: Floats) -> Grid:
        """The grid of the points at these fractional indices."""
        grid = self.grid
        assert grid is not None
        if grid.regular:
            return Grid(*grid.to_places(rows, columns), grid.on_globe)
        x, y = grid.to_places(rows[:, None], columns)
        projected: Any = grid.projected_axes and tuple(
            np.interp(at, np.arange(len(axis)), axis)
            for at, axis in zip((columns, rows), grid.projected_axes, strict=True)
        )
        return dataclasses.replace(grid, x=x, y=y, projected_axes=projected)
