"""Cache keys: a digest of the arguments and of the product's source code."""

import dataclasses
import enum
import functools
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import xxhash

PACKAGES = ("compute", "dashboards", "data_catalog")
_PLAIN = frozenset({type(None), bool, int, float, str, bytes, range})
_NO_KEY = object()


def key_of(*parts: Any) -> str:
    """A digest that differs wherever the parts, their types or the code differ."""
    return xxhash.xxh3_128_hexdigest(code_version() + repr(_outline(parts)).encode())


@functools.cache
def code_version() -> bytes:
    """A digest of our source files, and the versions of the libraries that decode and compute."""
    root = Path(__file__).parents[2]
    digest = xxhash.xxh3_128()
    for package in PACKAGES:
        for path in sorted((root / package).rglob("*.py")):
            digest.update(path.read_bytes())
    for library in ("eccodes", "numba", "numpy", "scipy", "xarray"):
        digest.update(metadata.version(library).encode())
    return digest.digest()


def _outline(value: Any) -> Any:
    """Plain values in tuples, whose text tells apart whatever differs."""
    if type(value) in _PLAIN:
        return value
    if isinstance(value, np.float64 | np.str_ | np.bytes_):
        return value.item()
    if isinstance(value, int | float | str | enum.Enum):
        return value
    if (key := getattr(value, "cache_key", _NO_KEY)) is not _NO_KEY:
        return "key", type(value).__qualname__, _outline(key)
    if isinstance(value, tuple | list):
        return "sequence", *map(_outline, value)
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.hasobject:
            return "objects", value.shape, _outline(value.tolist())
        content = np.ascontiguousarray(value).reshape(-1).view(np.uint8).data
        return "array", value.dtype.str, value.shape, xxhash.xxh3_128_digest(content)
    if isinstance(value, set | frozenset):
        return "set", *map(_outline, sorted(value))
    if isinstance(value, Mapping):
        return "mapping", *map(_outline, value.items())
    if dataclasses.is_dataclass(value):
        parts = (_outline(getattr(value, field.name)) for field in dataclasses.fields(value))
        return "class", type(value).__module__, type(value).__qualname__, *parts
    raise TypeError(f"A {type(value).__qualname__} cannot be part of a cache key.")
