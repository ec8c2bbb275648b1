"""Where grid indices lie: on the map, in the 3D scene and in an exported file."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from compute.grid import Floats, Grid
from dashboards.components.scene.picture import Axis
from dashboards.state import Slice, wording

from .surfaces import Found


@dataclass(frozen=True)
class Space:
    """The grid of a surface, with its levels if it is 3D."""

    field: Slice
    grid: Grid
    levels: Floats | None

    @classmethod
    def of(cls, found: Found) -> Space:
        frame = found.frame
        return cls(found.sampling.field, frame.grid, frame.levels)

    def places(self, indices: Floats) -> Floats:
        """Rows of (x, y, level), or of (longitude, latitude, level). A contour has a level of 0."""
        x, y = self.grid.to_places(indices[:, -2], indices[:, -1])
        if self.levels is None:
            return np.column_stack([x, y, np.zeros_like(x)])
        steps = np.arange(len(self.levels))
        if self._vertical.kind == "log":
            level = np.exp(np.interp(indices[:, 0], steps, np.log(self.levels)))
        else:
            level = np.interp(indices[:, 0], steps, self.levels)
        return np.column_stack([x, y, level])

    def in_scene(self, indices: Floats) -> Floats:
        """As `places`, but a grid that is not regular keeps its columns and rows."""
        points = self.places(indices)
        if not self.grid.regular:
            points[:, :2] = indices[:, :0:-1]
        return points

    @property
    def mirrored(self) -> bool:
        """Whether `places` turns a right-handed triple of indices into a left-handed one."""
        if self.levels is None:
            return False
        corner = np.array([0, *(size // 2 - 1 for size in self.grid.shape)])
        steps = self.places(corner + np.eye(3) / 2) - self.places(corner[None])
        if self.grid.on_globe:
            steps[:, 0] = (steps[:, 0] + 180) % 360 - 180
        return bool(np.linalg.det(steps) < 0)

    def axes(self) -> tuple[Axis, Axis, Axis]:
        z = self._vertical
        box, (rows, columns) = self.grid.extent, self.grid.shape
        if not self.grid.regular:
            return Axis("Column", 0, columns - 1 + self.grid.wraps), Axis("Row", 0, rows - 1), z
        if not self.grid.on_globe:
            return Axis("x", box.west, box.east), Axis("y", box.south, box.north), z
        return (
            Axis("", box.west, box.east, "longitude"),
            Axis("", box.south, box.north, "latitude"),
            z,
        )

    def text(self, indices: Floats) -> str:
        """One point in words."""
        x, y, level = self.places(indices[None])[0]
        text = wording.place(x, y, on_globe=self.grid.on_globe)
        if self.levels is None:
            return text
        coordinate = self.field.source["level"][0].copy(data=float(f"{level:.4g}"))
        return f"{text}, {wording.level(coordinate)}"

    @property
    def _vertical(self) -> Axis:
        assert self.levels is not None
        return Axis.of_levels(self.levels, self.field.source["level"].attrs)
