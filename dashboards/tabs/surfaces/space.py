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

_POINTS = {2: 250_000, 3: 1_000_000}  # of the density: what a browser takes at once
_FINEST = 8  # of its points to a cell of the data


@dataclass(frozen=True, eq=False)
class Space:
    """Surfaces are in (z,) y, x order: in indices of a grid, or in a mesh's own units.

    ``knots`` holds, for each axis, some of those coordinates and where the scene shows them.
    """

    lattice: Lattice
    knots: tuple[tuple[Floats, Floats], ...]
    axes: tuple[Axis, ...]
    grid: Grid | None = None

    @classmethod
    def of_field(cls, field: xr.DataArray) -> Space:
        grid = Grid.of(field)
        rows, columns = (np.arange(n, dtype=float) for n in np.add(grid.shape, (0, grid.wraps)))
        if min(grid.shape) < 2:
            raise ValueError("A surface needs at least two grid points along each axis.")
        if grid.regular:
            shown = [grid.y, grid.to_places(0, columns)[0]]
            kinds: Any = ("latitude", "longitude") if grid.on_globe else ("linear", "linear")
            names = ("", "") if grid.on_globe else ("y", "x")
        else:
            shown, kinds, names = [rows, columns], ("linear", "linear"), ("Row", "Column")
        axes = [
            Axis(name, float(values.min()), float(values.max()), kind)
            for name, values, kind in zip(names, shown, kinds, strict=True)
        ]
        if "level" in field.dims:
            shown.insert(0, field["level"].to_numpy().astype(float))
            axes.insert(0, Axis.of_levels(shown[0], field["level"].attrs))
        cells = np.array([len(values) - 1 for values in shown])
        finer = min((_POINTS[len(cells)] / cells.prod()) ** (1 / len(cells)), _FINEST)
        counts = np.ceil(cells * max(finer, 1)).astype(int) + 1
        knots = tuple((np.arange(len(values), dtype=float), values) for values in shown)
        return cls(Lattice.spanning(counts, np.c_[0 * cells, cells]), knots, tuple(axes), grid)

    @classmethod
    def around(cls, surfaces: Surfaces) -> Space:
        """A box with cubic cells, and room for the kernel on all sides."""
        low, high = surfaces.extent.T
        margin = 0.08 * (high - low).max()
        bounds, sizes = np.c_[low - margin, high + margin], high - low + 2 * margin
        counts = np.ceil(sizes / (sizes.prod() / _POINTS[3]) ** (1 / 3)).astype(int)
        axes = tuple(Axis(name, *ends) for name, ends in zip("zyx", bounds.tolist(), strict=True))
        return cls(Lattice.spanning(counts, bounds), tuple((ends, ends) for ends in bounds), axes)

    @property
    def wraps(self) -> bool:
        return self.grid is not None and self.grid.wraps

    @property
    def unit(self) -> str:
        """Of lengths, and so of the bandwidth."""
        return "" if self.grid is None else "cells"

    def shown(self, axis: int, coordinates: Any) -> Floats:
        """Coordinates along one axis, as the scene shows them."""
        known, values = self.knots[axis]
        if self.axes[axis].kind == "log":
            return np.exp(np.interp(coordinates, known, np.log(values)))
        return np.interp(coordinates, known, values)

    def coordinate(self, axis: int, shown: float) -> float:
        """The inverse of `shown`, held to the data's extent."""
        known, values = self.knots[axis]
        shares = self.axes[axis].share(values)
        order = np.argsort(shares)
        within = np.clip(shown, values.min(), values.max())
        return float(np.interp(self.axes[axis].share(within), shares[order], known[order]))

    def in_scene(self, points: Floats) -> Floats:
        """Rows of (x, y, z)."""
        return np.column_stack([self.shown(axis, points[:, axis]) for axis in (2, 1, 0)])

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
