"""Where the isosurface crosses one edge."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._bandwidth import plug_in
from ._closed_form import exact_moments, ratio_density
from ._densities import (
    KERNELS,
    Densities,
    Floats,
    Indices,
    KernelName,
    as_isovalue,
    check_choice,
    equally_weighted,
)
from ._quadrature import fast_moments

Method: TypeAlias = Literal["fast", "exact"]
METHODS = {"fast": fast_moments, "exact": exact_moments}


@dataclass(frozen=True, eq=False)
class EdgeCrossing:
    """The crossing Z, from 0 at the edge's first end to 1 at its second.

    ``mean`` and ``variance`` are those of Z given that the edge is crossed, and NaN where it
    cannot be. ``ends`` holds the densities of the two values.
    """

    probability: float
    mean: float
    variance: float
    isovalue: float
    ends: Densities = field(repr=False)

    def density(self, z: ArrayLike) -> Floats:
        """The density of Z given a crossing, in closed form. Point masses of Z do not show."""
        z = np.asarray(z, float)
        inside = np.clip(z.ravel(), 1e-12, 1 - 1e-12)
        density = ratio_density(self.ends, self.isovalue, inside).reshape(z.shape)
        return np.where((z < 0) | (z > 1), 0, density / (self.probability or 1))


def edge_crossing(
    x: ArrayLike,
    y: ArrayLike,
    isovalue: float,
    *,
    kernel: KernelName,
    bandwidths: ArrayLike | None = None,
    method: Method = "exact",
) -> EdgeCrossing:
    """The distribution of Z = (c − X) / (Y − X), from samples at an edge's two ends.

    X and Y are independent kernel density estimates (Athawale et al. 2016, Section 3.2).
    ``bandwidths`` are the kernels' half-widths, one for both ends or one for each; by default the
    plug-in rule chooses them. Missing samples are left out, and one at the isovalue is below it.

    >>> edge_crossing([0, 0], [4, 4], 1, kernel="triangle")
    EdgeCrossing(probability=1.0, mean=0.25, variance=0.0, isovalue=1.0)
    >>> crossing = edge_crossing(
    ...     [-1, -0.4, 0.2], [0.1, 0.9, 1.5], 0, kernel="uniform", bandwidths=(0.3, 0.35)
    ... )
    >>> round(crossing.mean, 8), round(crossing.variance, 8)
    (0.43256482, 0.05715693)
    """
    check_choice("kernel", kernel, KERNELS)
    check_choice("method", method, METHODS)
    both = [_as_samples(x, "x"), _as_samples(y, "y")]
    rows = np.full((2, max(map(len, both))), np.nan)
    for row, values in zip(rows, both, strict=True):
        row[: len(values)] = values
    samples = equally_weighted(rows)
    widths = plug_in(samples, kernel) if bandwidths is None else _as_bandwidths(bandwidths)
    return crossing_between(Densities(*samples, widths, kernel), as_isovalue(isovalue), method)


def crossing_between(ends: Densities, isovalue: float, method: Method = "exact") -> EdgeCrossing:
    """The crossing between the first two rows."""
    probability, mean, variance = crossings(ends, np.array([[0, 1]]), isovalue, method)[0].tolist()
    return EdgeCrossing(probability, mean, variance, isovalue, ends)


def crossings(densities: Densities, ends: Indices, isovalue: float, method: Method) -> Floats:
    """Probability, mean and variance, for each pair of rows in ``ends``."""
    mass, first, second = METHODS[method](densities, ends, float(isovalue)).T
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.clip(first / mass, 0, 1)
        variance = second / mass - mean**2
    variance[variance < 1e-13] = 0  # rounding alone
    return np.stack([np.clip(mass, 0, 1), mean, variance], axis=1)


def _as_samples(given: Any, name: str) -> Floats:
    values: Floats = np.atleast_1d(np.ma.filled(np.ma.asarray(given, float), np.nan))
    if values.ndim != 1:
        raise ValueError(f"{name} must be the samples at one point, not of shape {values.shape}.")
    values = values[np.isfinite(values)]
    if not len(values):
        raise ValueError(f"{name} has no values: an edge needs a sample at each end.")
    return values


def _as_bandwidths(given: ArrayLike) -> Floats:
    widths = np.asarray(given, float)
    if widths.shape not in ((), (2,)) or not (np.isfinite(widths) & (widths >= 0)).all():
        raise ValueError(f"bandwidths must be one or two half-widths of 0 or more, not {given!r}.")
    return np.broadcast_to(widths, 2).copy()
