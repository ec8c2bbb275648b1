"""The least Mahalanobis distance from each texel to an ellipsoid that moves along a line.

A place on the globe is a ray from the Earth's centre, and its distance is that of the ray's
nearest point. The plane is treated as a patch far from the origin, so one kernel serves both.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..backend import arithmetic, in_parallel, kernel, on_backend
from ..grid import Floats
from .space import RADIUS, Space

_FAR = 1e4  # texels from the origin to the plane
_RUN = 8  # texels: rows are swept in whole vectors, as a remainder would go one by one
FULL_REACH = 2**30


def bounding_boxes(
    space: Space, centres: Floats, covariances: Floats, reach: float, moves: Floats | None = None
) -> tuple[Floats, Floats]:
    """The least and greatest coordinates of ellipsoids of `reach` deviations, ± half a move."""
    frames = space.frames(centres)
    moves = np.zeros_like(centres) if moves is None else moves

    def half_width(direction: Floats) -> Floats:
        variance = np.vecdot(direction, (covariances @ direction[..., None])[..., 0])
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
    up_to: float,
) -> NDArray[np.float32]:
    """The raster of distances, at most `reach`, for ellipsoids that each make one straight move.

    They are exact `up_to` so far, and in the texels next to those, which place an outline.
    """
    low, high = bounding_boxes(space, starts + moves / 2, covariances, up_to, moves)
    margin = 2 * np.array([axis[1] - axis[0] for axis in axes])
    pieces, spans = _spans(axes, low - margin, high + margin, space.on_globe)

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
    unit = FULL_REACH / reach**2
    squares = np.full((len(levels), len(y), len(x) + _RUN), FULL_REACH, np.int32)
    starts, moves = (np.einsum("pij,pj->pi", whitening, part) for part in (starts, moves))
    texels = np.pad(columns, ((0, 0), (0, _RUN)), "edge"), np.stack(rows), levels
    given = (*texels, spans, whitening[pieces], starts[pieces], moves[pieces])

    def on_cpu() -> None:
        in_parallel(
            lambda *band: _sweep(*given, unit, squares, *band), len(y), grain=16, parts_a_thread=2
        )

    def on_cuda() -> None:
        from . import _cuda

        _cuda.sweep(given, unit, squares)

    on_backend(cpu=on_cpu, cuda=on_cuda)
    distances = np.sqrt(squares[..., : len(x)].clip(0).astype(np.float32) / np.float32(unit))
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


@arithmetic(fastmath=True)
def _dot(one: tuple, other: tuple) -> float:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2] + one[3] * other[3]


@arithmetic(fastmath=True, forceinline=True)
def along_row(w: Any, start: Any, move: Any, level: float, rows: Any, row: int) -> tuple:
    """Whitened, an ellipsoid's move is the segment a + t·e, and a texel is a ray along q.

    Along a row q = x·u + y·v + o, so these products serve all of its texels.
    """
    scale, offset, z = rows[0, row], rows[1, row], rows[2, row]
    a = start[0], start[1], start[2], start[3] - w[3, 3] * level
    e = move[0], move[1], move[2], move[3]
    u = scale * w[0, 0], scale * w[1, 0], scale * w[2, 0], scale * w[3, 0]
    v = 0.0, scale * w[1, 1], scale * w[2, 1], scale * w[3, 1]
    o = 0.0, offset * w[1, 1], offset * w[2, 1] + z * w[2, 2], offset * w[3, 1] + z * w[3, 2]
    return (
        (_dot(a, a), _dot(a, e), _dot(e, e)),
        (_dot(u, a), _dot(v, a), _dot(o, a)),
        (_dot(u, e), _dot(v, e), _dot(o, e)),
        (_dot(u, u), 2 * _dot(u, v), 2 * _dot(u, o), _dot(v, v), 2 * _dot(v, o), _dot(o, o)),
    )


@arithmetic(fastmath=True, forceinline=True, error_model="numpy")
def least_square(products: tuple, x: float, y: float, unit: float) -> Any:
    """The squared distance between the segment and a texel's ray, as a whole number."""
    (aa, ae, ee), (ua, va, oa), (ue, ve, oe), (uu, uv, uo, vv, vo, oo) = products
    qa, qe = x * ua + y * va + oa, x * ue + y * ve + oe
    qq = x * (x * uu + uo) + (y * (y * vv + x * uv + vo) + oo)
    # The part along the ray is free, but only on this side of the origin. All is times qq, so that
    # neither division waits for the other.
    qa, qe = (qa, qe) if qa > 0 else (0.0, 0.0)
    slope, curve = ae * qq - qa * qe, (ee + 1e-9) * qq - qe * qe
    t = -slope / curve
    t = 0.5 + 0.5 * (abs(t) - abs(t - 1))  # held to [0, 1], with no branch
    square = (aa * qq - qa * qa + t * (2 * slope + t * curve)) * (unit / qq)
    return np.int32(square if square < 2e9 else 2e9)


@kernel(fastmath=True, _nrt=False)
def _sweep(
    columns: Floats,
    rows: Floats,
    levels: Floats,
    spans: Any,
    whitening: Floats,
    starts: Floats,
    moves: Floats,
    unit: float,
    squares: Any,
    first_row: int,
    stop_row: int,
) -> None:
    for box in range(len(spans)):
        first = spans[box, 0, 0]
        stop = first + (spans[box, 0, 1] - first + _RUN - 1) // _RUN * _RUN
        x, y = columns[0, first:stop], columns[1, first:stop]
        w, start, move = whitening[box], starts[box], moves[box]
        for layer in range(spans[box, 2, 0], spans[box, 2, 1]):
            for row in range(max(spans[box, 1, 0], first_row), min(spans[box, 1, 1], stop_row)):
                products = along_row(w, start, move, levels[layer], rows, row)
                out = squares[layer, row, first:stop]
                for column in range(len(out)):
                    out[column] = min(
                        out[column], least_square(products, x[column], y[column], unit)
                    )
