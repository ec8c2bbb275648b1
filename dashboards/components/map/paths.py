"""Paths of places, fitted to a window: projected, cut to it and simplified to its pixels."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from compute.backend import kernel
from compute.cache import cached
from compute.grid import Floats

from .window import Window

GAP = np.full((1, 2), np.nan)
_TOLERANCE = 0.3  # pixels by which a drawn path may leave the true one
_MOST_TURNS = 4  # round the globe, either way


def fit_path(places: ArrayLike, window: Window) -> Floats:
    """The visible parts of a path, with a row of NaN between them."""
    return fit_paths([places], window)[0]


def fit_paths(paths: Sequence[ArrayLike], window: Window) -> list[Floats]:
    places = [np.asarray(path, float).reshape(-1, 2) for path in paths]
    if not places:
        return []
    ends = np.cumsum([len(path) for path in places])
    points, ends = _fitted(np.concatenate(places), ends, window)
    return [points[start:end] for start, end in itertools.pairwise([0, *ends.tolist()])]


def simplified(points: Floats, window: Window) -> Floats:
    """A path in the window's plane, without the points that make no visible difference."""
    points = np.array(points, float, order="C")
    return points[_corners(points, _TOLERANCE * window.pixel_size, 0.0)]


def fit_points(places: ArrayLike, window: Window) -> Floats:
    """Projected points, each at its copy nearest to the window's middle."""
    points = window.projection.forward(np.asarray(places, float).reshape(-1, 2)).copy()
    if window.projection.kind == "plate":
        points[:, 0] -= 360 * np.round((points[:, 0] - (window.left + window.right) / 2) / 360)
    return points


def joined(paths: list[Any]) -> Floats:
    """Several paths as one."""
    return np.concatenate([np.empty((0, 2)), *(part for path in paths for part in (GAP, path))])[1:]


@cached(disk=False)
def _fitted(places: Floats, ends: NDArray[Any], window: Window) -> tuple[Floats, NDArray[Any]]:
    points = np.array(window.projection.forward(places), order="C")
    period = 360.0 if window.projection.kind == "plate" else 0.0
    tolerance = _TOLERANCE * window.pixel_size
    return _fit(points, ends, np.array(window.bounds, float), tolerance, period)


@kernel
def _fit(all_points: Any, ends: Any, bounds: Any, tolerance: Any, period: float) -> Any:
    """Each piece of each path, unwrapped where x has a period, at every copy that is on view."""
    left, right, bottom, top = bounds
    fitted = [(0.0, 0.0)][:0]
    fitted_ends = np.empty_like(ends)
    for path in range(len(ends)):
        points = all_points[ends[path - 1] if path else 0 : ends[path]]
        keep, start = _corners(points, tolerance, period), len(fitted)
        for turn in range(-_MOST_TURNS, _MOST_TURNS + 1) if period else range(1):
            drawing, x0, y0 = False, np.nan, np.nan
            for index in keep:
                x1, y1 = points[index, 0] + turn * period, points[index, 1]
                # A segment with both ends beyond one edge cannot be seen, nor one with a NaN.
                seen = (x0 >= left or x1 >= left) and (x0 <= right or x1 <= right)
                seen = seen and (y0 >= bottom or y1 >= bottom) and (y0 <= top or y1 <= top)
                seen = seen and np.isfinite(x0 + y0 + x1 + y1)
                if seen and not drawing:
                    if len(fitted) > start:
                        fitted.append((np.nan, np.nan))
                    fitted.append((x0, y0))
                if seen:
                    fitted.append((x1, y1))
                drawing, x0, y0 = seen, x1, y1
        fitted_ends[path] = len(fitted)
    result = np.empty((len(fitted), 2))
    for index in range(len(result)):
        result[index, 0], result[index, 1] = fitted[index]
    return result, fitted_ends


@kernel
def _corners(points: Any, tolerance: Any, period: float) -> Any:
    """Unwrap in place, and give the indices of the gaps and of the Douglas-Peucker corners."""
    keep = np.zeros(len(points), np.bool_)
    spans = [(0, 0)]
    start = 0
    for index in range(len(points) + 1):
        if index == len(points) or not np.isfinite(points[index, 0] + points[index, 1]):
            keep[index : index + 1] = True
            if index > start:
                keep[start] = keep[index - 1] = True
                spans.append((start, index - 1))
            start = index + 1
        elif period and index > start:
            points[index, 0] -= period * np.rint((points[index, 0] - points[index - 1, 0]) / period)
    across, up = 1 / tolerance[0], 1 / tolerance[1]
    while spans:
        first, last = spans.pop()
        dx, dy = (
            (points[last, 0] - points[first, 0]) * across,
            (points[last, 1] - points[first, 1]) * up,
        )
        per_length = 1 / max(dx * dx + dy * dy, 1e-30)
        furthest, most = 0, 1.0
        for index in range(first + 1, last):
            x, y = (
                (points[index, 0] - points[first, 0]) * across,
                (points[index, 1] - points[first, 1]) * up,
            )
            along = min(1.0, max(0.0, (x * dx + y * dy) * per_length))
            away = (x - along * dx) ** 2 + (y - along * dy) ** 2
            if away > most:
                furthest = index
            most = max(most, away)
        if furthest:
            keep[furthest] = True
            spans.append((first, furthest))
            spans.append((furthest, last))
    return np.flatnonzero(keep)
