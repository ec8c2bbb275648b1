"""The distribution of the crossing in closed form, summed over all pairs of kernels.

A pair of polynomial pieces covers a rectangle in (a, b) = (|X − c|, |Y − c|), and Z = a / s with
s = a + b. The integral of aᵏ along a line of constant s is a polynomial Pₖ(s) between the
rectangle's corners, so the moments are ∫ Pₖ(s) / sᵏ ds: polynomials and a logarithm. Each
polynomial is held by its values at Gauss nodes, as its coefficients would cancel catastrophically
for a narrow kernel far from the isovalue.
"""

import math

import numpy as np
from numpy.polynomial.legendre import leggauss

from ..backend import arithmetic, kernel
from ._densities import Coefficients, Densities, Floats, Indices

_INNER, _INNER_WEIGHTS = leggauss(4)  # exact to degree 7
_OUTER, _OUTER_WEIGHTS = leggauss(8)  # eight values hold a polynomial of degree 7
_LAGRANGE = 1 / np.prod(_OUTER[:, None] - _OUTER + np.eye(8), axis=1)

Piece = tuple[float, float, float, float, float]  # low, high, centre, half-width, weight
Moments = tuple[float, float, float]


def exact_moments(densities: Densities, ends: Indices, isovalue: float) -> Floats:
    """The integrals of 1, Z and Z² over 0 ≤ Z ≤ 1, for each pair of rows in ``ends``."""
    moments = np.zeros((len(ends), 3))
    _edges(*densities.arrays, densities.coefficients, isovalue, ends, moments)
    return moments


def ratio_density(densities: Densities, isovalue: float, z: Floats) -> Floats:
    """The density of Z between rows 0 and 1, whose integral is the crossing's probability."""
    density = np.zeros(len(z))
    _density(*densities.arrays, densities.coefficients, isovalue, z, density)
    return density


@arithmetic
def _pieces(
    centres: Floats, weights: Floats, width: float, k: Coefficients, isovalue: float, side: int
) -> list[Piece]:
    """The polynomial pieces of the distance below (side 0) or above (1) the isovalue."""
    pieces = []
    for i in range(len(centres)):
        a = (2 * side - 1) * (centres[i] - isovalue)
        if weights[i] == 0:
            continue
        if width <= 1e-9 * abs(a):
            if a > 0 or (a == 0 and side == 0):
                pieces.append((a, a, a, 0.0, weights[i]))
        elif a + width > 0:
            low = max(a - width, 0.0)
            if k[1] != 0 and a > 0:  # the triangle's peak
                pieces.append((low, a, a, width, weights[i]))
                low = a
            pieces.append((low, a + width, a, width, weights[i]))
    return pieces


@arithmetic(error_model="numpy")
def _height(piece: Piece, k: Coefficients, a: float) -> float:
    scale = 1 / piece[3]
    t = abs(a - piece[2]) * scale
    return (k[0] - t * (k[1] + t * k[2])) * scale


@arithmetic(error_model="numpy")
def _section(x: Piece, y: Piece, k: Coefficients, s: float) -> Moments:
    """P₀, P₁ and P₂ at s."""
    if x[3] == 0 or y[3] == 0:
        a = x[0] if x[3] == 0 else s - y[0]
        height = _height(y, k, s - a) if x[3] == 0 else _height(x, k, a)
        return height, height * a, height * a * a
    low, high = max(x[0], s - y[1]), min(x[1], s - y[0])
    middle, radius = (low + high) / 2, (high - low) / 2
    p0 = p1 = p2 = 0.0
    for node in range(4):
        a = middle + radius * _INNER[node]
        mass = radius * _INNER_WEIGHTS[node] * _height(x, k, a) * _height(y, k, s - a)
        p0, p1, p2 = p0 + mass, p1 + mass * a, p2 + mass * a * a
    return p0, p1, p2


@arithmetic(error_model="numpy")
def _strip(x: Piece, y: Piece, k: Coefficients, low: float, high: float) -> Moments:
    """∫ Pₖ(s) / sᵏ ds from low to high.

    Gauss's rule is exact for all but the pole, P(0) / s² + P'(0) / s, whose integral is known.
    """
    middle, radius = (low + high) / 2, (high - low) / 2
    m0 = m1 = m2 = gauss1 = gauss2 = pole1 = pole2 = bend2 = reach = 0.0
    product = 1.0
    for node in range(8):
        s = middle + radius * _OUTER[node]
        p0, p1, p2 = _section(x, y, k, s)
        weight, inverse = radius * _OUTER_WEIGHTS[node], 1 / s
        m0 += weight * p0
        m1 += weight * p1 * inverse
        m2 += weight * p2 * inverse**2
        gauss1 += weight * inverse
        gauss2 += weight * inverse**2
        # Lagrange's formula in barycentric form carries P₁, P₂ and P₂' to s = 0.
        share = -_LAGRANGE[node] * radius * inverse
        pole1 += share * p1
        pole2 += share * p2
        bend2 += share * p2 * inverse
        reach += inverse
        product *= s / radius
    # Far from the pole its share is below rounding; at s = 0 the polynomials cancel it.
    if radius > 0.1 * middle and low > 1e-9 * radius:
        missed1, missed2 = math.log(high / low) - gauss1, 1 / low - 1 / high - gauss2
        m1 += product * pole1 * missed1
        m2 += product * (pole2 * missed2 + (bend2 - reach * pole2) * missed1)
    return m0, m1, m2


@arithmetic(error_model="numpy")
def _add_pair(x: Piece, y: Piece, k: Coefficients, moments: Floats) -> None:
    weight = x[4] * y[4]
    if x[3] == 0 and y[3] == 0:
        for power in range(3):
            moments[power] += weight * (x[0] / (x[0] + y[0])) ** power
        return
    one, other = x[0] + y[1], x[1] + y[0]
    corners = (x[0] + y[0], min(one, other), max(one, other), x[1] + y[1])
    for strip in range(3):
        if corners[strip + 1] > corners[strip]:
            part = _strip(x, y, k, corners[strip], corners[strip + 1])
            for power in range(3):
                moments[power] += weight * part[power]


@arithmetic(error_model="numpy")
def _ray(x: Piece, y: Piece, k: Coefficients, z: float) -> float:
    """∫ s p(zs) q((1 − z)s) ds: the derivative of the paper's sweep (Eq. 3)."""
    low, high = max(x[0] / z, y[0] / (1 - z)), min(x[1] / z, y[1] / (1 - z))
    if high < low or (x[3] == 0 and y[3] == 0):
        return 0.0
    if x[3] == 0:
        return low / z * _height(y, k, (1 - z) * low)
    if y[3] == 0:
        return low / (1 - z) * _height(x, k, z * low)
    middle, radius = (low + high) / 2, (high - low) / 2
    total = 0.0
    for node in range(4):
        s = middle + radius * _INNER[node]
        total += _INNER_WEIGHTS[node] * s * _height(x, k, z * s) * _height(y, k, (1 - z) * s)
    return radius * total


@kernel
def _edges(
    centres: Floats,
    weights: Floats,
    widths: Floats,
    k: Coefficients,
    isovalue: float,
    ends: Indices,
    moments: Floats,
) -> None:
    for edge in range(len(ends)):
        start, end = ends[edge, 0], ends[edge, 1]
        for side in range(2):
            opposite = _pieces(centres[end], weights[end], widths[end], k, isovalue, 1 - side)
            for x in _pieces(centres[start], weights[start], widths[start], k, isovalue, side):
                for y in opposite:
                    _add_pair(x, y, k, moments[edge])


@kernel
def _density(
    centres: Floats,
    weights: Floats,
    widths: Floats,
    k: Coefficients,
    isovalue: float,
    z: Floats,
    density: Floats,
) -> None:
    for side in range(2):
        opposite = _pieces(centres[1], weights[1], widths[1], k, isovalue, 1 - side)
        for x in _pieces(centres[0], weights[0], widths[0], k, isovalue, side):
            for y in opposite:
                for i in range(len(z)):
                    density[i] += x[4] * y[4] * _ray(x, y, k, z[i])
