"""Which grid points count as above the isovalue, and how ambiguous faces and cells are joined."""

from __future__ import annotations

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ._densities import Floats, Indices
from ._density_field import EVEN_ODDS, DensityField
from ._quadrature import on_lattice

Classify: TypeAlias = Literal["mean", "vertex", "edge"]
Flags: TypeAlias = NDArray[np.bool_]

THRESHOLD = 0.6  # τ: an edge more likely crossed than this pulls its ends to opposite sides
FIDELITY = 0.5  # λ: how firmly a point holds to its own more probable side
_LATTICE = 256


def classify_points(field: DensityField, isovalue: float, classify: Classify) -> Flags:
    """Whether each point is above, flat. Missing points are not."""
    low, high = field.bounds
    # Kernels are symmetric, so a point with all its samples on one side is on that side.
    above = low > isovalue
    open_ = np.flatnonzero((low <= isovalue) & (high > isovalue))
    if classify == "mean":
        above[open_] = field.mean(open_) > isovalue
    else:
        above[open_] = field.probably_above(open_, isovalue)
    return _agree_with_edges(field, isovalue, above) if classify == "edge" else above


def midpoints_above(
    field: DensityField, isovalue: float, classify: Classify, corners: Indices
) -> Flags:
    """The midpoint decider: whether the mean of each row of corners is above."""
    if classify == "mean":
        return field.mean(corners.ravel()).reshape(corners.shape).mean(axis=1) > isovalue
    return midpoint_probability(field, isovalue, corners) > EVEN_ODDS


def midpoint_probability(field: DensityField, isovalue: float, corners: Indices) -> Floats:
    """Pr(the mean of a row of corners > isovalue): their densities are convolved (Eq. 5)."""

    def work(part: Indices) -> Floats:
        densities = field.at(part.ravel())
        centres, widths = densities.centres, densities.bandwidths
        low, high = centres.min(axis=1) - widths, centres.max(axis=1) + widths
        # One step for all corners, with which their sum fits the lattice and never wraps round.
        span = (high - low).reshape(part.shape).sum(axis=1)
        step = np.where(span > 0, span, 1) / (_LATTICE - 2 * part.shape[1] - 1)
        steps = np.repeat(step, part.shape[1])
        # A node on a central sample keeps the bulk in place when an outlier coarsens the step.
        anchors = centres[:, centres.shape[1] // 2]
        origins = anchors - np.ceil((anchors - low) / steps) * steps
        counts = np.ceil((high - origins) / steps).astype(np.intp) + 1
        masses = on_lattice(densities, origins, steps, counts, _LATTICE)
        spectra = fft.rfft(masses.reshape(*part.shape, _LATTICE))
        total = fft.irfft(spectra.prod(axis=1))
        first = (origins - isovalue).reshape(part.shape).sum(axis=1)
        share = np.clip((first / step)[:, None] + np.arange(_LATTICE) + 0.5, 0, 1)
        return np.where(span > 0, np.vecdot(total, share), first > 0)

    return field.in_chunks(work, corners)


def _agree_with_edges(field: DensityField, isovalue: float, above: Flags) -> Flags:
    """Lower Σ (wᵢⱼ − τ) sᵢsⱼ − λ Σ (2pᵢ − 1) sᵢ, until no single change of side does.

    This stands in for the paper's Eq. 2, whose minimum is a checkerboard. Only a point next to
    the surface or to a changed point can gain by changing, so only those are visited.
    """
    signs = np.where(above, 1, -1).astype(np.int8) * field.known
    leaning = np.where(field.known, np.nan, 0)  # 2p − 1, once it has been needed
    waiting = np.zeros(len(signs), bool)
    grid, beside = signs.reshape(field.shape), waiting.reshape(field.shape)
    for axis in range(grid.ndim):
        for shift in (1, -1):
            beside |= grid * np.roll(grid, shift, axis) < 0

    while len(points := np.flatnonzero(waiting & field.known)):
        colours = _colours(points, field.shape)
        for colour in np.unique(colours):
            turn = points[colours == colour]
            waiting[turn] = False
            neighbours, exists = _neighbours(turn, field.shape, field.wraps)
            needed = np.union1d(turn, neighbours)
            needed = needed[np.isnan(leaning[needed])]
            leaning[needed] = 2 * field.probability_above(needed, isovalue) - 1
            crossed = (1 - leaning[turn, None] * leaning[neighbours]) / 2
            pull = np.vecdot(THRESHOLD - crossed, signs[neighbours] * exists)
            changed = (FIDELITY * leaning[turn] + pull) * signs[turn] < -1e-9
            signs[turn[changed]] *= -1
            waiting[neighbours[changed]] = True
    return signs > 0


def _colours(points: Indices, shape: tuple[int, ...]) -> Indices:
    """Red and black, and two more for the last column, which may touch the first."""
    indices = np.unravel_index(points, shape)
    return np.sum(indices, axis=0) % 2 + 2 * (indices[-1] == shape[-1] - 1)


def _neighbours(points: Indices, shape: tuple[int, ...], wraps: bool) -> tuple[Indices, Flags]:
    """A row a point, and which of them exist: past a border stands the point itself."""
    steps = np.concatenate([np.eye(len(shape), dtype=int), -np.eye(len(shape), dtype=int)], axis=1)
    moved = np.array(np.unravel_index(points, shape))[:, :, None] + steps[:, None]
    modes: tuple = ("clip",) * (len(shape) - 1) + ("wrap" if wraps else "clip",)
    neighbours = np.ravel_multi_index(tuple(moved), shape, mode=modes)
    return neighbours, neighbours != points[:, None]
