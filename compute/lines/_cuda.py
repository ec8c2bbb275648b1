"""CUDA launchers: a thread a line for tracing, and a thread a texel for lobes."""

from typing import Any

from numba import cuda, types

from ._integrate import trace_one
from ._sweep import FULL_REACH, along_row, least_square

_BLOCK = 64


@cuda.jit
def _trace(flow: Any, seeds: Any, clock: Any, lines: Any, reached: Any) -> None:
    item = cuda.grid(1)
    if item < reached.size:
        member, index = item // lines.shape[1], item % lines.shape[1]
        seed = seeds[member % len(seeds), index]
        reached[member, index] = trace_one(flow, member, seed, clock, lines[member, index])


@cuda.jit
def _sweep(
    columns: Any,
    rows: Any,
    levels: Any,
    spans: Any,
    whitening: Any,
    starts: Any,
    moves: Any,
    unit: float,
    squares: Any,
) -> None:
    texel, (_, height, width) = cuda.grid(1), squares.shape
    if texel >= squares.size:
        return
    layer, row, column = texel // (height * width), texel // width % height, texel % width
    least = FULL_REACH
    for box in range(len(spans)):
        if (
            spans[box, 0, 0] <= column < spans[box, 0, 1]
            and spans[box, 1, 0] <= row < spans[box, 1, 1]
            and spans[box, 2, 0] <= layer < spans[box, 2, 1]
        ):
            products = along_row(whitening[box], starts[box], moves[box], levels[layer], rows, row)
            least = min(least, least_square(products, columns[0, column], columns[1, column], unit))
    squares[layer, row, column] = least


def sweep(given: tuple[Any, ...], unit: float, squares: Any) -> None:
    result = cuda.device_array_like(squares)
    _sweep[-(-squares.size // _BLOCK), _BLOCK](*map(cuda.to_device, given), unit, result)
    result.copy_to_host(squares)


def upload(flow: tuple[Any, ...]) -> tuple[Any, ...]:
    """The flow with its arrays on the device, where they stay while a seed is dragged."""
    *groups, form = flow
    return (*(tuple(cuda.to_device(array) for array in group) for group in groups), form)


def trace(flow: tuple[Any, ...], seeds: Any, clock: Any, lines: Any, reached: Any) -> None:
    results = cuda.device_array_like(lines), cuda.device_array_like(reached)
    _trace[-(-reached.size // _BLOCK), _BLOCK](flow, cuda.to_device(seeds), clock, *results)
    results[0].copy_to_host(lines)
    results[1].copy_to_host(reached)


_FLOW = types.Tuple(
    (
        types.UniTuple(types.float32[:, :, :, :, ::1], 3),
        types.UniTuple(types.float64[::1], 4),
        types.UniTuple(types.float64[:, :, ::1], 2),
        types.Tuple((types.int64, types.boolean, types.float64, types.float64)),
    )
)
SIGNATURES = {
    _trace: (
        _FLOW,
        types.float64[:, :, ::1],
        types.Tuple((types.float64, types.float64, types.int64)),
        types.float64[:, :, :, ::1],
        types.int64[:, ::1],
    ),
    _sweep: "void(f8[:, ::1], f8[:, ::1], f8[::1], i8[:, :, ::1], f8[:, :, ::1], f8[:, ::1],"
    " f8[:, ::1], f8, i4[:, :, ::1])",
}
