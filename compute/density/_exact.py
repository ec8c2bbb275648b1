"""The paper's exact form: each triangle's density at each grid point (He et al., Eq. 5 to 12)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import roots_sh_legendre

from ..backend import arithmetic, in_parallel, kernel, on_backend
from ._lattice import Lattice
from ._patches import corners_of, in_3d
from ._surfaces import Surfaces

REACH = 6.0  # bandwidths; the kernel is then 1.5e-8 of its peak
_RULE = np.column_stack(roots_sh_legendre(8))


@arithmetic
def _from_centre(x: float) -> float:
    return 0.5 * math.erf(x / math.sqrt(2.0))


@arithmetic
def _right_triangle(leg: float, other: float, rule: Any) -> float:
    """The standard normal's mass on the triangle (0, 0), (leg, 0), (leg, other), with their signs.

    It is atan(a)/2π − T(h, a) for Owen's T (Eq. 17), taken as one smooth integral. A steep
    triangle is a rectangle less a shallow one (Eq. 19).
    """
    h, rise = max(abs(leg), abs(other)), min(abs(leg), abs(other))
    if rise == 0.0:
        return 0.0
    slope, mass = rise / h, 0.0
    for node in range(len(rule)):
        stretch = 1.0 + (slope * rule[node, 0]) ** 2
        mass += rule[node, 1] * (1.0 - math.exp(-0.5 * h * h * stretch)) / stretch
    mass *= slope / (2.0 * math.pi)
    if abs(other) > abs(leg):
        mass = _from_centre(h) * _from_centre(rise) - mass
    return mass if (leg > 0.0) == (other > 0.0) else -mass


@arithmetic
def _wedge(u0: float, v0: float, u1: float, v1: float, rule: Any) -> float:
    """The mass between the origin and an edge. Its sign spares the cases of Eq. 11 and 12."""
    length = math.hypot(u1 - u0, v1 - v0)
    du, dv = (u1 - u0) / length, (v1 - v0) / length
    distance, start = u0 * dv - v0 * du, u0 * du + v0 * dv
    return _right_triangle(distance, start + length, rule) - _right_triangle(distance, start, rule)


@arithmetic
def density_at(frames: Any, n: int, x: float, y: float, z: float, rule: Any) -> float:
    """What element ``n`` adds at a point, in the units of the bandwidth (Eq. 10)."""
    x, y, z = x - frames[n, 0, 0], y - frames[n, 0, 1], z - frames[n, 0, 2]
    u = x * frames[n, 1, 0] + y * frames[n, 1, 1] + z * frames[n, 1, 2]
    v = x * frames[n, 2, 0] + y * frames[n, 2, 1] + z * frames[n, 2, 2]
    above = x * frames[n, 3, 0] + y * frames[n, 3, 1] + z * frames[n, 3, 2]
    base, foot, height = frames[n, 4, 0], frames[n, 4, 1], frames[n, 4, 2]
    if above**2 + max(-u, u - base, 0.0) ** 2 + max(-v, v - height, 0.0) ** 2 > REACH**2:
        return 0.0
    if height == 0.0:
        mass = _from_centre(base - u) + _from_centre(u)
    else:
        mass = (
            _wedge(-u, -v, base - u, -v, rule)
            + _wedge(base - u, -v, foot - u, height - v, rule)
            + _wedge(foot - u, height - v, -u, -v, rule)
        )
    return max(mass, 0.0) * math.exp(-0.5 * above**2) / math.sqrt(2.0 * math.pi)


@kernel
def _accumulate(
    frames: Any, weights: Any, boxes: Any, step: Any, rule: Any, out: Any, first: int, last: int
) -> None:
    for n in range(len(frames)):
        for i in range(max(boxes[n, 0, 0], first), min(boxes[n, 1, 0], last)):
            for j in range(boxes[n, 0, 1], boxes[n, 1, 1]):
                for k in range(boxes[n, 0, 2], boxes[n, 1, 2]):
                    x, y, z = i * step[0], j * step[1], k * step[2]
                    out[i, j, k] += weights[n] * density_at(frames, n, x, y, z, rule)


def exact_density(
    surfaces: Surfaces, grid: Lattice, sigma: NDArray[np.float64], members: Sequence[int] | None
) -> NDArray[np.float64]:
    """The members' part of the estimate. ``sigma`` is in cells."""
    out = np.zeros(in_3d(grid.shape, 1))
    step = in_3d(1 / sigma, 1)

    def each_member() -> Iterator[tuple[NDArray[Any], ...]]:
        for member in range(len(surfaces)) if members is None else members:
            corners = corners_of(surfaces, member, grid.origin, sigma * grid.spacing, float)
            yield _elements(corners, surfaces.areas_of(member), step, out.shape)

    def on_threads() -> None:
        for frames, weights, boxes in each_member():
            slab = partial(_accumulate, frames, weights, boxes, step, _RULE, out)
            in_parallel(slab, len(out), parts_a_thread=8)

    def on_device() -> None:
        from . import _cuda

        _cuda.accumulate(each_member(), step, _RULE, out)

    on_backend(cpu=on_threads, cuda=on_device)
    out /= surfaces.areas.sum() * sigma.prod() * grid.cell_volume
    return out.reshape(grid.shape)


def _elements(
    corners: NDArray[Any], areas: NDArray[Any], step: NDArray[Any], shape: tuple[int, ...]
) -> tuple[NDArray[Any], ...]:
    """Each element's frame, its weight c_T of Eq. 8, and the box of grid points that it reaches."""
    frames, scaled_areas = _frames(corners)
    real = scaled_areas > 1e-13  # a smaller one has lost its shape to rounding
    low = np.ceil((corners.min(axis=1) - REACH) / step)
    high = np.floor((corners.max(axis=1) + REACH) / step) + 1
    boxes = np.stack([low, high], axis=1).clip(0, shape).astype(np.int32)
    return frames[real], areas[real] / scaled_areas[real], boxes[real]


def _frames(corners: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each element's own axes, and its area.

    A frame's rows are a corner, the directions along the longest side, across it and out of the
    plane, and last that side's length with the third corner's place along and across it.
    """
    count, each = corners.shape[1], np.arange(len(corners))
    sides = np.roll(corners, -1, axis=1) - corners
    lengths = np.linalg.norm(sides, axis=2)
    longest = lengths.argmax(axis=1)
    origin, base = corners[each, longest], lengths[each, longest]
    third = corners[each, (longest + 2) % count] - origin
    with np.errstate(invalid="ignore", divide="ignore"):
        along = sides[each, longest] / base[:, None]
        normal = np.cross(along, third if count == 3 else [1.0, 0.0, 0.0])
        normal /= np.linalg.norm(normal, axis=1, keepdims=True)
    across = np.cross(normal, along)
    foot, height = np.vecdot(third, along), np.vecdot(third, across)
    frames = np.stack([origin, along, across, normal, np.c_[base, foot, height]], axis=1)
    return frames, base * height / 2 if count == 3 else base
