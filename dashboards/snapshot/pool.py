"""A snapshot's data. Each value is compressed, and stored once however many frames hold it."""

from __future__ import annotations

import base64
import json
import math
import zlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xxhash


class Pool:
    """Values are what JSON holds, arrays and deflated bytes. See pool.js."""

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
            case np.ndarray():
                return self._plain(value.tolist(), parts)
            case Mapping():
                return {name: self._plain(item, parts) for name, item in value.items()}
            case list() | tuple():
                return [self._plain(item, parts) for item in value]
        return value

    def _keep(self, deflated: bytes, parts: set[str]) -> str:
        key = xxhash.xxh3_64_hexdigest(deflated)
        if key not in self._blobs:
            # Arrays come compressed for speed; a file is worth a second, slower pass.
            self._blobs[key] = min(deflated, zlib.compress(zlib.decompress(deflated)), key=len)
        parts.add(key)
        return key
