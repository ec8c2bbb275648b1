"""What every benchmark shares: a row of the table, and ways to measure time and memory."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import psutil
from threadpoolctl import threadpool_limits


@dataclass(frozen=True)
class Row:
    """One measurement, beside its peer or baseline from the same run. Times are in seconds."""

    name: str  # what was measured, and at which size
    seconds: float | None = None
    peer: str = ""
    peer_seconds: float | None = None
    faster: float | None = None  # target: at least this many times faster than the peer
    within: float | None = None  # target: at most this many times the peer's time
    under_seconds: float | None = None  # target: at most this long
    megabytes: float | None = None  # peak memory above what the process held before
    under_megabytes: float | None = None  # target
    second_core: float | None = None  # time on one thread / time on all
    ten_times_members: float | None = None  # growth of the time
    ten_times_points: float | None = None
    floor: float | None = None  # reading the input once, or the bare arithmetic
    paper: str = ""  # the paper's own figure and hardware
    note: str = ""


def seconds(work: Callable[[], object], *, repeat: int = 5, warm: bool = True) -> float:
    """The shortest wall time of several runs, after one that compiles and fills caches."""
    if warm:
        work()
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def full_row(
    name: str,
    work: Callable[[Any], object],
    given: Any,
    *,
    members: tuple[Any, Any],
    points: tuple[Any, Any],
    repeat: int = 5,
    **columns: Any,
) -> Row:
    """``work(given)`` with every column. ``members`` and ``points`` are inputs of size 1 and 10."""
    ours = partial(work, given)
    taken = seconds(ours, repeat=repeat)

    def growth(inputs: tuple[Any, Any]) -> float:
        less, more = (
            taken
            if each is given
            else seconds(partial(work, each), repeat=1 + repeat // 3, warm=False)
            for each in inputs
        )
        return more / less

    return Row(
        name,
        taken,
        megabytes=peak_megabytes(ours),
        second_core=second_core_gain(ours, repeat=1 + repeat // 2),
        ten_times_members=growth(members),
        ten_times_points=growth(points),
        **columns,
    )


def peak_megabytes(work: Callable[[], object]) -> float:
    """How far the resident memory rises while the work runs, sampled every millisecond."""
    _return_free_memory()
    process = psutil.Process()
    before = peak = process.memory_info().rss
    done = threading.Event()

    def watch() -> None:
        nonlocal peak
        while not done.wait(0.001):
            peak = max(peak, process.memory_info().rss)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        result = work()
        peak = max(peak, process.memory_info().rss)
        del result
    finally:
        done.set()
        watcher.join()
    return (peak - before) / 2**20


def second_core_gain(work: Callable[[], object], *, repeat: int = 3) -> float:
    """How many times longer the work takes on one thread than on all."""
    with one_thread():
        alone = seconds(work, repeat=repeat, warm=False)
    return alone / seconds(work, repeat=repeat, warm=False)


@contextmanager
def one_thread() -> Iterator[None]:
    before = os.environ.get("ENSEMBLESCOPE_THREADS", "")
    os.environ["ENSEMBLESCOPE_THREADS"] = "1"
    try:
        with threadpool_limits(1):
            yield
    finally:
        os.environ["ENSEMBLESCOPE_THREADS"] = before


def _return_free_memory() -> None:
    """Memory that the allocator kept from earlier work would hide this work's."""
    import ctypes
    import gc

    gc.collect()
    trim = getattr(ctypes.CDLL(None), "malloc_trim", None)
    if trim is not None:
        trim(0)
