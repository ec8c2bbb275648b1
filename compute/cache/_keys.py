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


def key_of(*parts: Any) -> str:
    """A digest that differs wherever the parts, their types or the code differ."""
    digest = xxhash.xxh3_128(code_version())
    _feed(digest, parts)
    return digest.hexdigest()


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


def _feed(digest: Any, value: Any) -> None:
    def tag(*words: object) -> None:
        digest.update(f"{words!r};".encode())

    if value is None or isinstance(value, bool | int | float | str | bytes | enum.Enum | range):
        tag(value.item() if isinstance(value, np.generic) else value)
    elif hasattr(value, "cache_key"):
        tag("key", type(value).__qualname__)
        _feed(digest, value.cache_key)
    elif isinstance(value, np.ndarray | np.generic):
        tag("array", value.dtype.str, value.shape)
        if value.dtype.hasobject:
            _feed(digest, value.tolist())
        else:
            digest.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
    elif isinstance(value, tuple | list):
        tag("sequence", len(value))
        for item in value:
            _feed(digest, item)
    elif isinstance(value, set | frozenset):
        _feed(digest, ("set", sorted(value)))
    elif isinstance(value, Mapping):
        _feed(digest, ("mapping", list(value.items())))
    elif dataclasses.is_dataclass(value):
        tag(type(value).__module__, type(value).__qualname__)
        _feed(digest, [getattr(value, field.name) for field in dataclasses.fields(value)])
    else:
        raise TypeError(f"A {type(value).__qualname__} cannot be part of a cache key.")
