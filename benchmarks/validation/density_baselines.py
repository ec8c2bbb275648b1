"""The other methods in the eFESTA paper's evaluation (He et al. 2020, Section 8)."""

import itertools

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter
from scipy.signal import fftconvolve

from compute.density import Lattice, Surfaces, density_of


def intersection_count(radii: NDArray, cells: int) -> NDArray:
    """IC: how many spheres about the origin meet each cell of [−1, 1]³, as a density.

    A sphere meets a cell if its radius lies between the cell's nearest and farthest point, so the
    count is that of true spheres, with no error from their meshes.
    """
    edges = np.linspace(-1, 1, cells + 1, dtype=np.float32)
    near, far = (pick(abs(edges[1:]), abs(edges[:-1])) for pick in (np.minimum, np.maximum))
    within = [
        np.searchsorted(np.sort(radii), np.sqrt(x[:, None, None] ** 2 + x[:, None] ** 2 + x**2))
        for x in (near, far)
    ]
    count = (within[1] - within[0]).astype(np.float32)
    return count / (count.sum(dtype=float) * (2 / cells) ** 3)


def intersection_kde(counts: NDArray, bandwidth: float) -> NDArray:
    """IKDE: the kernel density of the centres of the cells that are met."""
    return gaussian_filter(counts, bandwidth * len(counts) / 2, mode="constant")


def smoothed_particles(surfaces: Surfaces, grid: Lattice, radius: float) -> NDArray:
    """SPH: the area within a ball round each point, over the ball's volume. Cells are cubes."""
    cell = grid.spacing[0]
    offsets = np.arange(-np.ceil(radius / cell), np.ceil(radius / cell) + 1) * cell
    ball = offsets[:, None, None] ** 2 + offsets[:, None] ** 2 + offsets**2 <= radius**2
    area = density_of(surfaces, grid, 0.5 * cell)
    return fftconvolve(area, (ball / ball.sum()).astype(np.float32), "same").clip(0)


def fuzzy_isosurface(values: NDArray, isovalue: float) -> NDArray:
    """g = a/b − b/a for a members above and b below: 0 on the surface, and ±N far from it."""
    above = (values > isovalue).sum(axis=0)
    below = len(values) - above
    g = above / np.maximum(below, 1) - below / np.maximum(above, 1)
    return np.select([below == 0, above == 0], [len(values), -len(values)], g)


def statistical_opacity(plane: NDArray, isovalue: float, width: float, finer: int) -> NDArray:
    """Statistical volume rendering of one plane: the expected opacity between its points.

    The points' distributions are interpolated as independent ones, here by drawing from them. The
    transfer function is a triangle of half-width ``width`` at the isovalue.
    """
    random = np.random.default_rng(0)
    draws = random.permuted(np.tile(plane, (8, 1, 1)), axis=0)
    cells = plane.shape[1] - 1, plane.shape[2] - 1
    opacity = np.zeros((cells[0] * finer, cells[1] * finer))
    for row, column in itertools.product(range(finer), repeat=2):
        down, across = (row + 0.5) / finer, (column + 0.5) / finer
        between = draws[:, :-1] * (1 - down) + draws[:, 1:] * down
        values = between[..., :-1] * (1 - across) + between[..., 1:] * across
        triangle = np.maximum(1 - abs(values - isovalue) / width, 0)
        opacity[row::finer, column::finer] = triangle.mean(axis=0)
    return opacity
