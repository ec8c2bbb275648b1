"""CUDA launchers: a thread a grid point, an edge or a pair of patches."""

import weakref
from typing import Any

import numpy as np
from numba import cuda, types

from ._bandwidth import plug_in_row
from ._densities import Coefficients, Floats, Indices
from ._patches import patch_distance
from ._quadrature import above_row, edge_row, lattice_row, rule_row

_THREADS = 64
_on_device: dict[tuple[Any, ...], Any] = {}


@cuda.jit
def _plug_in(values: Floats, counts: Indices, twice: Floats, widths: Floats) -> None:
    row = cuda.grid(1)
    if row < len(widths):
        widths[row] = plug_in_row(values[row], counts[row], twice[row])


@cuda.jit
def _above(
    centres: Floats, weights: Floats, widths: Floats, k: Coefficients, isovalue: float, out: Floats
) -> None:
    row = cuda.grid(1)
    if row < len(out):
        out[row] = above_row(centres[row], weights[row], widths[row], k, isovalue)


@cuda.jit
def _rules(
    centres: Floats,
    weights: Floats,
    widths: Floats,
    k: Coefficients,
    isovalue: float,
    rules: Floats,
    sizes: Indices,
) -> None:
    thread = cuda.grid(1)
    row, side = thread // 2, thread % 2
    if row < len(rules):
        sizes[row, side] = rule_row(
            centres[row], weights[row], widths[row], k, isovalue, side, rules[row, side]
        )


@cuda.jit
def _edges(rules: Floats, sizes: Indices, ends: Indices, moments: Floats) -> None:
    edge = cuda.grid(1)
    if edge < len(ends):
        edge_row(rules, sizes, ends[edge, 0], ends[edge, 1], moments[edge])


@cuda.jit
def _lattice(
    centres: Floats,
    weights: Floats,
    widths: Floats,
    k: Coefficients,
    origins: Floats,
    steps: Floats,
    counts: Indices,
    masses: Floats,
) -> None:
    i = cuda.grid(1)
    if i < len(masses):
        lattice_row(
            centres[i], weights[i], widths[i], k, origins[i], steps[i], counts[i], masses[i]
        )


@cuda.jit
def _patches(
    values: Floats, points: Indices, window: Indices, patch: Indices, distances: Floats
) -> None:
    thread = cuda.grid(1)
    row, column = thread // len(window), thread % len(window)
    if row < len(points):
        point = points[row]
        distances[row, column] = patch_distance(values, point, point + window[column], patch)


_F1, _F2, _F4 = (types.Array(types.float64, axes, "C") for axes in (1, 2, 4))
_I1, _I2 = (types.Array(types.intp, axes, "C") for axes in (1, 2))
_DENSITIES = (_F2, _F2, _F1, types.UniTuple(types.float64, 3))

SIGNATURES = {
    _plug_in: (_F2, _I1, _F2, _F1),
    _above: (*_DENSITIES, types.float64, _F1),
    _rules: (*_DENSITIES, types.float64, _F4, _I2),
    _edges: (_F4, _I2, _I2, _F2),
    _lattice: (*_DENSITIES, _F1, _F1, _I1, _F2),
    _patches: (_F1, _I1, _I1, _I1, _F2),
}


def _resident(array: Any) -> Any:
    """The device's copy of an input, which is sent once however many kernels read it.

    No input is written to afterwards, so the copy holds for as long as the array's memory does.
    """
    key = array.ctypes.data, array.shape, array.strides, array.dtype
    if key not in _on_device:
        _on_device[key] = cuda.to_device(array)
        weakref.finalize(array if array.base is None else array.base, _on_device.pop, key, None)
    return _on_device[key]


def _launch(launcher: Any, threads: int, *arguments: Any) -> None:
    if threads:
        sent = [_resident(a) if isinstance(a, np.ndarray) else a for a in arguments]
        launcher[-(-threads // _THREADS), _THREADS](*sent)


def _filled(launcher: Any, threads: int, shape: tuple[int, ...], *arguments: Any) -> Floats:
    result = cuda.device_array(shape)
    _launch(launcher, threads, *arguments, result)
    return result.copy_to_host()


def plug_in(values: Floats, counts: Indices) -> Floats:
    rows, samples = values.shape
    return _filled(_plug_in, rows, (rows,), values, counts, cuda.device_array((rows, 2 * samples)))


def probability_above(centres: Floats, *rest: Any) -> Floats:
    return _filled(_above, len(centres), (len(centres),), centres, *rest)


def fast_moments(*arguments: Any) -> Floats:
    *given, ends, shape = arguments
    rules, sizes = cuda.device_array(shape), cuda.device_array((shape[0], 2), np.intp)
    _launch(_rules, 2 * shape[0], *given, rules, sizes)
    return _filled(_edges, len(ends), (len(ends), 3), rules, sizes, ends)


def on_lattice(*arguments: Any) -> Floats:
    *given, size = arguments
    return _filled(_lattice, len(given[0]), (len(given[0]), size), *given)


def patch_distances(values: Floats, points: Indices, window: Indices, patch: Indices) -> Floats:
    shape = (len(points), len(window))
    return _filled(_patches, shape[0] * shape[1], shape, values, points, window, patch)
