"""How a point's weight is shared among the nearest lattice points of one axis."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

WIDTH = 8  # the most taps, and the float32 values in one AVX register
PHASES = 4096  # places of a point between two lattice points


@dataclass(frozen=True, eq=False)
class Window:
    """``weights[phase, tap]``, with zeros past ``taps``.

    For a point at x, the first tap is at floor(x − taps/2 + 1); what floor drops is the phase.
    """

    weights: NDArray[np.float32]
    taps: int

    @classmethod
    def of(cls, weights: NDArray[Any]) -> Window:
        taps = weights.shape[1]
        return cls(np.pad(weights.astype(np.float32), [(0, 0), (0, WIDTH - taps)]), taps)


FLAT = Window.of(np.ones((PHASES, 1)))


def gaussian(x: NDArray[Any], sigma: float) -> NDArray[np.float64]:
    return np.exp(-0.5 * (x / sigma) ** 2) / (sigma * math.sqrt(2 * math.pi))


def cubic_spline(x: NDArray[Any]) -> NDArray[np.float64]:
    return (np.maximum(2 - abs(x), 0) ** 3 - 4 * np.maximum(1 - abs(x), 0) ** 3) / 6


@functools.cache
def spline_window() -> Window:
    """The cubic B-spline, whose Fourier transform is sinc⁴."""
    return Window.of(cubic_spline(np.arange(4) - _places(4, PHASES)[:, None]))


@functools.lru_cache(32)
def gaussian_window(sigma: float) -> Window:
    """The kernel itself, out to four bandwidths. ``sigma`` is at most one cell."""
    taps = min(math.ceil(8 * sigma) + 1, WIDTH)
    return Window.of(gaussian(np.arange(taps) - _places(taps, PHASES)[:, None], sigma))


@functools.lru_cache(32)
def split_gaussian(sigma: float) -> tuple[Window, float]:
    """A window, and the bandwidth of a Gaussian filter that widens it to ``sigma`` cells.

    The weights are the least-squares fit for that filter, on the fewest taps that come within
    about 3e-4 of the kernel's peak. Up to one cell the window is the kernel, and the filter is 0.
    """
    if sigma <= 1:
        return gaussian_window(sigma), 0.0
    for taps in range(4, WIDTH + 1):
        # The window's own variance is near that of a B-spline with as many taps.
        rests = [math.sqrt(sigma**2 - share * taps / 12) for share in (0.9, 1.0, 1.1, 1.2, 1.3)]
        error, rest = min((_fit(sigma, rest, taps, 8)[1], rest) for rest in rests)
        if error < 3.1e-4:
            break
    return Window.of(_fit(sigma, rest, taps, PHASES)[0]), rest


def _fit(sigma: float, rest: float, taps: int, phases: int) -> tuple[NDArray[Any], float]:
    # Past two cells, the filter is also read between the lattice points.
    x = np.arange(-math.ceil(5 * sigma), math.ceil(5 * sigma) + taps, 1 if sigma < 2 else 0.5)
    basis = gaussian(x - np.arange(taps)[:, None], rest)
    wanted = gaussian(x - _places(taps, phases)[:, None], sigma)
    weights = wanted @ np.linalg.pinv(basis)
    weights *= (wanted.sum(axis=1) / (weights @ basis.sum(axis=1)))[:, None]
    return weights, abs(weights @ basis - wanted).max() / wanted.max()


def _places(taps: int, phases: int) -> NDArray[np.float64]:
    """Where the point of each phase lies, counted from the first tap."""
    return taps / 2 - 1 + (np.arange(phases) + 0.5) / phases
