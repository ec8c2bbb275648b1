"""Keeps a server that runs for months at the size of one that has run for an hour."""

from __future__ import annotations

import contextlib
import ctypes
import gc
import sys
from collections.abc import Iterator

_M_ARENA_MAX = -8  # of glibc's mallopt


def use_few_arenas() -> None:
    """glibc gives each thread a heap of its own, and each would grow to the largest job's size."""
    _call_glibc("mallopt", _M_ARENA_MAX, 2)


def return_free_memory() -> None:
    _call_glibc("malloc_trim", 0)


@contextlib.contextmanager
def loading_libraries() -> Iterator[None]:
    """What an import makes stays for good, so searching it for garbage only delays the start."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def freeze_libraries() -> None:
    """Hide all that is here from the collector, which runs after visits while everyone waits.

    What is frozen is never collected, so call this only while there is no visitor.
    """
    gc.collect()
    gc.freeze()


def _call_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux":
        with contextlib.suppress(AttributeError):  # another C library
            getattr(ctypes.CDLL(None), name)(*arguments)
