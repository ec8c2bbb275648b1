"""The bandwidth by least-squares cross-validation (He et al., Eq. 16).

With P_ij(s) the integral of a kernel of bandwidth s over all pairs of points on members i and j,

    LSCV(σ) = Σ_ij P_ij(√2 σ) / A² − 2 / A · Σ_i Σ_(j≠i) P_ij(σ) / (A − A_i).

The sums over all i and j come from two spectra. The terms with j = i, which must then be taken
out, come from a histogram of distances within members. Neither depends on σ.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import CubicSpline

from ..backend import in_parallel, threads
from ._fast import multiply_axes
from ._lattice import Lattice
from ._patches import Patches, place
from ._quadrature import BINS_AN_E_FOLD, SUMMED, Depositor, count_distances, gauss_rules
from ._surfaces import Surfaces
from ._windows import spline_window

FLOOR = 0.7  # cells: the grid's sum of a narrower kernel is no longer 1
_BUDGETS = (2 * 2**20, 40 * 2**20)  # points of the first lattice, and of the finest
_LOWEST, _AMPLE = 0.9, 1.6  # bandwidths, in lattice cells, that are just and fully resolved
_GAP = 20  # cells between a surface and its periodic image: 6σ of the widest kernel on a lattice
_AN_OCTAVE = 8
_ALIKE = 0.02  # members whose A / (A − A_i) differ by less share one weight, and one deposit


@dataclass(frozen=True, eq=False)
class BandwidthSearch:
    """The score of each tried bandwidth, and the best one. ``note`` says if it is no minimum."""

    bandwidths: NDArray[np.float64]
    scores: NDArray[np.float64]
    best: float
    note: str = ""


def select_bandwidth(
    surfaces: Surfaces, grid: Lattice, *, aspect: ArrayLike = 1.0
) -> BandwidthSearch:
    """Find the σ for which the kernel with bandwidths ``σ * aspect`` has the lowest score.

    The score covers all space: the grid sets only the lowest σ, 0.7 of its longest cell side.
    """
    ratios = np.broadcast_to(np.asarray(aspect, float), surfaces.ndim)
    floor = FLOOR * float((grid.spacing / ratios).max())
    if np.count_nonzero(surfaces.areas) < 2:
        note = (
            "Only one member has a surface, so the smoothing is the least that the grid resolves."
        )
        return BandwidthSearch(np.empty(0), np.empty(0), floor, note)
    low, high = surfaces.extent.T
    sizes = (high - low) / ratios
    finest = _fitting(floor / _LOWEST, sizes, _BUDGETS[-1])
    cell = _fitting(floor / _AMPLE, sizes, _BUDGETS[0])
    while True:
        if cell < 1.25 * finest:  # one lattice costs less than two that are nearly alike
            cell = min(cell, finest)
        lowest = max(floor, _LOWEST * cell)
        octaves = max(math.log2(1.5 * np.linalg.norm(sizes) / lowest), 1)
        sigmas = lowest * 2 ** (np.arange(math.ceil(_AN_OCTAVE * octaves) + 1) / _AN_OCTAVE)
        counts = [scipy.fft.next_fast_len(math.ceil(size / cell) + _GAP, True) for size in sizes]
        lattice = Lattice.of(counts, low - 2 * cell * ratios, cell * ratios)
        scores = _scores(surfaces, lattice, sigmas / cell) / lattice.cell_volume
        best = _minimum(sigmas, scores)
        if cell <= finest or best > 1.3 * lowest:
            break
        # A minimum that is barely resolved needs only a little more room below it.
        cell = max(finest, (best / 1.5 if best > 1.001 * lowest else lowest / 2) / _LOWEST)
    if best > 1.001 * lowest:
        return BandwidthSearch(sigmas, scores, best)
    note = (
        "The surfaces agree more closely than the grid resolves: the smoothing stops at its limit."
    )
    return BandwidthSearch(sigmas, scores, lowest, note)


def _fitting(cell: float, sizes: NDArray[Any], budget: int) -> float:
    """The smallest cell, from this one up, whose lattice has no more points than the budget."""
    while (sizes / cell + _GAP).prod() > budget:
        cell *= 1.02
    return cell


def _minimum(sigmas: NDArray[Any], scores: NDArray[Any]) -> float:
    finely = np.linspace(math.log(sigmas[0]), math.log(sigmas[-1]), 100 * len(sigmas))
    return math.exp(finely[CubicSpline(np.log(sigmas), scores)(finely).argmin()])


def _scores(surfaces: Surfaces, lattice: Lattice, sigmas: NDArray[Any]) -> NDArray[np.float64]:
    """The score at each bandwidth, with the lattice's cell as the unit of length."""
    resolved = np.full(surfaces.ndim, 1.2 * sigmas[0])
    patches = place(surfaces, lattice, resolved)
    total = len(surfaces.elements)  # the area of all patches
    others = _other_members(surfaces.areas)[patches.member]
    common = float(np.average(others, weights=patches.area))
    depositor = Depositor([spline_window()] * surfaces.ndim, resolved, SUMMED)
    fields = _deposits(depositor, patches, others / common, lattice.shape)

    sums = np.empty((2, len(sigmas)))
    cell, done = 1, 0
    while done < len(sigmas):
        upto = int(np.searchsorted(sigmas, 2 * _AMPLE * cell))
        if upto > done:
            sums[:, done:upto] = _all_pairs(fields, sigmas[done:upto], cell, surfaces.ndim)
        halvings = [_halving(count) for count in fields[0].shape[-surfaces.ndim :]]
        fields = [multiply_axes(field, halvings) for field in fields]
        cell, done = 2 * cell, upto
    square, pairs = sums / total
    weighted = replace(patches, area=patches.area * (others / common))
    own = _own_pairs(weighted, patches, sigmas, surfaces.ndim)
    return (square - 2 * common * (pairs - own)) / total


def _other_members(areas: NDArray[Any]) -> NDArray[np.float32]:
    """A / (A − A_i) for each member, as the mean over those for which it is nearly the same."""
    exact = 1 / (1 - areas / areas.sum())
    alike = ((exact - exact[areas > 0].min()).clip(0) / _ALIKE).astype(int)
    _, alike = np.unique(alike, return_inverse=True)
    return (np.bincount(alike, exact * areas) / np.bincount(alike, areas))[alike].astype(np.float32)


def _deposits(
    depositor: Depositor, patches: Patches, weights: NDArray[Any], shape: tuple[int, ...]
) -> list[NDArray[Any]]:
    """The patches' deposit and, if their weights differ, the weighted one. Each is laid once."""
    first, *others = np.unique(weights)
    plain = depositor.together(patches.where(weights == first), shape)
    if not others:
        return [plain]
    weighted = first * plain
    for weight in others:
        part = depositor.together(patches.where(weights == weight), shape)
        plain += part
        part *= weight
        weighted += part
    return [plain, weighted]


def _halving(count: int) -> NDArray[np.float64]:
    """Turns a B-spline deposit into the one on a lattice twice as coarse, exactly."""
    coarse = scipy.fft.next_fast_len((count - _GAP) // 2 + _GAP + 2, True)
    offsets = np.arange(count) + 2 - 2 * np.arange(coarse)[:, None]
    return np.interp(offsets, np.arange(-3, 4), np.array([0, 1, 4, 6, 4, 1, 0]) / 8)


def _all_pairs(
    fields: list[NDArray[Any]], sigmas: NDArray[Any], cell: int, ndim: int
) -> NDArray[np.float64]:
    """The score's two sums over all pairs of members, by Parseval's theorem."""
    shape = fields[0].shape
    spectra = [scipy.fft.rfftn(field, workers=threads()) for field in fields]
    kernels = []
    for axis, count in enumerate(shape):
        frequency = (np.fft.rfftfreq if axis == 2 else np.fft.fftfreq)(count)[:, None]
        # The last axis holds half the frequencies; sinc⁸ undoes the window in both factors.
        twice = 1 + (axis == 2) * (frequency % 0.5 > 0)
        decay = -2 * (np.pi * frequency * sigmas / cell) ** 2
        kernels.append([twice * np.exp(k * decay) / np.sinc(frequency) ** 8 for k in (2, 1)])

    def smoothed(start: int, stop: int) -> NDArray[np.float64]:
        sums = np.zeros((2, len(sigmas)))
        for which, other in enumerate((spectra[0], spectra[-1])):
            first, second, third = (pair[which] for pair in kernels)
            for plane in range(start, stop):
                power = (spectra[0][plane] * other[plane].conj()).real
                sums[which] += first[plane] * ((power @ third) * second).sum(axis=0)
        return sums

    sums = np.sum(in_parallel(smoothed, shape[0], grain=32), axis=0)
    return sums / (math.prod(shape) * cell**ndim)


def _own_pairs(
    weighted: Patches, patches: Patches, sigmas: NDArray[Any], ndim: int
) -> NDArray[np.float64]:
    """Σ_i P_ii(σ) / (A − A_i), from a stratified sample of points and their whole own surfaces.

    Every point sees nearly the same thing, a sheet through itself, so few points are needed.
    """
    order = np.argsort(patches.member, kind="stable")
    starts = np.searchsorted(patches.member[order], np.arange(patches.member.max() + 2))
    pairs = 2e8 / max(len(starts), 20)  # the more members, the less these terms weigh
    count = int(np.clip(pairs / np.diff(starts).max(), 512, 8192))
    random = np.random.default_rng(0)
    cumulative = np.cumsum(weighted.area[order], dtype=float)
    strata = (np.arange(count) + random.random(count)) / count * cumulative[-1]
    picked = order[np.searchsorted(cumulative, strata)]
    shares = random.dirichlet(np.ones(ndim), count)
    points = np.einsum("pc,pca->pa", shares, patches.corners[picked]).astype(np.float32)

    nearest = float(sigmas[0]) / 2
    bins = math.ceil(BINS_AN_E_FOLD * math.log1p((sigmas[-1] / nearest) ** 2)) + 1

    def count_for(first: int, last: int) -> NDArray[np.float64]:
        histogram = np.zeros(bins)
        owners = patches.member[picked[first:last]]
        for member in np.unique(owners):
            own = order[starts[member] : starts[member + 1]]
            here = points[first:last][owners == member]
            corners = patches.corners.take(own, axis=0)
            count_distances(here, corners, patches.area[own], gauss_rules(), nearest, histogram)
        return histogram

    histogram = np.sum(in_parallel(count_for, count), axis=0)
    distances = nearest * np.sqrt(np.expm1((np.arange(bins) + 0.5) / BINS_AN_E_FOLD))
    kernels = np.exp(-0.5 * (distances / sigmas[:, None]) ** 2)
    mean_weight = cumulative[-1] / patches.area.sum(dtype=float)
    return mean_weight * (kernels @ histogram) / count / (2 * np.pi * sigmas**2) ** (ndim / 2)
