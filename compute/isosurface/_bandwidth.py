"""Automatic bandwidths, as the half-width of the kernel."""

import math

import numpy as np

from ..backend import arithmetic, kernel, on_backend
from ._densities import KERNELS, Floats, Samples

_VECTORISE = {"reassoc", "contract", "nsz"}
_ROOT_TWO_PI = math.sqrt(2 * math.pi)
_NORMAL_ROUGHNESS = 3 / (8 * math.sqrt(math.pi))  # ∫f''² of the standard normal


def plug_in(samples: Samples, kernel_name: str) -> Floats:
    """The two-stage direct plug-in rule of Sheather and Jones, for sorted, equal-weight rows.

    A row whose middle half is one value, as with a dry day's rain, keeps its point masses.
    """
    counts = np.count_nonzero(samples.weights, axis=1)

    def on_cpu() -> Floats:
        widths = np.empty(len(counts))
        _plug_in_rows(samples.values, counts, np.empty(2 * samples.values.shape[1]), widths)
        return widths

    def on_cuda() -> Floats:
        from . import _cuda

        return _cuda.plug_in(samples.values, counts)

    return KERNELS[kernel_name].canonical * on_backend(cpu=on_cpu, cuda=on_cuda)


def widest_plug_in(samples: Samples, kernel_name: str) -> Floats:
    """A bound on `plug_in` that costs one pass over the samples, not one over their pairs."""
    counts = np.count_nonzero(samples.weights, axis=1)
    deviation = samples.deviation() * np.sqrt(counts / np.maximum(counts - 1, 1))
    return KERNELS[kernel_name].canonical * _ceiling(deviation, counts)


def rule_of_thumb(samples: Samples, kernel_name: str) -> Floats:
    """The best bandwidth for a normal density, given the effective number of weighted samples."""
    effective = 1 / np.vecdot(samples.weights, samples.weights)
    factor = (_NORMAL_ROUGHNESS * effective) ** -0.2
    return KERNELS[kernel_name].canonical * factor * samples.deviation()


@arithmetic
def _ceiling(deviation, count):  # type: ignore[no-untyped-def]
    """About 1.6 times the normal's bandwidth. No density calls for more than 1.08 (Terrell)."""
    return 2.2 * deviation * count**-0.2


@arithmetic
def _quantile(values: Floats, count: int, share: float) -> float:
    position = share * (count - 1)
    below = int(position)
    return values[below] + (position - below) * (values[below + 1] - values[below])


@arithmetic(fastmath=_VECTORISE)
def _bell(square: float) -> float:
    """exp(−square / 2) as a short series to the power 64: unlike ``exp``, it is vectorised."""
    x = square * (-1 / 128)
    bell = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120)))))
    for _ in range(6):
        bell *= bell
    return bell


@arithmetic(fastmath=_VECTORISE)
def _functional(
    twice: Floats, count: int, pilot: float, hermite: tuple[float, float, float, float]
) -> float:
    """The mean over all pairs of a Gaussian's derivative, whose polynomial in z² is ``hermite``.

    ``twice`` holds the samples twice over, so that every shift is one loop of full length.
    """
    c0, c1, c2, c3 = hermite
    scale = 1 / pilot
    total = count * c0
    for shift in range(1, count // 2 + 1):
        shifted = twice[shift:]
        part = 0.0
        for i in range(count):
            z = (shifted[i] - twice[i]) * scale
            square = min(z * z, 80.0)
            part += (c0 + square * (c1 + square * (c2 + square * c3))) * _bell(square)
        total += part if 2 * shift == count else 2 * part
    return total / (_ROOT_TWO_PI * count * count)


@arithmetic
def plug_in_row(values: Floats, count: int, twice: Floats) -> float:
    """(n ψ₄)^−⅕, where ψ₄ = ∫f''² is estimated with a pilot from ψ₆, and that from a normal ψ₈."""
    if count < 2:
        return 0.0
    between_quartiles = _quantile(values, count, 0.75) - _quantile(values, count, 0.25)
    mean = squares = 0.0
    for i in range(count):
        mean += (values[i] - values[0]) / count
    for i in range(count):
        squares += (values[i] - values[0] - mean) ** 2
    deviation = math.sqrt(squares / (count - 1))
    scale = min(deviation, between_quartiles / 1.349)
    if not scale > 0:
        return 0.0
    for i in range(count):
        twice[i] = twice[count + i] = (values[i] - values[count // 2]) / scale
    pilot = (2**5.5 / (7 * count)) ** (1 / 9)
    psi6 = _functional(twice, count, pilot, (-15.0, 45.0, -15.0, 1.0)) / pilot**7
    pilot = (-6 / (_ROOT_TWO_PI * psi6 * count)) ** (1 / 7)
    psi4 = _functional(twice, count, pilot, (3.0, -6.0, 1.0, 0.0)) / pilot**5
    return min(scale * (psi4 * count) ** -0.2, _ceiling(deviation, count))


@kernel
def _plug_in_rows(values: Floats, counts: Floats, twice: Floats, widths: Floats) -> None:
    for row in range(len(values)):
        widths[row] = plug_in_row(values[row], counts[row], twice)
