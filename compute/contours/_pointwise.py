"""Statistics of the members at each point. A point that any member lacks is NaN in all of them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..backend import in_parallel
from ..field import Field, as_members
from ._sample import checked_isovalue

Map = NDArray[np.floating]

PROBABILITY_BANDS = ((0, 100), (10, 90), (25, 75))
_VALUES_AT_ONCE = 2**18


@dataclass(frozen=True)
class ContourProbability:
    """Where the contour of any isovalue c may run: a band holds the points with low ≤ c ≤ high."""

    median: Map
    """(y, x): its contour is the plot's line."""
    low: Map
    """(band, y, x), for the percentiles of `PROBABILITY_BANDS`."""
    high: Map


def contour_probability(field: Field) -> ContourProbability:
    """The contour probability plot (Kumpf et al. 2018), for every isovalue at once."""
    lows, highs = zip(*PROBABILITY_BANDS, strict=True)
    maps = percentiles(field, [50, *lows, *highs])
    return ContourProbability(maps[0], *np.split(maps[1:], 2))


def percentiles(field: Field, percents: ArrayLike) -> Map:
    """The percentiles (percent, y, x) of the members, interpolated linearly as NumPy's are.

    >>> percentiles(np.arange(5.0).reshape(5, 1, 1), [0, 50, 90]).ravel()
    array([0. , 2. , 3.6])
    """
    members = as_members(field)
    percents = np.atleast_1d(np.asarray(percents, dtype=float))
    if not np.all((percents >= 0) & (percents <= 100)):
        raise ValueError(f"Percentiles lie from 0 to 100, and {percents.tolist()} do not.")
    values = members.values.reshape(len(members), -1)
    ranks = percents / 100 * (len(members) - 1)
    below, above = np.floor(ranks).astype(int), np.ceil(ranks).astype(int)
    result = np.empty((len(ranks), values.shape[1]), dtype=values.dtype)
    width = max(1, _VALUES_AT_ONCE // len(members))

    # Sorting short contiguous rows is vectorised, and beats selecting along the members' axis.
    def work(start: int, stop: int) -> None:
        for first in range(start, stop, width):
            span = slice(first, min(first + width, stop))
            ordered = values[:, span].T.copy()
            ordered.sort()
            low, high = ordered[:, below], ordered[:, above]
            result[:, span] = np.where(
                np.isnan(ordered[:, -1:]), np.nan, low + ranks % 1 * (high - low)
            ).T

    in_parallel(work, values.shape[1], grain=width)
    return result.reshape(-1, *members.grid.shape)


def mean(field: Field) -> Map:
    """The ensemble mean."""
    values = as_members(field).values
    # Summing differences keeps the digits that matter, and is exact where the members agree.
    return values[0] + sum(member - values[0] for member in values) / len(values)


def spread(field: Field) -> Map:
    """The standard deviation of the members about their mean, with N − 1 degrees of freedom."""
    members = as_members(field, at_least=2)
    centre = mean(members)
    return np.sqrt(
        sum(np.square(member - centre) for member in members.values) / (len(members) - 1)
    )


def exceedance(field: Field, threshold: float, *, below: bool = False) -> Map:
    """The share of the members that are above the threshold, or below it.

    >>> exceedance(np.arange(4.0).reshape(4, 1, 1), 2.5)
    array([[0.25]], dtype=float32)
    """
    values, threshold = as_members(field).values, checked_isovalue(threshold)
    passing = np.zeros(values.shape[1:], dtype=np.float32)
    for member in values:
        passing += member < threshold if below else member > threshold
    passing[np.isnan(values.max(axis=0))] = np.nan
    return passing / len(values)


def envelope(field: Field, members: ArrayLike) -> tuple[Map, Map]:
    """The lowest and highest value of some members, given by their indices in the input.

    Their contours of c all run where lowest ≤ c ≤ highest: the union of their regions less the
    intersection, with edges as smooth as a contour's.
    """
    checked = as_members(field)
    chosen = np.flatnonzero(np.isin(checked.indices, members))
    if not len(chosen):
        raise ValueError("An envelope needs at least one member that has values.")
    lowest, highest = checked.values[chosen[0]].copy(), checked.values[chosen[0]].copy()
    for index in chosen[1:]:
        np.minimum(lowest, checked.values[index], out=lowest)
        np.maximum(highest, checked.values[index], out=highest)
    return lowest, highest
