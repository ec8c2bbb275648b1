"""The contour boxplot (Whitaker et al. 2013)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..field import Field, as_members
from ..grid import BoxLike
from ._depth import band_depth, inclusion_depth, regions_above
from ._sample import areas_in, crossed_isovalue

MOST_MEMBERS_FOR_BANDS = 200


@dataclass(frozen=True)
class ContourBoxplot:
    """The members ordered from the centre outwards. Indices are those of the input."""

    depth: NDArray[np.float64]
    """(member,): from 0 to 1, and 0 for a missing member."""
    median: int
    """The deepest member."""
    central: NDArray[np.intp]
    """The deeper half. Its `envelope` is the box."""
    regular: NDArray[np.intp]
    """All but the outliers. Their `envelope` is the whiskers."""
    outliers: NDArray[np.intp]
    method: Literal["band", "inclusion"]
    epsilon: float | None
    """The share of its area by which a member may miss a band. None for inclusion depth."""


def contour_boxplot(
    field: Field,
    isovalue: float,
    epsilon: float | None = None,
    *,
    method: Literal["auto", "band", "inclusion"] = "auto",
    box: BoxLike | None = None,
) -> ContourBoxplot:
    """Rank the members by how central their contours are, within `box` if one is given.

    With A the region above the isovalue and |·| true area, member i misses the band of j and k by
    max(|A_j ∩ A_k ∖ A_i| / |A_j ∩ A_k|, |A_i ∖ (A_j ∪ A_k)| / |A_i|). Its ε-band depth is the
    share of pairs that it misses by at most ε, which by default gives a mean depth of 1/6.
    Outliers have depth 0.

    Inclusion depth (Chaves-de-Plaza et al. 2024) is linear in the number of members. ``"auto"``
    takes it for two members, which have no band to lie in, and for over 200 unless ε is given.
    Its outliers lie three interquartile ranges below the lower quartile of depth.

    >>> ramps = np.arange(8.0) + np.arange(5.0)[:, None, None] + np.zeros((2, 1))
    >>> boxplot = contour_boxplot(ramps, 5.5, epsilon=0)
    >>> boxplot.depth * 6, boxplot.median
    (array([0., 3., 4., 3., 0.]), 2)
    """
    if method not in ("auto", "band", "inclusion"):
        raise ValueError(f"The method is 'auto', 'band' or 'inclusion', not {method!r}.")
    if epsilon is not None and not 0 <= epsilon <= 1:
        raise ValueError(f"ε is a share of an area, from 0 to 1, not {epsilon}.")
    if epsilon is not None and method == "inclusion":
        raise ValueError("Inclusion depth has no ε.")
    members = as_members(field, at_least=3 if method == "band" else 2)
    count = len(members)
    if method == "auto":
        too_many = count > MOST_MEMBERS_FOR_BANDS and epsilon is None
        method = "inclusion" if count < 3 or too_many else "band"
    regions = regions_above(
        members.values.reshape(count, -1),
        areas_in(members.grid, box).ravel(),
        crossed_isovalue(members, isovalue),
    )

    if method == "band":
        depth, epsilon = band_depth(regions, epsilon)
        outlying = (depth == 0) & depth.any()
    else:
        depth, epsilon = inclusion_depth(regions), None
        lower, upper = np.quantile(depth, [0.25, 0.75])
        outlying = depth < lower - 3 * (upper - lower) - 1e-12
    # Where no member fits any band, all are equally deep, and inclusion still tells the centre.
    ranking = np.argsort(-(depth if depth.any() else inclusion_depth(regions)), kind="stable")
    central = ranking[: (count + 1) // 2]
    return ContourBoxplot(
        depth=members.restore(depth, 0.0),
        median=int(members.indices[ranking[0]]),
        central=members.indices[central[~outlying[central]]],
        regular=members.indices[~outlying],
        outliers=members.indices[outlying],
        method=method,
        epsilon=epsilon,
    )
