"""The least Mahalanobis distance from each texel to an ellipsoid that moves along a line.

A place on the globe is a ray from the Earth's centre, and its distance is that of the ray's
nearest point. The plane is treated as a patch far from the origin, so one kernel serves both.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..backend import in_parallel, kernel
from ..grid import Floats
from .space import RADIUS, Space

_FAR = 1e4  # texels from the origin to the plane


def bounding_boxes(
    space: Space, centres: Floats, covariances: Floats, reach: float, moves: Floats | None = None
) -> tuple[Floats, Floats]:
    """The least and greatest coordinates of ellipsoids of `reach` deviations, ± half a move."""
    frames = space.frames(centres)
    moves = np.zeros_like(centres) if moves is None else moves

    def half_width(direction: Floats) -> Floats:
        variance = np.einsum("pi,pij,pj->p", direction, covariances, direction)
        return reach * np.sqrt(np.abs(variance)) + np.abs(np.vecdot(direction, moves)) / 2

    middle = space.places(centres)
    half = np.stack([half_width(frames[:, axis]) for axis in range(frames.shape[1])], axis=-1)
    half[:, 2:] /= space.vertical_scale
    low, high = middle - half, middle + half
    if not space.on_globe:
        return low, high

    latitude, length = np.radians(middle[:, 1:2]), np.linalg.norm(centres[:, :3], axis=1)
    up = np.zeros_like(centres)
    up[:, :3] = centres[:, :3] / length[:, None]
    outward = up * np.cos(latitude) - frames[:, 1] * np.sin(latitude)
    clearance = length * np.cos(latitude[:, 0]) - half_width(outward)  # from the Earth's axis
    turn = np.where(clearance > 0, np.degrees(np.arctan2(half[:, 0], clearance)), 180)
    low[:, 0], high[:, 0] = middle[:, 0] - turn, middle[:, 0] + turn
    # Latitude is extreme on an edge of the box that lies along up, north and east.
    rises, norths, easts = np.reshape(np.meshgrid([-1, 1], [-1, 1], [0, 1]), (3, -1))
    rise, north = length[:, None] + rises * half_width(up)[:, None], norths * half[:, 1:2]
    z = rise * np.sin(latitude) + north * np.cos(latitude)
    out = rise * np.cos(latitude) - north * np.sin(latitude)
    corners = np.degrees(np.arctan2(z, np.hypot(out, easts * half[:, :1])))
    low[:, 1] = np.where(((out <= 0) & (z <= 0)).any(axis=1), -90, corners.min(axis=1))
    high[:, 1] = np.where(((out <= 0) & (z >= 0)).any(axis=1), 90, corners.max(axis=1))
    return low, high


def texel_sizes(space: Space, axes: tuple[Floats, ...]) -> Floats:
    """The size of a texel along each axis of the embedded points."""
    steps = [axis[1] - axis[0] for axis in axes]
    sizes = [RADIUS * np.radians(steps[1])] * 3 if space.on_globe else steps[:2]
    return np.array(sizes + [step * space.vertical_scale for step in steps[2:]])


def least_distances(
    space: Space,
    axes: tuple[Floats, ...],
    starts: Floats,
    moves: Floats,
    covariances: Floats,
    reach: float,
) -> NDArray[np.float32]:
    """The raster of distances, at most `reach`, for ellipsoids that each make one straight move."""
    low, high = bounding_boxes(space, starts + moves / 2, covariances, reach, moves)
    pieces, spans = _spans(axes, low, high, space.on_globe)

    # To four axes in texels: three of the ray, and the level.
    sizes = texel_sizes(space, axes)
    used = [0, 1, *[2] * space.on_globe, *[3] * space.has_level]
    to_texels = np.eye(4)[:, used] / sizes
    padding = np.diag([0.0 if axis in used else 1.0 for axis in range(4)])
    whitening = np.linalg.inv(np.linalg.cholesky(to_texels @ covariances @ to_texels.T + padding))
    starts, moves = starts @ to_texels.T, moves @ to_texels.T
    x, y = axes[:2]
    if space.on_globe:
        x, y = np.radians(x), np.radians(y)
        columns, rows = (np.cos(x), np.sin(x)), (np.cos(y), 0 * y, np.sin(y))
    else:
        starts += (-x.mean() / sizes[0], -y.mean() / sizes[1], _FAR, 0)
        columns = ((x - x.mean()) / sizes[0], 0 * x)
        rows = (1 + 0 * y, (y - y.mean()) / sizes[1], _FAR + 0 * y)
    levels = axes[2] * space.vertical_scale / sizes[-1] if space.has_level else np.zeros(1)

    # Whole numbers, as the minimum of floats compiles to a masked store, which is slow on AMD.
    unit = 2**30 / reach**2
    squares = np.full((len(levels), len(y), len(x)), 2**30, np.int32)
    starts, moves = (np.einsum("pij,pj->pi", whitening, part) for part in (starts, moves))
    texels, boxes = (np.stack(columns), np.stack(rows), levels), (pieces, spans)
    in_parallel(
        lambda *band: _sweep(squares, unit, texels, boxes, (whitening, starts, moves), band),
        len(y),
        grain=16,
        parts_a_thread=2,
    )
    distances = np.sqrt(squares.clip(0).astype(np.float32) / np.float32(unit))
    return distances if space.has_level else distances[0]


def _spans(
    axes: tuple[Floats, ...], low: Floats, high: Floats, on_globe: bool
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The boxes as ranges of texels (box, axis, first and stop), and the piece that each is for."""
    pieces = np.arange(len(low))
    if on_globe:  # a box that leaves by one side of the raster comes back by the other
        turns = np.round(((low + high)[:, 0] / 2 - axes[0].mean()) / 360)
        shifts = np.zeros((3 * len(low), low.shape[1]))
        shifts[:, 0] = 360 * (np.array([[-1], [0], [1]]) - turns).ravel()
        pieces = np.tile(pieces, 3)
        low, high = low[pieces] + shifts, high[pieces] + shifts
    spans = np.tile(np.array([0, 1], np.intp), (len(pieces), 3, 1))
    for index, axis in enumerate(axes):
        spans[:, index, 0] = np.searchsorted(axis, low[:, index])
        spans[:, index, 1] = np.searchsorted(axis, high[:, index], "right")
    filled = (spans[..., 1] > spans[..., 0]).all(axis=1)
    return pieces[filled], spans[filled]


@kernel(fastmath=True)
def _sweep(squares: Any, unit: float, texels: Any, boxes: Any, ellipsoids: Any, band: Any) -> None:
    """Whitened, an ellipsoid's move is the segment a + t·e and a texel is a ray along q."""
    columns, rows, levels = texels
    pieces, spans = boxes
    whitening, starts, moves = ellipsoids
    first_row, stop_row = band
    for box in range(len(pieces)):
        piece = pieces[box]
        w, e = whitening[piece], moves[piece]
        e0, e1, e2, e3 = e[0], e[1], e[2], e[3]
        w00, w10, w20, w30 = w[0, 0], w[1, 0], w[2, 0], w[3, 0]
        w11, w21, w31, w22, w32 = w[1, 1], w[2, 1], w[3, 1], w[2, 2], w[3, 2]
        ee = e0 * e0 + e1 * e1 + e2 * e2 + e3 * e3
        first, stop = spans[box, 0, 0], spans[box, 0, 1]
        across, along = columns[0, first:stop], columns[1, first:stop]
        for layer in range(spans[box, 2, 0], spans[box, 2, 1]):
            a0, a1, a2 = starts[piece, 0], starts[piece, 1], starts[piece, 2]
            a3 = starts[piece, 3] - w[3, 3] * levels[layer]
            aa = a0 * a0 + a1 * a1 + a2 * a2 + a3 * a3
            ae = a0 * e0 + a1 * e1 + a2 * e2 + a3 * e3
            for row in range(max(spans[box, 1, 0], first_row), min(spans[box, 1, 1], stop_row)):
                scale, offset, z = rows[0, row], rows[1, row], rows[2, row]
                out = squares[layer, row, first:stop]
                for column in range(len(out)):
                    x, y = scale * across[column], scale * along[column] + offset
                    q0, q1 = w00 * x, w10 * x + w11 * y
                    q2, q3 = w20 * x + w21 * y + w22 * z, w30 * x + w31 * y + w32 * z
                    qa = q0 * a0 + q1 * a1 + q2 * a2 + q3 * a3
                    qe = q0 * e0 + q1 * e1 + q2 * e2 + q3 * e3
                    # The part along the ray is free, but only on this side of the origin.
                    free = (qa > 0) / (q0 * q0 + q1 * q1 + q2 * q2 + q3 * q3)
                    slope, curve = ae - qa * qe * free, ee - qe * qe * free
                    t = min(max(-slope / (curve + 1e-9), 0.0), 1.0)
                    square = aa - qa * qa * free + t * (2 * slope + t * curve)
                    out[column] = min(out[column], np.int32(min(square * unit, 2e9)))
