"""Confidence lobes: the places that a trend's lines reach within so many standard deviations.

At each vertex the Gaussian's ellipsoid maps linearly onto an ellipse, and the lobe is the union of
these along the line. The paper approaches the same region by drawing sampled lines.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..grid import Floats
from ._sweep import bounding_boxes, least_distances, texel_sizes
from .raster import Region, raster_axes, texel_indices
from .space import Space

LARGEST_ALPHA = 3.0
_LEAST_DEVIATION = 0.5  # texels: a lobe thinner than this would fall between them


@dataclass(frozen=True, eq=False)
class Trend:
    """A Gaussian of lines: ``centre + spread @ z`` for a standard normal z, as embedded points."""

    space: Space
    centre: Floats
    """(vertex, axis)"""
    spread: Floats
    """(vertex, axis, rank). The rank is 0 for one line, or for equal lines."""

    @property
    def rank(self) -> int:
        return self.spread.shape[2]

    def sample(self, count: int, alpha: float, seed: int = 0) -> Floats:
        """Lines (line, vertex, coordinate) drawn evenly from the ellipsoid of `alpha`."""
        random = np.random.default_rng(seed)
        z = random.normal(size=(count, self.rank))
        radius = alpha * random.uniform(size=(count, 1)) ** (1 / max(self.rank, 1))
        z *= radius / np.linalg.norm(z, axis=1, keepdims=True).clip(1e-300)
        return self.space.places(self.centre + np.tensordot(z, self.spread, (1, 2)))

    def at(self, vertices: Floats) -> Trend:
        """The trend at fractional vertices."""
        before = np.minimum(vertices.astype(int), len(self.centre) - 2)
        share = (vertices - before)[:, None]
        centre = self.centre[before] * (1 - share) + self.centre[before + 1] * share
        share = share[..., None]
        spread = self.spread[before] * (1 - share) + self.spread[before + 1] * share
        return Trend(self.space, centre, spread)

    def ellipse(self, vertex: float, alpha: float, points: int = 97) -> Floats:
        """The closed outline (point, 2) of where the lines are at one time, seen from above."""
        here, space = self.at(np.array([vertex])), self.space
        horizontal = 2 + space.on_globe
        centre, spread = here.centre[0, :horizontal], here.spread[0, :horizontal]
        variances, directions = np.linalg.eigh(spread @ spread.T)
        root = directions * np.sqrt(variances.clip(1e-9 * variances[-1] + 1e-20))
        angles = np.linspace(0, 2 * np.pi, points)
        circle = alpha * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
        if not space.on_globe:
            return centre + circle @ root.T
        # The rays from the Earth's centre touch the whitened ellipsoid, a ball, in a circle.
        origin = -np.linalg.solve(root, centre)
        nearness = min(alpha**2 / (origin @ origin), 0.99)
        across = np.linalg.svd(origin[None])[2][1:]
        outline = centre + (nearness * origin + np.sqrt(1 - nearness) * circle @ across) @ root.T
        near = space.places(self.centre)[round(vertex), 0]
        return Space(on_globe=True).places(outline, near)

    @property
    def covariances(self) -> Floats:
        """(vertex, axis, axis)"""
        return self.spread @ self.spread.swapaxes(1, 2)


def confidence_lobe(
    trend: Trend,
    alpha: float = 1.5,
    *,
    up_to: float = LARGEST_ALPHA,
    resolution: int | None = None,
    levels: tuple[float, float] | None = None,
) -> Region | None:
    """The exact lobe, or None for a trend without spread.

    Its values are each texel's least Mahalanobis distance, so ``lobe.at(other_alpha)`` costs
    nothing, `up_to` so many deviations or `alpha`; the work grows with the square of that. A 3D
    lobe is cut off at the lowest and highest of `levels`.
    """
    if trend.rank == 0:
        return None
    reach = 1.15 * max(alpha, up_to, LARGEST_ALPHA)
    axes = _axes(trend, reach, resolution, levels)
    sizes = texel_sizes(trend.space, axes)
    # An ellipsoid keeps its shape along a piece, so pieces are cut where it changes by ½ texel.
    change = np.linalg.norm(np.diff(trend.spread, axis=0) / sizes[:, None], axis=(1, 2))
    cuts = _subdivided(np.ceil(2 * change).clip(1, 256))
    ends = trend.at(cuts).centre
    covariances = trend.at((cuts[:-1] + cuts[1:]) / 2).covariances
    covariances += np.diag((_LEAST_DEVIATION * sizes) ** 2)
    pieces = ends[:-1], np.diff(ends, axis=0), covariances
    distances = least_distances(trend.space, axes, *pieces, reach, 1.05 * max(alpha, up_to))
    return Region(axes, distances, alpha)


def visitation_lobe(
    trend: Trend,
    alpha: float = 1.5,
    *,
    count: int | None = None,
    resolution: int | None = None,
    levels: tuple[float, float] | None = None,
) -> Region | None:
    """The paper's lobe: where `count` sampled lines pass (1,000, or 5,000 in 3D), smoothed.

    Its values are minus the number of visits, and its outline is at half a visit.
    """
    if trend.rank == 0:
        return None
    space = trend.space
    axes = _axes(trend, alpha, resolution or (48 if space.has_level else 200), levels)
    sizes = texel_sizes(space, axes)
    longest = np.linalg.norm(np.diff(trend.centre, axis=0) / sizes, axis=1)
    longest += alpha * np.linalg.norm(np.diff(trend.spread, axis=0) / sizes[:, None], 2, (1, 2))
    dense = trend.at(_subdivided(np.ceil(longest).clip(1)))
    shape = np.array([len(axis) for axis in axes])
    visits = np.zeros(shape.prod())
    count = count or (5000 if space.has_level else 1000)
    for batch in range(0, count, 1000):
        lines = dense.sample(min(1000, count - batch), alpha, seed=batch)
        indices = texel_indices(axes, lines, space.on_globe).clip(0, shape - 1.001)
        lengths = np.linalg.norm(np.gradient(indices, axis=1), axis=-1).clip(0.05, 1).ravel()
        share, corner = np.modf(indices.reshape(-1, len(axes)).T)
        first = np.ravel_multi_index(tuple(corner.astype(int)), shape)
        for offset in np.ndindex((2,) * len(axes)):
            weight = np.prod([s if o else 1 - s for s, o in zip(share, offset, strict=True)], 0)
            texels = first + np.ravel_multi_index(offset, shape)
            visits += np.bincount(texels, lengths * weight, len(visits))
    smooth = ndimage.gaussian_filter(visits.reshape(shape).T, 0.7, truncate=1.5)
    return Region(axes, -smooth.astype(np.float32), -0.5)


def _axes(
    trend: Trend, reach: float, resolution: int | None, levels: tuple[float, float] | None
) -> tuple[Floats, ...]:
    # Between its vertices a line on the globe bulges towards the pole.
    dense = trend.at(
        np.linspace(
            0, len(trend.centre) - 1, (len(trend.centre) - 1) * (1 + 64 // len(trend.centre)) + 1
        )
    )
    low, high = bounding_boxes(trend.space, dense.centre, dense.covariances, reach)
    resolution = resolution or (64 if trend.space.has_level else 240)
    return raster_axes(low.min(axis=0), high.max(axis=0), trend.space.on_globe, resolution, levels)


def _subdivided(parts: Floats) -> Floats:
    """Fractional vertices that cut each segment into so many equal parts."""
    edges = np.concatenate([[0], np.cumsum(parts)])
    return np.interp(np.arange(edges[-1] + 1), edges, np.arange(len(edges)))
