"""Where kernels run: on the CPU's threads or on a CUDA device.

The arithmetic of a method is written once, in plain functions marked ``@arithmetic``. A CPU
launcher (``@kernel``) and a CUDA launcher (in the method's ``_cuda.py``) both call them.
"""

import functools
import itertools
import logging
import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Literal, TypeVar, overload

from threadpoolctl import ThreadpoolController

from .folders import ensure_kernel_folder

ensure_kernel_folder()

import numba  # noqa: E402
from numba.core import event  # noqa: E402
from numba.extending import register_jitable  # noqa: E402

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

_log = logging.getLogger("ensemblescope")
_inside_pool = threading.local()


@overload
def kernel(function: F, /) -> F: ...
@overload
def kernel(**options: Any) -> Callable[[F], F]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile a CPU launcher, once a machine. Options such as ``fastmath`` go to Numba.

    Kernels release the GIL and are spread by `in_parallel`. Numba's own ``parallel=True`` aborts
    the process when two threads call it at once, as a server's do.
    """
    compile_ = numba.njit(nogil=True, cache=True, error_model="numpy", **options)
    return compile_ if function is None else compile_(function)


@overload
def arithmetic(function: F, /) -> F: ...
@overload
def arithmetic(**options: Any) -> Callable[[F], F]: ...
def arithmetic(function: Any = None, /, **options: Any) -> Any:
    """Mark a plain function that CPU and CUDA launchers both call.

    Keep it in the file of its CPU launcher: Numba's cache notices changes to that file only.
    """
    register = register_jitable(**options) if options else register_jitable
    return register if function is None else register(function)


def compiling() -> bool:
    """Whether some thread is making machine code, which a user who waits should be told."""
    return bool(_compilations.depth)


class _Compilations(event.Listener):
    depth = 0

    def on_start(self, _event: Any) -> None:
        self.depth += 1

    def on_end(self, _event: Any) -> None:
        self.depth -= 1


_compilations = _Compilations()
event.register("numba:compile", _compilations)


def threads() -> int:
    """How many threads a kernel uses: ``ENSEMBLESCOPE_THREADS``, or every core."""
    chosen = os.environ.get("ENSEMBLESCOPE_THREADS", "")
    if chosen.isdigit() and int(chosen) > 0:
        return int(chosen)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@functools.cache
def _pool(size: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(
        size, "kernel", initializer=lambda: setattr(_inside_pool, "is_", True)
    )


def in_parallel(
    work: Callable[[int, int], T], count: int, *, grain: int = 1, parts_a_thread: int = 1
) -> list[T]:
    """Split ``range(count)`` among the threads, and give each ``work(start, stop)`` in order.

    No part is smaller than ``grain``. Raise ``parts_a_thread`` where items differ in cost.
    """
    parts = min(threads() * parts_a_thread, count // grain)
    if parts <= 1 or threads() == 1 or getattr(_inside_pool, "is_", False):
        return [work(0, count)]
    edges = [count * part // parts for part in range(parts + 1)]
    with one_blas_thread:
        futures = [_pool(threads()).submit(work, *span) for span in itertools.pairwise(edges)]
        return [future.result() for future in futures]


class _OneBlasThread:
    """While any thread is inside, BLAS starts none of its own, which would fight ours for cores."""

    def __init__(self) -> None:
        self._lock, self._inside = threading.Lock(), 0

    @functools.cached_property
    def _libraries(self) -> Any:
        return ThreadpoolController().select(user_api="blas")

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._limit = self._libraries.limit(limits=1)
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._limit.restore_original_limits()


one_blas_thread = _OneBlasThread()


def backend() -> Literal["cpu", "cuda"]:
    """The back end in use, from ``ENSEMBLESCOPE_BACKEND``: ``auto``, ``cpu`` or ``cuda``."""
    choice = _choice()
    if choice == "cpu":
        return "cpu"
    if choice == "auto" and numba.config.ENABLE_CUDASIM:
        return "cpu"
    obstacle = cuda_obstacle()
    if obstacle is None:
        return "cuda"
    if choice == "cuda":
        raise RuntimeError(f"ENSEMBLESCOPE_BACKEND is cuda, but {obstacle}.")
    _say_once(logging.INFO, f"Computing on the CPU: {obstacle}.")
    return "cpu"


def on_backend(*, cpu: Callable[[], T], cuda: Callable[[], T]) -> T:
    """Run the launcher of the back end in use. With ``auto``, a full device yields to the CPU."""
    if backend() == "cpu":
        return cpu()
    try:
        return cuda()
    except Exception as error:
        if _choice() == "cuda" or not (
            isinstance(error, MemoryError) or "OUT_OF_MEMORY" in str(error)
        ):
            raise
        _say_once(
            logging.WARNING, "The GPU has too little memory for some work: using the CPU for it."
        )
        return cpu()


def _choice() -> str:
    choice = os.environ.get("ENSEMBLESCOPE_BACKEND", "").strip().lower() or "auto"
    if choice not in ("auto", "cpu", "cuda"):
        raise RuntimeError(f"ENSEMBLESCOPE_BACKEND is {choice!r}: use auto, cpu or cuda.")
    return choice


@functools.cache
def cuda_obstacle() -> str | None:
    """Why no kernel can run on a GPU, or None where they can."""
    if numba.config.ENABLE_CUDASIM:
        return None
    # Importing numba.cuda takes most of a second, which a machine with no driver is spared.
    import ctypes

    try:
        ctypes.CDLL("nvcuda.dll" if os.name == "nt" else "libcuda.so.1")
    except OSError:
        return "no CUDA driver was found"
    try:
        from numba import cuda
    except ImportError:
        return "the extra 'cuda' is not installed"
    return None if cuda.is_available() else "no CUDA device is available"


@functools.cache
def _say_once(level: int, message: str) -> None:
    _log.log(level, message)
