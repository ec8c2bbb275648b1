"""The cache's first layer: results in this process, the least recently used dropped first."""

import threading
from collections import OrderedDict
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._limits import memory_limit

MISSING: Any = object()


class Memory:
    def __init__(self) -> None:
        self._entries: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()

    def get(self, key: str) -> Any:
        with self._lock:
            if key not in self._entries:
                return MISSING
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: str, result: Any) -> None:
        size, limit = 1024 + size_of(result, set()), memory_limit()
        if size > limit:
            return
        with self._lock:
            self._bytes += size - self._entries.pop(key, (None, 0))[1]
            self._entries[key] = (result, size)
            while self._bytes > limit:
                self._bytes -= self._entries.popitem(last=False)[1][1]

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self._bytes = 0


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
