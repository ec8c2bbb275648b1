"""The range likelihood tree, and the likelihood fields of its nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from ..backend import in_parallel
from ..field import Field, Members, as_members
from ._density import BLOCK, Density
from ._divergence import divergences, masses
from ._ranges import Partition, extremes, partition, runs

MOST_RANGES = 2048
_SLAB = 8 * BLOCK  # points that are sorted together: few enough to be read from the CPU's cache


@dataclass(frozen=True, eq=False)
class RangeLikelihoodTree:
    """Ranges of values, joined by how alike the places are where they occur.

    ``divergence`` is in bits, from 0 (the same places) to 1 (no place in common). ``linkage`` is
    SciPy's, with range k as leaf k. ``share`` is each range's mean likelihood over the area.
    """

    divergence: NDArray[np.float64]
    linkage: NDArray[np.float64]
    share: NDArray[np.float64]
    partition: Partition
    smoothing: float

    @property
    def edges(self) -> NDArray[np.float64]:
        """Range k holds the values from ``edges[k]`` to ``edges[k + 1]``."""
        return self.partition.edges


def range_likelihood_tree(
    field: Field, ranges: int = 256, *, smoothing: float = 1.0
) -> RangeLikelihoodTree:
    """Split a 2D or 3D field's values into ranges, and join those that occur in the same places.

    Each point's members give a kernel density, whose integral over a range is the range's
    likelihood there. Ranges are compared by the Jensen-Shannon divergence of their likelihoods
    over the area, and joined by average linkage (He et al. 2017, Eq. 2 and 3). ``smoothing``
    multiplies the kernel's width. Missing values are left out.

    >>> field = np.array([[[0.0, 4.0]], [[1.0, 8.0]]])  # two members at two points
    >>> tree = range_likelihood_tree(field, ranges=4, smoothing=0)
    >>> tree.edges
    array([0., 2., 4., 6., 8.])
    >>> tree.divergence[2:, 2:].round(4)  # the upper ranges both occur at the second point only
    array([[0., 0.],
           [0., 0.]])
    """
    if not isinstance(ranges, Integral) or not 2 <= ranges <= MOST_RANGES:
        raise ValueError(f"Ranges are a whole number from 2 to {MOST_RANGES}, not {ranges!r}.")
    if not 0 <= smoothing < np.inf:
        raise ValueError(f"The smoothing must be 0 or more, not {smoothing!r}.")
    members = as_members(field, dimensions=(1, 2, 3), at_least=2)
    values = _flat(members)
    lowest, highest = extremes(values)
    density = Density(values, partition(values, lowest, highest, int(ranges)), float(smoothing))
    points = _alike_together(lowest, highest, density.partition)
    weights = point_weights(members).ravel()
    mass = masses(density, points, weights)
    if not mass.any():
        raise ValueError("The points that have values cover no area.")
    divergence = divergences(density, points, weights, mass)
    merges = linkage(squareform(divergence, checks=False), "average")
    return RangeLikelihoodTree(
        divergence, merges, mass / mass.sum(), density.partition, density.smoothing
    )


def likelihood_fields(
    field: Field, tree: RangeLikelihoodTree, groups: Sequence[ArrayLike] | None = None
) -> NDArray[np.float32]:
    """The likelihood of each group of ranges at each point: ``[group, (level,) y, x]`` (Eq. 4).

    By default each range is a group. A point with no values is NaN.

    >>> field = np.array([[[0.0, 4.0]], [[1.0, 8.0]]])
    >>> tree = range_likelihood_tree(field, ranges=4, smoothing=0)
    >>> likelihood_fields(field, tree, [[0, 1], [3]])[:, 0]
    array([[1.  , 0.25],
           [0.  , 0.5 ]], dtype=float32)
    """
    members = as_members(field, dimensions=(1, 2, 3))
    values = _flat(members)
    count = tree.partition.count
    stretches = [runs(group) for group in (range(count) if groups is None else groups)]
    ends = {end for group in stretches for stretch in group for end in stretch}
    if not ends <= set(range(count + 1)):
        raise ValueError(f"The tree has the ranges 0 to {count - 1}, and a group names others.")
    cuts = sorted(ends | {0, count})
    row_of = {cut: row for row, cut in enumerate(cuts)}
    density = Density(values, tree.partition, tree.smoothing)
    fields = np.zeros((len(stretches), values.shape[1]), np.float32)

    def part(start: int, stop: int) -> None:
        for block in density.blocks(np.arange(start, stop), cuts[1:-1]):
            table = block.table()
            target = fields[:, block.points[0] : block.points[-1] + 1]
            for likelihood, group in zip(target, stretches, strict=True):
                for first, last in group:
                    likelihood += table[row_of[first] : row_of[last]].sum(axis=0)
            np.minimum(target, 1, out=target)
            target[:, ~table.any(axis=0)] = np.nan

    in_parallel(part, values.shape[1], grain=BLOCK)
    return fields.reshape(len(stretches), *members.values.shape[1:])


def distributions(
    field: Field, tree: RangeLikelihoodTree, points: ArrayLike
) -> NDArray[np.float32]:
    """Every range's likelihood at a few points, given as flat indices: ``[point, range]``."""
    values = _flat(as_members(field, dimensions=(1, 2, 3)))
    return likelihood_fields(values[:, None, np.asarray(points, np.intp)], tree)[:, 0].T


def point_weights(members: Members) -> NDArray[np.float32]:
    """Each point's area as a share of the largest. Levels count alike."""
    areas = members.grid.areas
    relative = (areas / (areas.max() or 1)).astype(np.float32)
    return np.broadcast_to(relative, members.values.shape[1:])


def _flat(members: Members) -> NDArray[Any]:
    return members.values.reshape(len(members), -1)


def _alike_together(
    lowest: NDArray[Any], highest: NDArray[Any], ranges: Partition
) -> NDArray[np.intp]:
    """The points that have values, ordered so that those of a tile span nearly the same ranges."""
    points = np.flatnonzero(np.isfinite(lowest))
    for start in range(0, len(points), _SLAB):
        slab = points[start : start + _SLAB]
        bottom, top = (
            (np.clip(ends[slab], ranges.low, ranges.high) - ranges.low) / (ranges.high - ranges.low)
            for ends in (lowest, highest)
        )
        strip, along = (bottom * 63).astype(np.uint16), (top * 255).astype(np.uint16)
        # Every second strip runs backwards, so a tile that spans two strips is still compact.
        key = strip * 256 + np.where(strip % 2, 255 - along, along)
        slab[:] = slab[np.argsort(key, kind="stable")]
    return points
