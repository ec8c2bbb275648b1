"""Kinds of setting beyond Param's own. Each checks its value, so a link cannot ask for more."""

import math
from typing import Any

import param

from compute.grid import Box


class Numbers(param.Parameter):
    """A tuple of at most ``most`` finite numbers. None means "chosen from the data"."""

    __slots__ = ("most",)

    def __init__(self, default: Any = None, *, most: int = 16, **options: Any) -> None:
        self.most = most
        super().__init__(default, **options)

    def _validate_value(self, value: Any, allow_None: bool) -> None:
        if value is None and allow_None:
            return
        if not isinstance(value, tuple) or len(value) > self.most:
            raise ValueError(f"must be a tuple of at most {self.most} values")
        if not all(self._allows(item) for item in value):
            raise ValueError(f"cannot hold {value!r}")

    def _allows(self, item: Any) -> bool:
        return isinstance(item, int | float) and math.isfinite(item)


class Places(Numbers):
    """A tuple of at most ``most`` points, each a tuple of two or three finite numbers."""

    def _allows(self, item: Any) -> bool:
        finite = super()._allows
        return isinstance(item, tuple) and len(item) in (2, 3) and all(map(finite, item))


class Labels(Numbers):
    """A tuple of member labels, or of other short words."""

    def __init__(self, default: Any = (), *, most: int = 10_000, **options: Any) -> None:
        super().__init__(default, most=most, **options)

    def _allows(self, item: Any) -> bool:
        return isinstance(item, str)


class Region(param.Parameter):
    """A `Box` with some area, or None for the whole grid."""

    def _validate_value(self, value: Any, allow_None: bool) -> None:
        if value is None:
            return
        if not isinstance(value, Box) or not all(map(math.isfinite, vars(value).values())):
            raise ValueError("must be a box of four finite numbers")
        if value.width <= 0 or value.north <= value.south:
            raise ValueError("must have some width and height")
