"""Paths of places, fitted to a window: projected, cut to it and thinned to its pixels."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from compute.grid import Floats

from .window import Window

GAP = np.full((1, 2), np.nan)
_THINNING = 1.5  # pixels: of a run of points in a square of this size, one is kept


def fit_path(places: ArrayLike, window: Window) -> Floats:
    """The visible parts of a path, with a row of NaN between them."""
    points = np.asarray(places, float).reshape(-1, 2)
    if window.projection.kind == "plate":
        points = _unwrapped(points)
    points = window.projection.forward(points)
    if not np.isfinite(points).any():
        return np.empty((0, 2))
    if window.projection.kind == "plate":
        turns = window.turns(np.nanmin(points[:, 0]), np.nanmax(points[:, 0]))
        points = joined([points + np.array([360 * turn, 0]) for turn in turns])
    return _thinned(_visible(points, window), window)


def fit_points(places: ArrayLike, window: Window) -> Floats:
    """Projected points, each at its copy nearest to the window's middle."""
    points = window.projection.forward(np.asarray(places, float).reshape(-1, 2)).copy()
    if window.projection.kind == "plate":
        points[:, 0] -= 360 * np.round((points[:, 0] - (window.left + window.right) / 2) / 360)
    return points


def joined(paths: list[Any]) -> Floats:
    """Several paths as one."""
    return np.concatenate([np.empty((0, 2)), *(part for path in paths for part in (GAP, path))])[1:]


def _unwrapped(points: Floats) -> Floats:
    """Longitudes with no jump of 360° within a piece; each piece starts where it was."""
    jumps = np.nan_to_num(np.round(np.diff(points[:, 0], prepend=np.nan) / 360))
    if not jumps.any():
        return points
    total = np.cumsum(jumps)
    piece_start = np.maximum.accumulate(np.where(np.isnan(points[:, 0]), np.arange(len(points)), 0))
    return np.column_stack([points[:, 0] - 360 * (total - total[piece_start]), points[:, 1]])


def _visible(points: Floats, window: Window) -> Floats:
    x, y = points.T
    # A segment whose ends are both beyond the same edge cannot be seen.
    beyond = (
        (x < window.left) + 2 * (x > window.right) + 4 * (y < window.bottom) + 8 * (y > window.top)
    )
    known = ~np.isnan(x + y)
    seen = known[:-1] & known[1:] & (beyond[:-1] & beyond[1:] == 0)
    needed = np.append(seen, False) | np.append(False, seen) if len(points) else known
    after = np.append(False, needed[:-1]) if len(points) else known
    return np.where(needed[:, None], points, np.nan)[needed | after]


def _thinned(points: Floats, window: Window) -> Floats:
    if len(points) < 3:
        return points
    squares = np.floor(points / (_THINNING * window.pixel_size))
    # NaN differs from everything, which keeps the gaps and the first point of each piece.
    keep = np.append(
        True, (squares[1:, 0] != squares[:-1, 0]) | (squares[1:, 1] != squares[:-1, 1])
    )
    return points[keep | np.append(np.isnan(points[1:, 0]), True)]
