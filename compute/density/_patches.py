"""Elements made ready for quadrature: in a lattice's indices, near it, and of bounded size."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._lattice import Lattice
from ._surfaces import Surfaces
from ._windows import WIDTH

LONGEST = 24  # bandwidths along an axis


@dataclass(frozen=True, eq=False)
class Patches:
    """``corners[patch, corner, axis]``. Segments have two corners, and 0 on a first, flat axis."""

    corners: NDArray[np.float32]
    area: NDArray[np.float32]  # in mean elements, so that no unit of length overflows float32
    member: NDArray[np.int32]

    def __len__(self) -> int:
        return len(self.area)

    def where(self, chosen: NDArray[np.bool_]) -> Patches:
        return self if chosen.all() else self.take(np.flatnonzero(chosen))

    def take(self, index: NDArray[np.intp]) -> Patches:
        return Patches(self.corners.take(index, axis=0), self.area[index], self.member[index])

    def neighbourly(self, chosen: NDArray[np.bool_]) -> Patches:
        """As `where`, by blocks of 16³ cells: each is then deposited on from the CPU's cache."""
        index = np.flatnonzero(chosen)
        i, j, k = (self.corners[:, 0, axis][index].astype(np.int16) >> 4 & 31 for axis in range(3))
        return self.take(index[np.argsort(i << 10 | j << 5 | k, kind="stable")])

    def span(self, axis: int) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """Each patch's lowest and highest coordinate."""
        ends = self.corners[:, :, axis].T
        return functools.reduce(np.minimum, ends), functools.reduce(np.maximum, ends)


def in_3d(values: ArrayLike, flat: float) -> NDArray[Any]:
    """A value an axis, with ``flat`` for the axis that a plane lacks."""
    values = np.asarray(values)
    return np.concatenate([np.full(3 - len(values), flat, values.dtype), values])


def corners_of(
    surfaces: Surfaces, member: int, origin: Any, unit: Any, dtype: type
) -> NDArray[Any]:
    """A member's elements as ``[element, corner, axis]``, always with three axes."""
    vertices, elements = surfaces.mesh(member)
    scaled: NDArray[Any] = np.zeros((len(vertices), 3), dtype)
    scaled[:, -surfaces.ndim :] = (vertices - origin) / unit
    return scaled.take(elements, axis=0)


def place(
    surfaces: Surfaces, lattice: Lattice, sigma: ArrayLike, members: Sequence[int] | None = None
) -> Patches:
    """The parts of the surfaces that can add to the lattice. ``sigma`` is in its cells."""
    chosen = np.arange(len(surfaces)) if members is None else np.array(members, int)
    sizes = np.diff(surfaces.starts)[chosen]
    pending = Patches(
        np.empty((sizes.sum(), surfaces.ndim, 3), np.float32),
        np.empty(sizes.sum(), np.float32),
        np.repeat(chosen.astype(np.int32), sizes),
    )
    mean_area = surfaces.areas.sum() / len(surfaces.elements)
    for member, size, end in zip(chosen.tolist(), sizes, sizes.cumsum(), strict=True):
        corners = corners_of(surfaces, member, lattice.origin, lattice.spacing, np.float32)
        pending.corners[end - size : end] = corners
        pending.area[end - size : end] = surfaces.areas_of(member) / mean_area
    counts, widths = in_3d(lattice.shape, 1), in_3d(sigma, 1)
    ready = []
    while True:
        near, short = np.ones((2, len(pending)), bool)
        for axis in range(3):
            low, high = pending.span(axis)
            near &= (high >= -WIDTH / 2) & (low <= float(counts[axis] - 1 + WIDTH / 2))
            short &= high - low <= float(LONGEST * widths[axis])
        ready.append(pending.where(near & short))
        if not (near & ~short).any():
            return ready[0] if len(ready) == 1 else _joined(ready)
        pending = _halved(pending.where(near & ~short), widths)


def _halved(patches: Patches, sigma: NDArray[Any]) -> Patches:
    """Cut each patch at the middle of its longest side."""
    corners, each = patches.corners, np.arange(len(patches))
    following = np.roll(corners, -1, axis=1)
    side = (((following - corners) / sigma) ** 2).sum(axis=2).argmax(axis=1)
    middle = (corners[each, side] + following[each, side]) / 2
    halves = []
    for end in (side, (side + 1) % corners.shape[1]):
        half = corners.copy()
        half[each, end] = middle
        halves.append(Patches(half, patches.area / np.float32(2), patches.member))
    return _joined(halves)


def _joined(parts: list[Patches]) -> Patches:
    return Patches(
        np.concatenate([part.corners for part in parts]),
        np.concatenate([part.area for part in parts]),
        np.concatenate([part.member for part in parts]),
    )
