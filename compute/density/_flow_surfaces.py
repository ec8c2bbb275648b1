"""Surfaces of a flow: stream surfaces, and the stretching whose ridges are coherent structures."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..grid import unit_vectors
from ._lattice import Lattice
from ._surfaces import Mesh

if TYPE_CHECKING:
    from ..lines import Flow

_TORN = 8  # times the usual gap between neighbouring lines, at which they have parted for good


def stream_surfaces(
    flow: Flow,
    first: ArrayLike,
    last: ArrayLike,
    *,
    duration: float,
    lines: int = 40,
    steps: int = 60,
) -> list[Mesh]:
    """Each member's surface from the seed line ``first`` to ``last``, in indices (level, y, x).

    The seed line's ends are points as `Flow.trace` takes them.
    """
    if flow.wind.levels is None:
        raise ValueError("A stream surface needs wind on several levels.")
    first, last = np.asarray(first, float), np.asarray(last, float)
    if np.array_equal(first, last):
        raise ValueError("The seed line's two ends are one point. Move one of them.")

    def trace(shares: NDArray[Any]) -> NDArray[np.float64]:
        seeds = first + shares[..., None] * (last - first)
        traces = flow.trace(seeds, duration=duration, steps=steps, substeps=2)
        points = traces.lines
        reached = np.arange(steps + 1) < traces.reached[..., None]
        rows, columns = flow.grid.to_indices(points[..., 0], points[..., 1])
        indices = np.stack([_level_index(flow.wind.levels, points[..., 2]), rows, columns], -1)
        return np.where(reached[..., None], indices, np.nan)

    even = np.linspace(0, 1, lines)
    draft = trace(even)
    if np.isnan(draft[:, :, 0]).all():
        raise ValueError("The seed line lies outside the data. Move it.")
    # Trace again, with the seeds closer together where the lines part.
    gaps = np.nan_to_num(np.linalg.norm(np.diff(draft, axis=1), axis=-1)).max(axis=2)
    usual = np.median(gaps, axis=1, keepdims=True) + 1e-9
    spread = np.cumsum(np.pad(gaps.clip(usual / 2, _TORN * usual), [(0, 0), (1, 0)]), axis=1)
    shares = np.array([np.interp(even * each[-1], each, even) for each in spread])
    seam = flow.grid.shape[1] / 2 if flow.grid.wraps else np.inf
    return [_sheet(member, seam) for member in trace(shares)]


def _sheet(points: NDArray[Any], seam: float) -> Mesh:
    """Join ``points[line, step]`` into triangles, but not across a tear or the date line."""
    index = np.arange(points[..., 0].size).reshape(points.shape[:2])
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
    # The first two corners of each lie at one step on neighbouring lines.
    triangles = np.stack([[a, b, c], [c, d, a]], axis=1).reshape(3, -1).T
    vertices = points.reshape(-1, 3)
    triangles = triangles[np.isfinite(vertices[triangles]).all(axis=(1, 2))]
    corners = vertices[triangles]
    gaps = np.linalg.norm(corners[:, 0] - corners[:, 1], axis=1)
    widest = max(_TORN * np.median(gaps), 3) if len(gaps) else 0
    whole = (gaps <= widest) & (np.ptp(corners[..., 2], axis=1) < seam)
    return np.nan_to_num(vertices), triangles[whole]


def lyapunov_exponents(
    flow: Flow, seeds: Lattice, *, duration: float, steps: int = 12, start: float | None = None
) -> NDArray[np.float32]:
    """The finite-time Lyapunov exponent, log(largest stretch) / |duration|, a member and seed.

    ``seeds`` are in grid indices. A negative duration gives attracting structures. On the globe,
    where height has no unit in common with distance, only horizontal stretching counts. The
    exponent is NaN where a particle leaves the data.
    """
    if duration == 0:
        raise ValueError("Stretching needs a duration that is not zero.")
    *level, rows, columns = np.meshgrid(*seeds.axes, indexing="ij")
    places = [*flow.grid.to_places(rows, columns)]
    if flow.wind.levels is not None:
        places.append(np.interp(level[0], np.arange(len(flow.wind.levels)), flow.wind.levels))
    before = np.stack(places, axis=-1)
    flat = before.reshape(-1, flow.coordinates)
    traces = flow.trace(flat, duration=duration, steps=1, substeps=steps, start=start)
    after = np.where(traces.reached[..., None] == 2, traces.lines[:, :, 1], np.nan)

    def sides(points: NDArray[Any]) -> NDArray[np.float64]:
        """From each point to its neighbours along the axes: (..., axis, coordinate)."""
        if flow.grid.on_globe:
            on_sphere = unit_vectors(points[..., 0], points[..., 1])
            return np.stack([np.gradient(on_sphere, axis=n) for n in (-3, -2)], axis=-2)
        return np.stack([np.gradient(points, axis=n) for n in range(flow.coordinates)], axis=-2)

    # The mixes of each seed's sides that are of unit length and at right angles; none at a pole.
    at_start = np.nan_to_num(sides(before))
    squares, mixes = np.linalg.eigh(at_start @ at_start.mT)
    squares[squares <= 1e-13 * squares.max()] = np.nan
    to_unit = mixes.mT / np.sqrt(squares)[..., None]
    exponents = np.full((len(after), *seeds.shape), np.nan, np.float32)
    for member, ends in zip(exponents, after, strict=True):
        stretched = to_unit @ sides(ends.reshape(before.shape))
        known = np.isfinite(stretched).all(axis=(-1, -2))
        cauchy_green = stretched[known] @ stretched[known].mT
        largest = np.linalg.eigvalsh(cauchy_green)[:, -1]
        member[known] = np.log(np.maximum(largest, 1e-30)) / (2 * abs(duration))
    return exponents


def _level_index(levels: Any, values: NDArray[Any]) -> NDArray[np.float64]:
    order = np.argsort(levels)
    return np.interp(values, levels[order], order)
