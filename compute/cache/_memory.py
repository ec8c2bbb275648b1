"""The cache's first layer: results in this process, the least recently used dropped first."""

import threading
from collections import OrderedDict
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._limits import memory_limit

MISSING: Any = object()


class _Shelf(OrderedDict[str, tuple[Any, int]]):
    """Results with their sizes, the least recently used first."""

    size = 0

    def drop(self, key: str) -> None:
        self.size -= self.pop(key, (None, 0))[1]


class Memory:
    """A few whole fields would push out thousands of small results, so these keep a third."""

    def __init__(self) -> None:
        self._small, self._large = _Shelf(), _Shelf()
        self._lock = threading.Lock()

    def get(self, key: str) -> Any:
        with self._lock:
            for shelf in (self._small, self._large):
                if key in shelf:
                    shelf.move_to_end(key)
                    return shelf[key][0]
            return MISSING

    def put(self, key: str, result: Any) -> None:
        size, limit = 1024 + size_of(result, set()), memory_limit()
        if size > limit:
            return
        with self._lock:
            small, large = self._small, self._large
            own = large if size > limit // 32 else small
            own.drop(key)
            while small.size + large.size + size > limit:
                shelf = small if small.size > limit // 3 or not large else large
                shelf.drop(next(iter(shelf)))
            own[key] = (result, size)
            own.size += size

    def clear(self) -> None:
        with self._lock:
            self._small, self._large = _Shelf(), _Shelf()


def size_of(value: Any, seen: set[int]) -> int:
    """About how many bytes a result keeps alive."""
    if id(value) in seen:
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return size_of(value.base, seen) if isinstance(value.base, np.ndarray) else value.nbytes
    if isinstance(value, str | bytes):
        return len(value)
    if isinstance(value, Mapping) and not isinstance(value, dict):
        return 0  # an ensemble: its arrays are lazy, and it is open anyway
    if isinstance(value, dict):
        return sum(32 + size_of(item, seen) for item in value.values())
    if hasattr(value, "__dataclass_fields__"):
        return sum(size_of(getattr(value, name), seen) for name in value.__dataclass_fields__)
    if hasattr(value, "nbytes"):
        return int(value.nbytes)
    if isinstance(value, tuple | list):
        return sum(32 + size_of(item, seen) for item in value)
    return 0
