"""Evenly spaced points, on which a density is given."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

MOST_POINTS = 2**26  # 406³
NARROWEST = 0.1  # of a cell: a narrower kernel falls between the points


@dataclass(frozen=True)
class Lattice:
    """The points ``origin + index * spacing``."""

    shape: tuple[int, ...]
    origin: tuple[float, ...]
    spacing: tuple[float, ...]

    @classmethod
    def of(cls, shape: ArrayLike, origin: ArrayLike, spacing: ArrayLike) -> Lattice:
        shape, origin, spacing = np.broadcast_arrays(shape, origin, spacing)
        return cls(tuple(map(int, shape)), tuple(map(float, origin)), tuple(map(float, spacing)))

    @classmethod
    def spanning(cls, shape: ArrayLike, bounds: ArrayLike) -> Lattice:
        """Check a user's grid: its points an axis, and its first and last coordinate an axis."""
        counts, ends = np.asarray(shape), np.asarray(bounds, float)
        if counts.ndim != 1 or counts.dtype.kind not in "iu" or (counts < 2).any():
            raise ValueError(
                f"The shape is {counts.tolist()}: give a count of 2 or more for each axis."
            )
        if ends.shape != (len(counts), 2):
            raise ValueError(f"The bounds need a (low, high) pair for each of {len(counts)} axes.")
        if not (np.isfinite(ends).all() and (ends[:, 0] < ends[:, 1]).all()):
            raise ValueError(f"The bounds are {ends.tolist()}: each low must be below its high.")
        lattice = cls.of(counts, ends[:, 0], (ends[:, 1] - ends[:, 0]) / (counts - 1))
        if lattice.size > MOST_POINTS:
            raise ValueError(
                f"A grid of {' × '.join(map(str, lattice.shape))} is past the limit of "
                f"{MOST_POINTS:,} points (406³). Use a coarser grid, or narrower bounds."
            )
        return lattice

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def cell_volume(self) -> float:
        return math.prod(self.spacing)

    @property
    def axes(self) -> list[NDArray[np.float64]]:
        parts = zip(self.shape, self.origin, self.spacing, strict=True)
        return [origin + spacing * np.arange(count) for count, origin, spacing in parts]

    def in_cells(self, bandwidth: ArrayLike) -> NDArray[np.float64]:
        """Check a bandwidth, which is one number or one an axis, and give it in cells an axis."""
        sigma = np.asarray(bandwidth, float)
        if sigma.shape not in ((), (len(self.shape),)):
            raise ValueError(f"Give one bandwidth, or one for each of {len(self.shape)} axes.")
        if not (np.isfinite(sigma) & (sigma > 0)).all():
            raise ValueError(f"The bandwidth is {sigma.tolist()}: it must be a positive number.")
        cells = sigma / np.array(self.spacing)
        if cells.min() < NARROWEST * (1 - 1e-9):
            raise ValueError(
                f"The bandwidth is {cells.min():.2g} of a grid cell, so the density would fall "
                f"between the points. Use at least {NARROWEST} of a cell, or a finer grid."
            )
        return cells
