"""How a field's values are split into ranges."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_SAMPLE = 200_000  # values that are looked at to find the bulk, besides each point's extremes
_TRIMMED = 0.002  # share of the distinct values on each side that may be outliers


@dataclass(frozen=True)
class Partition:
    """``count`` ranges of one width from ``low`` to ``high``; the outer two also take outliers.

    >>> Partition(count=4, low=0.0, high=8.0, lowest=0.0, highest=1000.0).edges.tolist()
    [0.0, 2.0, 4.0, 6.0, 1000.0]
    """

    count: int
    low: float
    high: float
    lowest: float
    highest: float

    @property
    def width(self) -> float:
        return (self.high - self.low) / self.count

    @property
    def edges(self) -> NDArray[np.float64]:
        edges = np.linspace(self.low, self.high, self.count + 1)
        edges[0], edges[-1] = self.lowest, self.highest
        return edges

    @property
    def centres(self) -> NDArray[np.float64]:
        """The middle of each range, outliers aside."""
        return self.low + self.width * (np.arange(self.count) + 0.5)


def extremes(values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The lowest and highest finite value of ``values[member, point]`` at each point, or NaN."""
    lowest, highest = np.fmin.reduce(values), np.fmax.reduce(values)
    spoilt = np.flatnonzero(np.isinf(lowest) | np.isinf(highest))
    if len(spoilt):
        finite = np.where(np.isinf(values[:, spoilt]), np.nan, values[:, spoilt])
        lowest[spoilt], highest[spoilt] = np.fmin.reduce(finite), np.fmax.reduce(finite)
    return lowest, highest


def partition(
    values: NDArray[Any], lowest: NDArray[Any], highest: NDArray[Any], count: int
) -> Partition:
    """Split the values, without letting a few outliers squeeze all others into one range.

    An outlier lies further from the bulk than the bulk is wide. The bulk is measured on distinct
    values, so that a field that is zero nearly everywhere still has one.
    """
    sample = values[:, :: max(1, values.size // _SAMPLE)].ravel()
    distinct = np.unique(np.concatenate([sample, lowest, highest]))
    distinct = distinct[np.isfinite(distinct)].astype(float)
    if len(distinct) == 1:
        raise ValueError("The field has one value everywhere, so it has no ranges to tell apart.")
    trimmed = int(np.ceil(_TRIMMED * len(distinct))) if len(distinct) >= 8 else 0
    bottom, top = distinct[trimmed], distinct[-1 - trimmed]
    usual = distinct[(distinct >= 2 * bottom - top) & (distinct <= 2 * top - bottom)]
    return Partition(count, *map(float, (usual[0], usual[-1], distinct[0], distinct[-1])))


def runs(ranges: ArrayLike) -> list[tuple[int, int]]:
    """Ranges as stretches of neighbours, each from its first edge to its last.

    >>> runs([7, 2, 3])
    [(2, 4), (7, 8)]
    """
    ordered = np.unique(np.asarray(ranges, int))
    stretches = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return [(int(one[0]), int(one[-1]) + 1) for one in stretches if len(one)]
