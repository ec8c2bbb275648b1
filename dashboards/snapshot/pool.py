"""A snapshot's data. Each value is compressed, and stored once however many frames hold it."""

from __future__ import annotations

import base64
import json
import math
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xxhash

from dashboards.components.scene.packing import Packed

_FEW_POINTS = 256  # paths with fewer in all are stored exactly


@dataclass(frozen=True)
class Paths:
    """One coordinate of many paths. It is stored to 1/65,000 of its range."""

    paths: list[np.ndarray]


class Pool:
    """Values are what JSON holds, and arrays, `Paths` and deflated bytes. See pool.js."""

    def __init__(self) -> None:
        self._blobs: dict[str, bytes] = {}
        self._parts: dict[str, set[str]] = {}

    def put(self, value: Any) -> str:
        parts: set[str] = set()
        text = json.dumps(self._plain(value, parts), separators=(",", ":")).encode()
        key = xxhash.xxh3_64_hexdigest(text)
        if key not in self._blobs:
            self._blobs[key], self._parts[key] = zlib.compress(text), parts
        return key

    def size(self, keys: Iterable[str]) -> int:
        """The bytes that these values take in the file."""
        return sum(len(self._blobs[key]) * 4 // 3 + 24 for key in self._with_parts(keys))

    def as_text(self, keys: Iterable[str]) -> dict[str, str]:
        """In base 64, in which nothing can be taken for markup."""
        return {key: base64.b64encode(self._blobs[key]).decode() for key in self._with_parts(keys)}

    def _with_parts(self, keys: Iterable[str]) -> list[str]:
        return sorted({part for key in keys for part in (key, *self._parts[key])})

    def _plain(self, value: Any, parts: set[str]) -> Any:
        match value:
            case np.generic():
                return self._plain(value.item(), parts)
            case float() if not math.isfinite(value):
                return {"$": "number", "text": json.dumps(value)}
            case bytes():
                return {"$": "bytes", "blob": self._keep(value, parts)}
            case Paths(paths) if sum(map(len, paths)) >= _FEW_POINTS:
                packed = Packed()
                packed.add_reals("all", np.concatenate(paths)[:, None])
                return {
                    "$": "paths",
                    "lengths": list(map(len, paths)),
                    **self._array(packed, parts),
                }
            case Paths(paths):
                return [self._plain(path.tolist(), parts) for path in paths]
            case np.ndarray() if value.dtype.kind == "u" and value.ndim == 2:
                packed = Packed()
                packed.add_integers("all", value)
                return {"$": "image", "shape": value.shape, **self._array(packed, parts)}
            case np.ndarray():
                return self._plain(value.tolist(), parts)
            case Mapping():
                return {name: self._plain(item, parts) for name, item in value.items()}
            case list() | tuple():
                return [self._plain(item, parts) for item in value]
        return value

    def _array(self, packed: Packed, parts: set[str]) -> dict[str, Any]:
        (blob,) = packed.blobs.values()
        return {**packed.description["all"], "blob": self._keep(blob, parts)}

    def _keep(self, deflated: bytes, parts: set[str]) -> str:
        key = xxhash.xxh3_64_hexdigest(deflated)
        if key not in self._blobs:
            # Arrays come compressed for speed; a file is worth a second, slower pass.
            self._blobs[key] = min(deflated, zlib.compress(zlib.decompress(deflated)), key=len)
        parts.add(key)
        return key
