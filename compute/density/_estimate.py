"""The surface density estimate of He et al. (2020), with its bandwidth and its tree."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._bandwidth import BandwidthSearch, select_bandwidth
from ._exact import exact_density
from ._fast import fast_density
from ._lattice import Lattice
from ._surfaces import Mesh, Surfaces, as_surfaces
from ._tree import member_distances, ward

Method = Literal["fast", "exact"]


@dataclass(frozen=True, eq=False)
class SurfaceDensity:
    """Where the members' surfaces lie, and which members are alike.

    Attributes:
        density: Its axes are in the order of the vertices' coordinates. Over all space it
            integrates to 1.
        bandwidth: σ in the vertices' units; one an axis where it was given so.
        linkage: Ward's tree of the members' fields, as SciPy's linkage matrix.
        distances: The Euclidean distance between each two members' fields.
        areas: Each member's area: 0 where it has no surface.
        search: The cross-validation's scores, where it chose the bandwidth.
    """

    density: NDArray[np.floating[Any]]
    bandwidth: float | tuple[float, ...]
    linkage: NDArray[np.float64]
    distances: NDArray[np.float64]
    areas: NDArray[np.float64]
    search: BandwidthSearch | None


def surface_density(
    meshes: Iterable[Mesh] | Surfaces,
    *,
    shape: Sequence[int],
    bounds: ArrayLike,
    bandwidth: float | Sequence[float] | None = None,
    method: Method = "fast",
) -> SurfaceDensity:
    """The kernel density of all points on the members' surfaces (He et al. 2020, Eq. 4).

    The density at x is ∬ K(x − p) dS / A, for a Gaussian K and the area A of all surfaces.

    Args:
        meshes: ``(vertices, faces)`` a member. Contours are 2D vertices with segments.
        shape: The grid's points along each axis; at most 2²⁶ in all.
        bounds: ``(low, high)`` an axis. Both are on the grid.
        bandwidth: K's standard deviation: one number, or one an axis. By default it is chosen by
            least-squares cross-validation.
        method: "exact" integrates each triangle in closed form. "fast" is within 1e-3 of its peak.

    Above a large square of area 400, the density is 1 / (400 √(2π) σ):

    >>> square = [(-10, -10, 0), (10, -10, 0), (10, 10, 0), (-10, 10, 0)], [(0, 1, 2), (0, 2, 3)]
    >>> found = surface_density([square], shape=(9, 9, 9), bounds=[(-1, 1)] * 3, bandwidth=0.5)
    >>> print(f"{found.density[4, 4, 4]:.5f}")
    0.00199
    """
    _check_method(method)
    grid = Lattice.spanning(shape, bounds)
    surfaces = as_surfaces(meshes)
    if len(grid.shape) != surfaces.ndim:
        raise ValueError(
            f"The grid has {len(grid.shape)} axes, and the vertices {surfaces.ndim} coordinates."
        )
    (low, high), box = surfaces.extent.T, np.asarray(bounds, float)
    reach = 0 if bandwidth is None else 5 * np.max(bandwidth)
    if (low - reach > box.max(axis=1)).any() or (high + reach < box.min(axis=1)).any():
        spans = ", ".join(f"({start:.4g}, {stop:.4g})" for start, stop in surfaces.extent)
        raise ValueError(f"The bounds miss the surfaces, which lie within [{spans}].")
    search = None
    if bandwidth is None:
        search = select_bandwidth(surfaces, grid)
        bandwidth = search.best
    distances = member_distances(surfaces, grid, bandwidth)
    sigma = np.asarray(bandwidth, float)
    return SurfaceDensity(
        density=density_of(surfaces, grid, sigma, method=method),
        bandwidth=tuple(sigma.tolist()) if sigma.ndim else float(sigma),
        linkage=ward(distances),
        distances=distances,
        areas=surfaces.areas,
        search=search,
    )


def density_of(
    surfaces: Surfaces,
    grid: Lattice,
    bandwidth: ArrayLike,
    members: Sequence[int] | None = None,
    *,
    method: Method = "fast",
    wraps: bool = False,
) -> NDArray[np.floating[Any]]:
    """The part of the estimate that ``members`` make: the parts of all members sum to the whole.

    With ``wraps``, the last axis is a circle, whose last point is its first again.
    """
    _check_method(method)
    sigma = grid.in_cells(bandwidth)
    # Few points lie within so narrow a kernel, which makes the exact form the cheaper one.
    form = exact_density if method == "exact" or sigma.min() < 0.3 else fast_density
    if not wraps:
        return form(surfaces, grid, sigma, members)
    period = grid.shape[-1] - 1
    margin = np.zeros(len(grid.shape), int)
    margin[-1] = np.ceil(5 * sigma[-1])
    wider = Lattice.of(grid.shape + 2 * margin, grid.origin - margin * grid.spacing, grid.spacing)
    unrolled = form(surfaces, wider, sigma, members)
    density = np.zeros(grid.shape, unrolled.dtype)
    for start in range(margin[-1] % period - period, wider.shape[-1], period):
        lap, first = unrolled[..., max(start, 0) : start + period], max(-start, 0)
        density[..., first : first + lap.shape[-1]] += lap
    density[..., -1] = density[..., 0]
    return density


def _check_method(method: str) -> None:
    if method not in ("fast", "exact"):
        raise ValueError(f"The method is {method!r}: use 'fast' or 'exact'.")
