"""Where grid indices lie: on the map, in the 3D scene and in an exported file."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compute.grid import Floats, Grid
from dashboards.components.scene.room import Room
from dashboards.state import Slice, wording

from .surfaces import Found


@dataclass(frozen=True)
class Space:
    """The grid of a surface, with its levels if it is 3D."""

    field: Slice
    grid: Grid

    @classmethod
    def of(cls, found: Found) -> Space:
        return cls(found.sampling.field, found.frame.grid)

    @property
    def flat(self) -> bool:
        return self.field.level is not None

    @cached_property
    def room(self) -> Room:
        return Room.of_grid(self.grid, self.field.source["level"])

    def places(self, indices: Floats) -> Floats:
        """Rows of (x, y, level), or of (longitude, latitude, level). A contour has a level of 0."""
        x, y = self.grid.to_places(indices[:, -2], indices[:, -1])
        level = np.zeros_like(x) if self.flat else self.room.shown(0, indices[:, 0])
        return np.column_stack([x, y, level])

    @property
    def mirrored(self) -> bool:
        """Whether `places` turns a right-handed triple of indices into a left-handed one."""
        if self.flat:
            return False
        corner = np.array([0, *(size // 2 - 1 for size in self.grid.shape)])
        steps = self.places(corner + np.eye(3) / 2) - self.places(corner[None])
        if self.grid.on_globe:
            steps[:, 0] = (steps[:, 0] + 180) % 360 - 180
        return bool(np.linalg.det(steps) < 0)

    def text(self, indices: Floats) -> str:
        """One point in words."""
        x, y, level = self.places(indices[None])[0]
        text = wording.place(x, y, on_globe=self.grid.on_globe)
        if self.flat:
            return text
        coordinate = self.field.source["level"][0].copy(data=float(f"{level:.4g}"))
        return f"{text}, {wording.level(coordinate)}"
