"""Integrals of kernel densities: the chance of lying above a value, and the fast crossing.

With a = |X − c| and b = |Y − c| on opposite sides of the isovalue, the crossing is
Z = a / (a + b). Each side of each density becomes a short quadrature rule, once, and an edge is
then a small double sum whose cost does not depend on the number of members.
"""

import math

import numpy as np

from ..backend import arithmetic, kernel, on_backend
from ._densities import Coefficients, Densities, Floats, Indices

_VECTORISE = {"reassoc", "contract", "nsz"}
_BIN = 0.25  # in asinh √(a / unit), where the unit is an eighth of the bandwidth
_MOST_BINS = 32


def probability_above(densities: Densities, isovalue: float) -> Floats:
    """Pr(X > isovalue), a row."""
    given = (*densities.arrays, densities.coefficients, isovalue)

    def on_cpu() -> Floats:
        above = np.empty(len(densities.centres))
        _above_rows(*given, above)
        return above

    def on_cuda() -> Floats:
        from . import _cuda

        return _cuda.probability_above(*given)

    return on_backend(cpu=on_cpu, cuda=on_cuda)


def fast_moments(densities: Densities, ends: Indices, isovalue: float) -> Floats:
    """The integrals of 1, Z and Z² over 0 ≤ Z ≤ 1, for each pair of rows in ``ends``."""
    given = (*densities.arrays, densities.coefficients, isovalue)
    rows, samples = densities.centres.shape
    shape = (rows, 2, 2, max(2 * _MOST_BINS, samples))  # row, side, (node, weight), index

    def on_cpu() -> Floats:
        rules, sizes = np.empty(shape), np.empty((rows, 2), np.intp)
        moments = np.empty((len(ends), 3))
        _rule_rows(*given, rules, sizes)
        _edge_rows(rules, sizes, ends, moments)
        return moments

    def on_cuda() -> Floats:
        from . import _cuda

        return _cuda.fast_moments(*given, ends, shape)

    return on_backend(cpu=on_cpu, cuda=on_cuda)


def on_lattice(
    densities: Densities, origins: Floats, steps: Floats, counts: Indices, size: int
) -> Floats:
    """Each density as masses at ``origin + k * step``, k < count, which keep its mean."""
    given = (*densities.arrays, densities.coefficients, origins, steps, counts)

    def on_cpu() -> Floats:
        masses = np.empty((len(origins), size))
        _lattice_rows(*given, masses)
        return masses

    def on_cuda() -> Floats:
        from . import _cuda

        return _cuda.on_lattice(*given, size)

    return on_backend(cpu=on_cpu, cuda=on_cuda)


@arithmetic(fastmath=_VECTORISE)
def _tail(
    centres: Floats, weights: Floats, width: float, k: Coefficients, sign: float, limit: float
) -> tuple[float, float, float]:
    """The integrals of 1, d and d² over d > 0, where d = sign · X − limit."""
    k0, k1, k2 = k
    scale = 1 / max(width, 1e-150)
    mass = first = second = 0.0
    for i in range(len(centres)):
        d = sign * centres[i] - limit
        t = min(max(-d * scale, -1.0), 1.0)
        size, t2 = abs(t), t * t
        t3 = t2 * t
        # The integrals of K, uK and u²K from t to 1.
        i0 = k0 * (1 - t) - k1 / 2 * (1 - t * size) - k2 / 3 * (1 - t3)
        i1 = k0 / 2 * (1 - t2) - k1 / 3 * (1 - t2 * size) - k2 / 4 * (1 - t2 * t2)
        i2 = k0 / 3 * (1 - t3) - k1 / 4 * (1 - t3 * size) - k2 / 5 * (1 - t3 * t2)
        about = d * i0 + width * i1
        mass += weights[i] * i0
        first += weights[i] * about
        second += weights[i] * (d * about + width * (d * i1 + width * i2))
    return mass, first, second


@arithmetic
def above_row(
    centres: Floats, weights: Floats, width: float, k: Coefficients, isovalue: float
) -> float:
    if width > 0:
        return min(max(_tail(centres, weights, width, k, 1.0, isovalue)[0], 0.0), 1.0)
    mass = 0.0
    for i in range(len(centres)):
        if centres[i] > isovalue:
            mass += weights[i]
    return min(mass, 1.0)


@arithmetic
def rule_row(
    centres: Floats,
    weights: Floats,
    width: float,
    k: Coefficients,
    isovalue: float,
    side: int,
    rule: Floats,
) -> int:
    """Fill a rule for the distance below (side 0) or above (1) the isovalue; give its size.

    Z is a smooth function of log a − log b, so bins are even in log a far from the isovalue,
    and in √a close to it. Two nodes keep a bin's exact mass, mean and variance.
    """
    sign = 2.0 * side - 1
    limit = sign * isovalue
    size = 0
    near, far = math.inf, 0.0
    for i in range(len(centres)):
        a = sign * centres[i] - limit
        if weights[i] > 0 and (a + width > 0 or (a == 0 and side == 0)):
            near, far = min(near, max(a - width, 0.0)), max(far, a + width)
            if width == 0:
                rule[0, size], rule[1, size] = a, weights[i]
                size += 1
    if width == 0 or far == 0:
        return size

    unit = min(width, far) / 8
    start, stop = math.asinh(math.sqrt(near / unit)), math.asinh(math.sqrt(far / unit))
    bins = min(int((stop - start) / _BIN) + 1, _MOST_BINS)
    grown, growth = math.exp(start), math.exp((stop - start) / bins)
    low = 0.0
    mass, first, second = _tail(centres, weights, width, k, sign, limit)
    for index in range(1, bins + 1):
        grown *= growth
        high, rest = far, (0.0, 0.0, 0.0)
        if index < bins:
            high = unit * (grown - 1 / grown) ** 2 / 4
            rest = _tail(centres, weights, width, k, sign, limit + high)
        span, inside = high - low, mass - rest[0]
        if inside > 1e-15:
            mean = (first - rest[1] - span * rest[0]) / inside
            square = (second - rest[2] - span * (2 * rest[1] + span * rest[0])) / inside
            # Rounding may not push the moments of a nearly empty bin out of it.
            mean = min(max(mean, 1e-6 * span), span)
            variance = min(max(square - mean * mean, 0.0), mean * (span - mean))
            deviation = min(math.sqrt(variance), 0.99 * (low + mean))
            rule[0, size], rule[0, size + 1] = low + mean - deviation, low + mean + deviation
            rule[1, size] = rule[1, size + 1] = inside / 2
            size += 2
        low, (mass, first, second) = high, rest
    return size


@arithmetic(fastmath=_VECTORISE, error_model="numpy")
def edge_row(rules: Floats, sizes: Indices, start: int, end: int, moments: Floats) -> None:
    mass = first = second = 0.0
    for side in range(2):
        for i in range(sizes[start, side]):
            a, weight = rules[start, side, 0, i], rules[start, side, 1, i]
            for j in range(sizes[end, 1 - side]):
                z = a / (a + rules[end, 1 - side, 0, j])
                both = weight * rules[end, 1 - side, 1, j]
                mass += both
                first += both * z
                second += both * z * z
    moments[0], moments[1], moments[2] = mass, first, second


@arithmetic
def lattice_row(
    centres: Floats,
    weights: Floats,
    width: float,
    k: Coefficients,
    origin: float,
    step: float,
    count: int,
    masses: Floats,
) -> None:
    """A hat function is the second difference of max(X − x, 0), so these are linear bins."""
    here, beyond = _tail(centres, weights, width, k, 1.0, origin)[1], 1.0
    for node in range(len(masses)):
        there = 0.0
        if node + 1 < count:
            there = _tail(centres, weights, width, k, 1.0, origin + (node + 1) * step)[1]
        slope = (here - there) / step
        masses[node] = beyond - slope
        here, beyond = there, slope


@kernel
def _above_rows(
    centres: Floats, weights: Floats, widths: Floats, k: Coefficients, isovalue: float, out: Floats
) -> None:
    for row in range(len(out)):
        out[row] = above_row(centres[row], weights[row], widths[row], k, isovalue)


@kernel
def _rule_rows(
    centres: Floats,
    weights: Floats,
    widths: Floats,
    k: Coefficients,
    isovalue: float,
    rules: Floats,
    sizes: Indices,
) -> None:
    for row in range(len(rules)):
        for side in range(2):
            sizes[row, side] = rule_row(
                centres[row], weights[row], widths[row], k, isovalue, side, rules[row, side]
            )


@kernel
def _edge_rows(rules: Floats, sizes: Indices, ends: Indices, moments: Floats) -> None:
    for edge in range(len(ends)):
        edge_row(rules, sizes, ends[edge, 0], ends[edge, 1], moments[edge])


@kernel
def _lattice_rows(
    centres: Floats,
    weights: Floats,
    widths: Floats,
    k: Coefficients,
    origins: Floats,
    steps: Floats,
    counts: Indices,
    masses: Floats,
) -> None:
    for i in range(len(masses)):
        lattice_row(
            centres[i], weights[i], widths[i], k, origins[i], steps[i], counts[i], masses[i]
        )
