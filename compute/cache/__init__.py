"""The one cache: memory, then disk, both bounded, shared by all visitors and processes.

A key covers the function, every argument and the source code of the whole product, so a stale
entry is never found. Anything that goes wrong with the disk costs time and nothing else.
"""

import functools
import inspect
import logging
import threading
import weakref
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, overload

from . import _disk
from ._keys import key_of
from ._memory import MISSING, Memory

__all__ = ["cached", "clear_memory", "key_of"]

P = ParamSpec("P")
T = TypeVar("T")

_log = logging.getLogger("ensemblescope.cache")
_memory = Memory()
_locks: weakref.WeakValueDictionary[str, Any] = weakref.WeakValueDictionary()
_locks_guard = threading.Lock()


@overload
def cached(function: Callable[P, T], /) -> Callable[P, T]: ...
@overload
def cached(*, disk: bool) -> Callable[[Callable[P, T]], Callable[P, T]]: ...
def cached(function: Any = None, /, *, disk: bool = True) -> Any:
    """Remember a pure function's results. Two requests for one key compute once.

    Arguments and results are built from arrays, scalars, tuples, lists, dicts and dataclasses. An
    argument with a ``cache_key`` is known by that alone. Results are shared: never change one.
    With ``disk=False`` a result, which may then be any object, stays in this process's memory.
    """
    if function is None:
        return functools.partial(cached, disk=disk)
    name = f"{function.__module__}.{function.__qualname__}"
    signature = inspect.signature(function)

    @functools.wraps(function)
    def remembered(*args: Any, **kwargs: Any) -> Any:
        call = signature.bind(*args, **kwargs)
        call.apply_defaults()
        key = key_of(name, dict(call.arguments))

        def compute() -> Any:
            _log.debug("computing %s", name, extra={"disk": disk})
            return function(*args, **kwargs)

        with _lock_of(key):
            result = _memory.get(key)
            if result is MISSING:
                result = _disk.fetch(key, compute) if disk else compute()
                _memory.put(key, result)
        return result

    return remembered


def clear_memory() -> None:
    """Forget what this process holds. The disk keeps its entries."""
    _memory.clear()


def _lock_of(key: str) -> Any:
    with _locks_guard:
        return _locks.setdefault(key, threading.RLock())
