"""Where the samples at a grid point come from: members, a window, or a block's histogram."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..backend import in_parallel
from ._bandwidth import plug_in, rule_of_thumb, widest_plug_in
from ._densities import Floats, Indices, Samples, equally_weighted
from ._patches import patch_distances

Values = NDArray[np.floating[Any]]


class Source(ABC):
    """Samples at the points of a grid, which are known by their flat indices."""

    width: int  # samples a point

    def __init__(self, shape: tuple[int, ...], wraps: bool) -> None:
        self.shape, self.wraps = shape, wraps

    @property
    def axes(self) -> list[Floats]:
        """Each axis's points as indices into the field, with the first again where it wraps."""
        sizes = (*self.shape[:-1], self.shape[-1] + self.wraps)
        return [np.arange(size, dtype=float) for size in sizes]

    @abstractmethod
    def bounds(self) -> tuple[Floats, Floats]:
        """Limits of the samples at every point, flat; NaN where there are none."""

    @abstractmethod
    def samples(self, points: Indices) -> Samples: ...

    def bandwidths(self, samples: Samples, kernel: str) -> Floats:
        return plug_in(samples, kernel)

    def widest(self, samples: Samples, kernel: str) -> Floats:
        """A cheap upper bound on `bandwidths`."""
        return widest_plug_in(samples, kernel)


class MemberValues(Source):
    """A sample a member."""

    def __init__(self, values: Values, wraps: bool) -> None:
        super().__init__(values.shape[1:], wraps)
        self.width = len(values)
        self._values = values.reshape(len(values), -1)

    def bounds(self) -> tuple[Floats, Floats]:
        low, high = np.empty((2, self._values.shape[1]))

        def work(start: int, stop: int) -> None:
            for first in range(start, stop, 2**14):
                part = slice(first, min(first + 2**14, stop))
                values = self._values[:, part]
                least, most = np.fmin.reduce(values), np.fmax.reduce(values)
                if np.isinf(least).any() or np.isinf(most).any():
                    values = _without_infinities(values)
                    least, most = np.fmin.reduce(values), np.fmax.reduce(values)
                low[part], high[part] = least, most

        in_parallel(work, len(low), grain=2**14)
        return low, high

    def samples(self, points: Indices) -> Samples:
        return equally_weighted(_without_infinities(self._values.take(points, axis=1)).T)


class LocalWindow(Source):
    """The values in a window round each point of one field, with equal weights."""

    def __init__(self, values: Values, wraps: bool, window: int, patch: int = 1) -> None:
        super().__init__(values.shape, wraps)
        self.width = window**values.ndim
        self._field = _without_infinities(values).astype(float)
        self._window, self._margin = window, window // 2 + patch // 2
        margins = [(self._margin, self._margin)] * values.ndim
        padded = np.pad(self._field, margins, constant_values=np.nan)
        if wraps:
            inside = padded[..., self._margin : self._margin + values.shape[-1]]
            padded = np.pad(inside, [(0, 0)] * (values.ndim - 1) + margins[-1:], mode="wrap")
        self._padded = padded

    def bounds(self) -> tuple[Floats, Floats]:
        missing = np.isnan(self._field)
        modes = ["nearest"] * (missing.ndim - 1) + ["wrap" if self.wraps else "nearest"]
        low = ndimage.minimum_filter(
            np.where(missing, np.inf, self._field), self._window, mode=modes
        )
        high = ndimage.maximum_filter(
            np.where(missing, -np.inf, self._field), self._window, mode=modes
        )
        low[missing] = high[missing] = np.nan
        return low.ravel(), high.ravel()

    def samples(self, points: Indices) -> Samples:
        return equally_weighted(self._windows(points))

    def _windows(self, points: Indices) -> Floats:
        values = self._padded.ravel()[self._inside(points)[:, None] + self._offsets(self._window)]
        # A window that a border or a coast cuts on one side is cut on the other too, since a
        # lopsided one would move the surface.
        values[np.isnan(values[:, ::-1])] = np.nan
        return values

    def _inside(self, points: Indices) -> Indices:
        indices = np.array(np.unravel_index(points, self.shape)) + self._margin
        return np.ravel_multi_index(tuple(indices), self._padded.shape)

    def _offsets(self, size: int) -> Indices:
        steps = np.indices((size,) * len(self.shape)).reshape(len(self.shape), -1)
        flat = np.asarray(np.ravel_multi_index(tuple(steps), self._padded.shape))
        return flat - flat[len(flat) // 2]


class SimilarPatches(LocalWindow):
    """The values in a window, weighted as non-local means weights them (Eq. 7)."""

    def __init__(self, values: Values, wraps: bool, window: int, patch: int) -> None:
        super().__init__(values, wraps, window, patch)
        self._patch = patch
        self.noise = noise_level(self._field)

    def samples(self, points: Indices) -> Samples:
        values = self._windows(points)
        distances = patch_distances(
            self._padded.ravel(),
            self._inside(points),
            self._offsets(self._window),
            self._offsets(self._patch),
        )
        if self.noise > 0:
            # Noise alone puts two equal patches 2σ² apart (Buades et al. 2005).
            weights = np.exp(-np.maximum(distances / self.noise**2 - 2, 0))
        else:
            weights = (distances == 0).astype(float)
        left_out = np.isnan(values) | (weights < 1e-6)
        weights[left_out] = 0
        values = np.where(left_out, values[:, self.width // 2, None], values)
        return Samples(values, weights / weights.sum(axis=1, keepdims=True))

    def bandwidths(self, samples: Samples, kernel: str) -> Floats:
        return rule_of_thumb(samples, kernel)

    widest = bandwidths


class BlockHistograms(Source):
    """Hixels: a histogram of all members' values in each block, standing at the block's centre."""

    def __init__(self, values: Values, wraps: bool, block: tuple[int, ...], bins: int) -> None:
        self._sizes, self._block = values.shape[1:], block
        shape = tuple(-(-size // step) for size, step in zip(self._sizes, block, strict=True))
        super().__init__(shape, wraps)
        self.width = bins
        # A layer of blocks at a time, so that a large field is never copied whole.
        layers = [
            _histograms(_blocks(values[:, first : first + block[0]], block), bins)
            for first in range(0, self._sizes[0], block[0])
        ]
        self._low, self._high, self._counts = map(np.concatenate, zip(*layers, strict=True))

    @cached_property
    def axes(self) -> list[Floats]:
        axes = []
        for size, step in zip(self._sizes, self._block, strict=True):
            first = np.arange(0, size, step)
            axes.append((first + np.minimum(first + step, size) - 1) / 2)
        if self.wraps:
            axes[-1] = np.append(axes[-1], axes[-1][0] + self._sizes[-1])
        return axes

    def bounds(self) -> tuple[Floats, Floats]:
        return self._low, self._high

    def samples(self, points: Indices) -> Samples:
        low, high, counts = self._low[points, None], self._high[points, None], self._counts[points]
        centres = low + (high - low) * (np.arange(self.width) + 0.5) / self.width
        return Samples(centres, counts / counts.sum(axis=1, keepdims=True))

    def bandwidths(self, samples: Samples, kernel: str) -> Floats:
        return (samples.values[:, -1] - samples.values[:, 0]) / (2 * (self.width - 1))

    widest = bandwidths


def noise_level(field: Floats) -> float:
    """The deviation of white noise in a field, from the median of its finest detail."""
    detail, gain = field, 1.0
    for axis, size in enumerate(field.shape):
        if size >= 3:
            detail, gain = np.diff(detail, 2, axis), gain * 6  # 1² + 2² + 1²
    detail = np.abs(detail[np.isfinite(detail)])
    return float(np.median(detail)) / (0.6745 * math.sqrt(gain)) if len(detail) else 0.0


def _without_infinities(values: Values) -> Values:
    infinite = np.isinf(values)
    return np.where(infinite, np.nan, values) if infinite.any() else values


def _blocks(values: Values, block: tuple[int, ...]) -> Floats:
    """A row a block, with NaN where a block reaches past the field."""
    margins = [(0, -size % step) for size, step in zip(values.shape[1:], block, strict=True)]
    whole = np.pad(_without_infinities(values), [(0, 0), *margins], constant_values=np.nan)
    split = [
        n for size, step in zip(whole.shape[1:], block, strict=True) for n in (size // step, step)
    ]
    order = (*range(1, len(split), 2), *range(0, len(split) + 1, 2))
    rows = whole.reshape(len(values), *split).transpose(order)
    return rows.astype(float, order="C").reshape(-1, len(values) * math.prod(block))


def _histograms(rows: Floats, bins: int) -> tuple[Floats, Floats, Indices]:
    low, high = np.fmin.reduce(rows, axis=1), np.fmax.reduce(rows, axis=1)
    scaled = (rows - low[:, None]) * (bins / np.where(high > low, high - low, 1))[:, None]
    # Missing values go to one bin more, which is dropped.
    index = np.fmin(np.minimum(scaled, bins - 1), bins).astype(np.intp)
    index += np.arange(len(rows))[:, None] * (bins + 1)
    counts = np.bincount(index.ravel(), minlength=len(rows) * (bins + 1))
    return low, high, counts.reshape(len(rows), bins + 1)[:, :bins]
