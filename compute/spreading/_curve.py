"""The spreading curve (Eq. 3), and the mean field's."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from compute.backend import in_parallel
from compute.field import Field, as_members
from compute.grid import Box, Floats

from ._samples import Samples, sample

_USUAL_COUNT = 256


@dataclass(frozen=True, eq=False)
class SpreadingCurve:
    """Shares of the area, from 0 to 1, for each isovalue.

    ``spreading`` is where it lies between the lowest and the highest member, and ``mean_field``
    where the ensemble mean is nearer to it than to any other isovalue.
    """

    isovalues: Floats
    spreading: Floats
    mean_field: Floats

    def weighted(self, alpha: float) -> Floats:
        """The spreading over the mean field's share to the power α (Eq. 5).

        Where that share is 0, the shares of the nearest bins that the mean does reach stand in.
        """
        order = np.argsort(self.isovalues)
        reached = order[self.mean_field[order] > 0]
        if alpha == 0 or len(reached) == 0:
            return self.spreading
        shares = np.interp(self.isovalues, self.isovalues[reached], self.mean_field[reached])
        return self.spreading / shares**alpha


def spreading_curve(
    field: Field, isovalues: ArrayLike | None = None, *, samples_a_side: int | None = None
) -> SpreadingCurve:
    """Share of the area where each isovalue lies between the lowest and the highest member.

    A peak marks a value whose contours are far apart (Zhang et al. 2021, Eq. 3). The field may be
    1D, 2D or 3D. By default 256 isovalues span its values, and each cell is sampled at 2 × 2
    points, or at its centre on grids of 200,000 points and more. Masked cells have no weight.

    >>> field = np.stack([np.zeros((2, 2)), np.ones((2, 2))])
    >>> spreading_curve(field, [0.5, 2.0]).spreading
    array([1., 0.])
    """
    members = as_members(field, dimensions=(1, 2, 3), at_least=2)
    if isovalues is None:
        isovalues = np.linspace(*value_range(members.values), _USUAL_COUNT)
    wanted = np.asarray(isovalues, float)
    if wanted.ndim != 1 or wanted.size == 0 or not np.isfinite(wanted).all():
        raise ValueError("The isovalues must be a list of finite numbers.")
    if samples_a_side is not None and not 1 <= samples_a_side <= 64:
        raise ValueError("samples_a_side must be from 1 to 64.")
    ladder, order = np.unique(wanted, return_inverse=True)
    histogram = sum(
        depth * sample(layer, members.grid, ladder, samples_a_side).histograms()[0]
        for layer, depth in _layers(members.values, members.levels, samples_a_side or 2)
    )
    curve = from_histogram(ladder, histogram)
    return SpreadingCurve(wanted, curve.spreading[order], curve.mean_field[order])


def curve_of(samples: Samples, box: Box | None = None) -> SpreadingCurve:
    """The curve of the samples in a box, or of all."""
    blocks = None if box is None else samples.inside(box).astype(np.int32) - 1
    return from_histogram(samples.isovalues, samples.histograms(blocks)[0])


def from_histogram(isovalues: Floats, histogram: Any) -> SpreadingCurve:
    covered, means = histogram
    if means.sum() == 0:
        raise ValueError("There is no cell here where every member has values.")
    return SpreadingCurve(isovalues, covered[:-2] / means.sum(), means[1:-1] / means.sum())


def value_range(values: NDArray[Any]) -> tuple[float, float]:
    """The lowest and the highest finite value, which must differ."""

    def ends(start: int, stop: int) -> list[tuple[Any, Any]]:
        # A member at a time, so that the second pass finds it in the processor's cache.
        return [
            (np.fmin.reduce(member, None), np.fmax.reduce(member, None))
            for member in values[start:stop]
        ]

    found = np.concatenate(in_parallel(ends, len(values), grain=8))
    if np.isinf(found).any():
        found = values[np.isfinite(values)]
    low, high = float(np.nanmin(found)), float(np.nanmax(found))
    if low == high:
        raise ValueError("The field is constant, so it has no contours to compare.")
    return low, high


def _layers(
    values: NDArray[Any], levels: Floats | None, side: int
) -> Iterator[tuple[NDArray[Any], float]]:
    """2D fields, each with the depth that it stands for: the field, or layers between levels."""
    if levels is None or len(levels) == 1:
        yield values.reshape(len(values), *values.shape[-2:]), 1.0
        return
    for level, depth in enumerate(np.abs(np.diff(levels))):
        lower, upper = values[:, level], values[:, level + 1]
        for step in range(side):
            yield lower + (upper - lower) * ((step + 0.5) / side), float(depth)
