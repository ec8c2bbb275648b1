"""CUDA launchers for both forms of the estimate."""

from collections.abc import Iterable
from typing import Any

from numba import cuda, float32, float64, int32, void

from ._exact import density_at
from ._quadrature import ACROSS, ALONG, between, first_tap, order_for, sweep
from ._windows import WIDTH

_THREADS = 64


@cuda.jit
def _deposit(
    corners: Any,
    mass: Any,
    layer: Any,
    sigma: Any,
    spare: Any,
    rules: Any,
    weights: Any,
    taps: Any,
    start: Any,
    out: Any,
) -> None:
    """A thread a patch."""
    patch = cuda.grid(1)
    if patch >= len(mass):
        return
    _, depth, height, padded = out.shape
    apex, a, b, base, longest = sweep(corners, patch, (sigma[0], sigma[1], sigma[2]))
    rows = order_for(longest, spare) if corners.shape[1] == 3 else 0
    for row in range(max(rows, 1)):
        down, row_mass = rules[ACROSS, rows, row, 0], rules[ACROSS, rows, row, 1] * mass[patch]
        left, right = between(apex, a, down), between(apex, b, down)
        nodes = order_for(down * base, spare)
        for node in range(nodes):
            x, y, z = between(left, right, rules[ALONG, nodes, node, 0])
            share = rules[ALONG, nodes, node, 1] * row_mass
            (i, p), (j, q) = first_tap(x, taps[0]), first_tap(y, taps[1])
            k, r = first_tap(z, taps[2])
            i, j, k = i - start[0], j - start[1], k - start[2] + WIDTH
            if k < 0 or k > padded - WIDTH:
                continue
            for di in range(max(0, -i), min(taps[0], depth - i)):
                for dj in range(max(0, -j), min(taps[1], height - j)):
                    scale = share * weights[0, p, di] * weights[1, q, dj]
                    for dk in range(taps[2]):
                        index = (layer[patch], i + di, j + dj, k + dk)
                        cuda.atomic.add(out, index, scale * weights[2, r, dk])


@cuda.jit
def _accumulate(frames: Any, weights: Any, boxes: Any, step: Any, rule: Any, out: Any) -> None:
    """A block an element, whose threads share the points of its box."""
    n = cuda.blockIdx.x
    rows, columns = boxes[n, 1, 1] - boxes[n, 0, 1], boxes[n, 1, 2] - boxes[n, 0, 2]
    points = (boxes[n, 1, 0] - boxes[n, 0, 0]) * rows * columns
    for point in range(cuda.threadIdx.x, points, cuda.blockDim.x):
        i = boxes[n, 0, 0] + point // (rows * columns)
        j = boxes[n, 0, 1] + point // columns % rows
        k = boxes[n, 0, 2] + point % columns
        density = density_at(frames, n, i * step[0], j * step[1], k * step[2], rule)
        if density > 0:
            cuda.atomic.add(out, (i, j, k), weights[n] * density)


def deposit(*arguments: Any) -> None:
    """Adds to the last argument."""
    if patches := len(arguments[0]):
        on_device = [cuda.to_device(each) if each.ndim else each for each in arguments]
        _deposit[-(-patches // _THREADS), _THREADS](*on_device)
        on_device[-1].copy_to_host(arguments[-1])


def accumulate(members: Iterable[tuple[Any, ...]], step: Any, rule: Any, out: Any) -> None:
    """The sum stays on the device until the last member is in it."""
    *settings, total = map(cuda.to_device, (step, rule, out))
    for elements in members:
        if count := len(elements[0]):
            _accumulate[count, _THREADS](*map(cuda.to_device, elements), *settings, total)
    total.copy_to_host(out)


SIGNATURES = {
    _deposit: void(
        float32[:, :, ::1],
        float32[::1],
        int32[::1],
        float32[::1],
        float32,
        float32[:, :, :, ::1],
        float32[:, :, ::1],
        int32[::1],
        int32[::1],
        float32[:, :, :, ::1],
    ),
    _accumulate: void(
        float64[:, :, ::1],
        float64[::1],
        int32[:, :, ::1],
        float64[::1],
        float64[:, ::1],
        float64[:, :, ::1],
    ),
}
