"""A result as bytes: a checksum, a JSON outline and the raw arrays. Nothing is pickled."""

import dataclasses
import json
import sys
from typing import Any

import numpy as np
import xxhash

from ._keys import PACKAGES

_CHECKSUM, _LENGTH, _ALIGNMENT = 16, 8, 16
_SEQUENCES = {"tuple": tuple, "list": list, "frozenset": frozenset}


def encode(result: Any) -> list[Any]:
    """The pieces of an entry, to be written one after the other."""
    pieces: list[Any] = []
    size = 0

    def outline(value: Any) -> Any:
        nonlocal size
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            raw = np.ascontiguousarray(value).reshape(-1).view(np.uint8)
            pieces.extend([raw.data, bytes(-len(raw) % _ALIGNMENT)])
            offset, size = size, size + len(raw) + len(pieces[-1])
            kind = "array" if isinstance(value, np.ndarray) else "scalar"
            return [kind, value.dtype.str, value.shape, offset]
        if value is None or type(value) in (bool, int, float, str):
            return value
        if type(value) in _SEQUENCES.values():
            return [type(value).__name__, [outline(item) for item in value]]
        if type(value) is dict:
            return ["dict", [[outline(key), outline(item)] for key, item in value.items()]]
        if dataclasses.is_dataclass(value):
            fields = {
                f.name: outline(getattr(value, f.name)) for f in dataclasses.fields(value) if f.init
            }
            return ["dataclass", type(value).__module__, type(value).__qualname__, fields]
        raise TypeError(f"A {type(value).__qualname__} cannot be cached on disk.")

    header = json.dumps(outline(result)).encode()
    header += b" " * (-(_LENGTH + len(header)) % _ALIGNMENT)
    pieces[:0] = [len(header).to_bytes(_LENGTH, "little"), header]
    checksum = xxhash.xxh3_128()
    for piece in pieces:
        checksum.update(piece)
    return [checksum.digest(), *pieces]


def decode(entry: np.ndarray[Any, np.dtype[np.uint8]]) -> Any:
    """The result in an entry's bytes, or `ValueError` where they are damaged."""
    body = entry[_CHECKSUM:]
    if xxhash.xxh3_128_digest(body.data) != entry[:_CHECKSUM].tobytes():
        raise ValueError("the checksum is wrong")
    start = _LENGTH + int.from_bytes(body[:_LENGTH].tobytes(), "little")

    def build(outline: Any) -> Any:
        match outline:
            case ["array" | "scalar" as kind, dtype, shape, offset]:
                array = np.frombuffer(body, dtype, int(np.prod(shape)), start + offset).reshape(
                    shape
                )
                return array if kind == "array" else array[()]
            case ["dict", items]:
                return {build(key): build(item) for key, item in items}
            case ["dataclass", module, name, fields]:
                return _our_dataclass(module, name)(
                    **{key: build(item) for key, item in fields.items()}
                )
            case [kind, items]:
                return _SEQUENCES[kind](build(item) for item in items)
        return outline

    return build(json.loads(body[_LENGTH:start].tobytes()))


def _our_dataclass(module: str, name: str) -> Any:
    if module.partition(".")[0] in PACKAGES:
        __import__(module)
        found = getattr(sys.modules[module], name, None)
        if dataclasses.is_dataclass(found):
            return found
    raise ValueError(f"{module}.{name} is not a result of ours")
