"""A density at every grid point, worked out only where it is asked for."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from ..backend import backend, in_parallel
from ..field import Field, Members, as_members
from ._densities import KERNELS, Densities, Floats, Indices, KernelName, Samples, check_choice
from ._quadrature import probability_above
from ._sources import BlockHistograms, LocalWindow, MemberValues, SimilarPatches, Source

Statistics: TypeAlias = Literal["members", "local", "nonlocal", "blocks"]

# Even odds count as below. Without a margin, rounding would decide wherever half the members lie
# on each side.
EVEN_ODDS = 0.5 + 1e-9


@dataclass(frozen=True)
class Model:
    """How samples are gathered at a point and made into a density: see `uncertain_isosurface`."""

    kernel: KernelName = "epanechnikov"
    statistics: Statistics = "members"
    parametric: bool = False
    window: int = 5
    patch: int = 3
    block: int | tuple[int, ...] = 4
    bins: int = 16

    def __post_init__(self) -> None:
        check_choice("kernel", self.kernel, KERNELS)
        check_choice("kind of statistics", self.statistics, get_args(Statistics))
        for name, size in (("window", self.window), ("patch", self.patch)):
            if not isinstance(size, Integral) or size < 1 or size % 2 == 0:
                raise ValueError(f"The {name} must be an odd number of points, not {size!r}.")
        if not isinstance(self.bins, Integral) or self.bins < 2:
            raise ValueError(f"A histogram needs 2 or more bins, not {self.bins!r}.")


class DensityField:
    """The densities of a field under a model. Points are flat indices into `shape`."""

    def __init__(self, field: Field, model: Model) -> None:
        self.members = as_members(field, dimensions=(2, 3))
        self.model = model
        self.source = _source(self.members, model)
        self.shape, self.wraps = self.source.shape, self.source.wraps
        flat = model.parametric or model.statistics == "blocks"
        self.kernel = "uniform" if flat else model.kernel
        self._bandwidths = np.full(math.prod(self.shape), np.nan)

    @property
    def nbytes(self) -> int:
        """About how much memory this keeps alive, for a cache to count."""
        return self.members.values.nbytes + 5 * self._bandwidths.nbytes

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        return self.source.bounds()

    @cached_property
    def known(self) -> NDArray[np.bool_]:
        """Which points have a sample, flat."""
        return ~np.isnan(self.bounds[0])

    def at(self, points: Indices) -> Densities:
        return self._densities(points, self.source.samples(points))

    def mean(self, points: Indices) -> Floats:
        return self.in_chunks(lambda part: self.source.samples(part).mean(), points)

    def probability_above(self, points: Indices, isovalue: float) -> Floats:
        return self.in_chunks(lambda part: probability_above(self.at(part), isovalue), points)

    def probability_grid(self, isovalue: float) -> Floats:
        """Pr(X > isovalue) at every point: NaN where there is no sample."""
        low, high = self.bounds
        above = np.where(self.known, low > isovalue, np.nan)
        reach = 3 * (high - low)  # further than any rule's kernel
        near = np.flatnonzero((low - reach < isovalue) & (isovalue < high + reach))
        above[near] = self.probability_above(near, isovalue)
        return above.reshape(self.shape)

    def probably_above(self, points: Indices, isovalue: float) -> NDArray[np.bool_]:
        """Whether Pr(X > isovalue) > ½. Most points are settled without their bandwidth."""

        def work(part: Indices) -> NDArray[np.bool_]:
            samples = self.source.samples(part)
            if self.model.parametric:
                return samples.mean() > isovalue
            widest = self.source.widest(samples, self.kernel)

            def surely(side: NDArray[np.bool_]) -> Floats:
                """Pr(X > c, and X is from this side): the wider a kernel, the more of it strays."""
                kernels = Densities(samples.values, samples.weights * side, widest, self.kernel)
                return probability_above(kernels, isovalue)

            higher = samples.values > isovalue
            above = surely(higher) > EVEN_ODDS
            most = np.vecdot(samples.weights, higher) + surely(~higher)
            open_ = np.flatnonzero(~above & (most > EVEN_ODDS))
            densities = self._densities(part[open_], samples.take(open_))
            above[open_] = probability_above(densities, isovalue) > EVEN_ODDS
            return above

        return self.in_chunks(work, points)

    def in_chunks(self, work: Callable[[Indices], NDArray[Any]], items: Indices) -> NDArray[Any]:
        """``work`` on all rows of points, in parts that keep their samples small in memory."""
        samples = 2**22 if backend() == "cuda" else 2**17
        size = max(1, samples // (max(self.source.width, 32) * math.prod(items.shape[1:])))
        parts = np.array_split(items, len(items) // size + 1)
        done = in_parallel(
            lambda start, stop: [work(part) for part in parts[start:stop]],
            len(parts),
            parts_a_thread=4,
        )
        return np.concatenate([result for results in done for result in results])

    def _densities(self, points: Indices, samples: Samples) -> Densities:
        if self.model.parametric:
            centres = samples.mean()[:, None]
            width = math.sqrt(3) * samples.deviation()
            return Densities(centres, np.ones_like(centres), width, self.kernel)
        new = np.flatnonzero(np.isnan(self._bandwidths[points]))
        unseen = samples if len(new) == len(points) else samples.take(new)
        self._bandwidths[points[new]] = self.source.bandwidths(unseen, self.kernel)
        return Densities(*samples, self._bandwidths[points], self.kernel)


def _source(members: Members, model: Model) -> Source:
    values, wraps = members.values, members.grid.wraps
    if min(values.shape[1:]) < 2:
        size = " × ".join(map(str, values.shape[1:]))
        raise ValueError(f"This needs at least 2 points along each axis, and the grid is {size}.")
    if model.statistics == "members":
        return MemberValues(values, wraps)
    if model.statistics == "blocks":
        return BlockHistograms(values, wraps, _block(model.block, values.shape[1:]), model.bins)
    if len(values) > 1:
        raise ValueError(
            f"Local and non-local statistics are for a single field, and this has {len(values)} "
            "members: pick one."
        )
    if model.statistics == "local":
        return LocalWindow(values[0], wraps, model.window)
    return SimilarPatches(values[0], wraps, model.window, model.patch)


def _block(given: Any, shape: tuple[int, ...]) -> tuple[int, ...]:
    block = tuple(given) if np.ndim(given) else (given,) * len(shape)
    if len(block) != len(shape) or not all(
        isinstance(n, int | np.integer) and n > 0 for n in block
    ):
        raise ValueError(f"A block is a number of points, or one for each axis, not {given!r}.")
    if any(step >= size for step, size in zip(block, shape, strict=True)):
        sizes = [" × ".join(map(str, sizes)) for sizes in (block, shape)]
        raise ValueError(
            f"Blocks of {sizes[0]} are too large for a grid of {sizes[1]}: each axis needs two."
        )
    return block
