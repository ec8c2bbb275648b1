"""A state as it stood at one moment, which remembers what was read of it."""

from __future__ import annotations

import inspect
from types import MethodType
from typing import Any

import param


class Reading:
    """Stands in for a state object off the event loop: same attributes, frozen values.

    The settings that a view reads are the ones it depends on, so no view has to list them.
    ``supposed`` settings replace the state's own.
    """

    def __init__(self, state: param.Parameterized, **supposed: Any) -> None:
        values = {name: supposed.get(name, value) for name, value in state.param.values().items()}
        parents = {
            name: Reading(value, **supposed)
            for name, value in vars(state).items()
            if isinstance(value, param.Parameterized)
        }
        vars(self).update(_state=state, _values=values, _parents=parents, _read=set())

    def __getattr__(self, name: str) -> Any:
        if name in self._values:
            self._read.add(name)
            return self._values[name]
        if name in self._parents:
            return self._parents[name]
        member = inspect.getattr_static(type(self._state), name, None)
        if isinstance(member, property):
            return member.__get__(self)
        if inspect.isfunction(member):
            return MethodType(member, self)
        return getattr(self._state, name)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A picture may not change the state ({name}): do that in a gesture.")


def is_outdated(reading: Reading) -> bool:
    """Whether a setting that was read has changed since."""
    for name in tuple(reading._read):
        then, now = reading._values[name], getattr(reading._state, name)
        if then is not now and not (type(then) is type(now) and _equal(then, now)):
            return True
    return any(is_outdated(parent) for parent in reading._parents.values())


def states_behind(state: param.Parameterized) -> list[param.Parameterized]:
    """A state, and those that it holds as attributes: all that a `Reading` of it covers."""
    parents = [value for value in vars(state).values() if isinstance(value, param.Parameterized)]
    return [state, *(behind for parent in parents for behind in states_behind(parent))]


def _equal(then: Any, now: Any) -> bool:
    try:
        return bool(then == now)
    except ValueError:  # arrays have no single answer
        return False
