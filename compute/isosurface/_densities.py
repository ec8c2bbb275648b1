"""Kernel density estimates, a row a grid point."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
KernelName: TypeAlias = Literal["uniform", "triangle", "epanechnikov"]
Coefficients: TypeAlias = tuple[float, float, float]


class Kernel(NamedTuple):
    """K(t) = k₀ − k₁|t| − k₂t² on [−1, 1], so one compiled routine serves all three."""

    coefficients: Coefficients
    canonical: float  # (∫K² / (∫t²K)²)^⅕: half-widths in this proportion smooth alike


KERNELS = {
    "uniform": Kernel((0.5, 0.0, 0.0), 4.5**0.2),
    "triangle": Kernel((1.0, 1.0, 0.0), 24**0.2),
    "epanechnikov": Kernel((0.75, 0.0, 0.75), 15**0.2),
}


class Samples(NamedTuple):
    """Finite values, a row a grid point. A row's weights sum to 1; a missing sample's is 0."""

    values: Floats
    weights: Floats

    def mean(self) -> Floats:
        # Measured from a sample, so that equal samples give their own value to the last bit.
        first = self.values[:, 0]
        return first + np.vecdot(self.weights, self.values - first[:, None])

    def deviation(self) -> Floats:
        return np.sqrt(np.vecdot(self.weights, (self.values - self.mean()[:, None]) ** 2))

    def take(self, rows: NDArray[Any]) -> Samples:
        return Samples(self.values[rows], self.weights[rows])


def equally_weighted(rows: NDArray[np.floating[Any]]) -> Samples:
    """Each row in ascending order, with its missing (NaN) samples last."""
    values = np.array(rows, order="C")
    values.sort(axis=1)
    values = values.astype(float, copy=False)
    if not np.isnan(values[:, -1]).any():
        return Samples(values, np.full(values.shape, 1 / values.shape[1]))
    known = ~np.isnan(values)
    return Samples(np.fmax.accumulate(values, axis=1), known / known.sum(axis=1, keepdims=True))


@dataclass(frozen=True, eq=False)
class Densities:
    """Weighted kernels at ``centres[row]``, of half-width ``bandwidths[row]`` (0: point masses)."""

    centres: Floats
    weights: Floats
    bandwidths: Floats
    kernel: str

    @property
    def coefficients(self) -> Coefficients:
        return KERNELS[self.kernel].coefficients

    @property
    def arrays(self) -> tuple[Floats, Floats, Floats]:
        return self.centres, self.weights, self.bandwidths

    def pdf(self, row: int, values: ArrayLike) -> Floats:
        """The density of one row at these values. Point masses have none, and give 0."""
        values, width = np.asarray(values, float), self.bandwidths[row]
        if width == 0:
            return np.zeros_like(values)
        t = np.abs(values[..., None] - self.centres[row]) / width
        k0, k1, k2 = self.coefficients
        return np.where(t < 1, k0 - k1 * t - k2 * t**2, 0) @ self.weights[row] / width


def check_choice(name: str, value: object, choices: Any) -> None:
    if value not in tuple(choices):
        raise ValueError(f"There is no {name} {value!r}: use one of {', '.join(choices)}.")


def as_isovalue(isovalue: Any) -> float:
    try:
        number = float(isovalue)
    except (TypeError, ValueError):
        number = np.nan
    if not np.isfinite(number):
        raise ValueError(f"The isovalue must be a finite number, not {isovalue!r}.")
    return number
