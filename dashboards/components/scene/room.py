"""Where a grid's indices stand in a scene."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from compute.grid import Floats, Grid

from .axis import Axis


@dataclass(frozen=True, eq=False)
class Room:
    """``knots`` has, for each of (z,) y and x, some coordinates and where they are shown."""

    knots: tuple[tuple[Floats, Floats], ...]
    axes: tuple[Axis, ...]

    @staticmethod
    def of_grid(grid: Grid, levels: xr.DataArray | None) -> Room:
        """For coordinates that are indices. A grid that is not regular keeps its rows and columns.

        Round the globe, one more column closes it.
        """
        rows, columns = (np.arange(n, dtype=float) for n in np.add(grid.shape, (0, grid.wraps)))
        shown = [grid.y, grid.to_places(0, columns)[0]] if grid.regular else [rows, columns]
        kinds: Any = ("linear", "linear")
        names = ("y", "x") if grid.regular else ("Row", "Column")
        if grid.regular and grid.on_globe:
            names, kinds = ("", ""), ("latitude", "longitude")
        axes = [
            Axis(name, float(values.min()), float(values.max() + (len(values) == 1)), kind)
            for name, values, kind in zip(names, shown, kinds, strict=True)
        ]
        if levels is not None:
            numeric = levels.dtype.kind in "fiu"
            shown.insert(
                0, (levels.to_numpy() if numeric else np.arange(len(levels))).astype(float)
            )
            axes.insert(0, Axis.of_levels(shown[0], levels.attrs))
        return Room(tuple((np.arange(float(len(each))), each) for each in shown), tuple(axes))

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
