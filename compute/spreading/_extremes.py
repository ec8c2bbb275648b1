"""The curve's peaks and valleys: its uncertain and its stable points (sections 4.4 and 4.5)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from compute.grid import Floats

from ._curve import SpreadingCurve


@dataclass(frozen=True, eq=False)
class ExtremePoints:
    """Isovalues in rising order. Uncertain and stable ones alternate."""

    uncertain: Floats
    stable: Floats


def extreme_points(curve: SpreadingCurve, alpha: float = 0, beta: int = 5) -> ExtremePoints:
    """The isovalues whose spreading is the highest, or the lowest, within β isovalues either side.

    α, from 0 to 1, discounts values that cover much area in the mean field anyway (Eq. 5). A flat
    top or bottom gives one point, at its middle; the curve's ends give none. Of two peaks with no
    valley between them, the higher one stays.

    >>> curve = SpreadingCurve(np.arange(7.0), np.array([0, 3, 1, 1, 1, 2, 0]) / 4, np.ones(7) / 7)
    >>> points = extreme_points(curve, beta=1)
    >>> points.uncertain, points.stable
    (array([1., 5.]), array([3.]))
    """
    if not isinstance(curve, SpreadingCurve):
        raise ValueError("This takes a curve: pass spreading_curve(field), and not the field.")
    if not 0 <= alpha <= 1:
        raise ValueError("alpha must be from 0 to 1.")
    if beta < 1 or beta != int(beta):
        raise ValueError("beta must be a whole number, at least 1.")
    order = np.argsort(curve.isovalues, kind="stable")
    heights, reach = np.asarray(curve.weighted(alpha))[order], int(beta)
    starts = np.flatnonzero(np.diff(heights)) + 1
    found: list[tuple[int, int]] = []  # the index, and +1 for a peak or −1 for a valley
    rises = heights[starts] > heights[starts - 1]
    for turn in np.flatnonzero(rises[:-1] != rises[1:]):
        start, stop, sign = starts[turn], starts[turn + 1], 1 if rises[turn] else -1
        if sign * heights[start] < (sign * heights[max(0, start - reach) : stop + reach]).max():
            continue
        if found and found[-1][1] == sign:
            if sign * heights[start] <= sign * heights[found[-1][0]]:
                continue
            found.pop()
        found.append(((start + stop - 1) // 2, sign))
    uncertain, stable = (
        [order[index] for index, sign in found if sign == kind] for kind in (1, -1)
    )
    return ExtremePoints(curve.isovalues[uncertain], curve.isovalues[stable])
