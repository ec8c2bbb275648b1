"""A first choice of contour, made from the data."""

from __future__ import annotations

import numpy as np

from ..field import Field, as_members
from ..grid import Box
from ._sample import sample_of

_MOST_POINTS = 3000
_CANDIDATES = 24


def telling_isovalue(field: Field, box: Box | None = None) -> float:
    """The value whose contour divides the members most evenly where their spread is largest.

    It maximises Σ area · σ⁴ · p (1 − p), with p the share of members above it.

    >>> field = np.arange(10.0) + np.zeros((2, 2, 1))
    >>> field[1, :, 6] += 0.5
    >>> 6 <= telling_isovalue(field) < 6.5
    True
    """
    members = as_members(field)
    sample = sample_of(members, members.grid.mask(box), _MOST_POINTS)
    values = members.values[:, sample.rows, sample.columns].astype(float)
    variance = (values - values[0]).var(axis=0)
    if not variance.any():
        return float(values.max() + values.min()) / 2
    weights = sample.weights * (variance / variance.max()) ** 2
    levels = (np.arange(_CANDIDATES) + 0.5) / _CANDIDATES
    candidates = np.quantile(values.mean(axis=0), levels, weights=weights, method="inverted_cdf")
    shares = np.array([(values > candidate).mean(axis=0) for candidate in candidates])
    return float(candidates[np.argmax((shares * (1 - shares)) @ weights)])
