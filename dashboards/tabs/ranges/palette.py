"""Ranges and classes take their colours from one scale, so a class looks like its ranges."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import isotonic_regression

from dashboards import colours

# Low values are cold and dark, high ones warm and dark, which holds for colour-blind readers too.
_STOPS = ("#4653ad", "#3f8fc9", "#6ec6c6", "#b9e0a2", "#f6e178", "#f6ab4b", "#e66435", "#b81f4b")
GREY = "#98a2ae"

_ELSEWHERE = 0.02  # a class with less likelihood than this in all chosen ranges is grey


def range_colours(count: int) -> tuple[str, ...]:
    return _at(np.linspace(0, 1, count) if count != 1 else [0.85])


def class_colours(means: NDArray[np.float64]) -> tuple[str, ...]:
    """For classes of these ``means[class, range]``, which are in the order of their ranges."""
    classes, ranges = means.shape
    weights = np.maximum(means, 0) + 1e-9
    wanted = (
        weights @ np.linspace(0, 1, ranges) / weights.sum(axis=1) if ranges > 1 else means[:, 0]
    )
    coloured = np.flatnonzero(means.sum(axis=1) >= _ELSEWHERE)
    found = np.full(classes, GREY)
    if len(coloured):
        found[coloured] = _at(spread(wanted[coloured], min(0.2, 0.85 / max(len(coloured) - 1, 1))))
    return tuple(found.tolist())


def spread(wanted: ArrayLike, gap: float, high: float = 1) -> NDArray[np.float64]:
    """The positions from 0 to ``high`` nearest to the wanted ones that ascend by at least ``gap``.

    >>> spread([0.0, 0.5, 0.5], 0.2).round(2)
    array([0. , 0.4, 0.6])
    """
    steps = gap * np.arange(np.size(wanted))
    return np.clip(isotonic_regression(np.asarray(wanted) - steps).x, 0, high - steps[-1]) + steps


def _at(positions: ArrayLike) -> tuple[str, ...]:
    scale = colours.ramp(_STOPS, 256)
    return tuple(scale[round(255 * position)] for position in np.clip(positions, 0, 1))
