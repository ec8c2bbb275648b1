"""The CUDA launcher of tracing: one thread a line."""

from typing import Any

from numba import cuda, types

from ._integrate import trace_one

_BLOCK = 64


@cuda.jit
def _trace(flow: Any, seeds: Any, clock: Any, lines: Any, reached: Any) -> None:
    item = cuda.grid(1)
    if item < reached.size:
        member, index = item // lines.shape[1], item % lines.shape[1]
        seed = seeds[member % len(seeds), index]
        reached[member, index] = trace_one(flow, member, seed, clock, lines[member, index])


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
    )
}
