"""A source's columns as one compressed message. browser/wire.js undoes this.

The message is the length of a JSON header, that header, and the numbers of each array that it
names: as differences, split into byte planes, which compress several times better.
"""

from __future__ import annotations

import json
import math
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compute.cache import cached

from .columns import Columns

Bounds = tuple[float, float, float, float]

_STEPS = 2**15  # across the bounds: a path's points are rounded to these
_GAP = -(2**31)  # stands for NaN


def packed(columns: Columns, bounds: Bounds) -> bytes | None:
    """None for a source with no rows. ``bounds`` are left, right, bottom and top of the view."""
    if not any(map(len, columns.values())):
        return None
    plain = {name: values for name, values in columns.items() if name not in ("xs", "ys", "image")}
    arrays, planes = [], []
    for name, (low, high) in (("xs", bounds[:2]), ("ys", bounds[2:])):
        if name in columns:
            step = (high - low) / _STEPS or 1.0
            lengths = [len(path) for path in columns[name]]
            arrays.append({"name": name, "width": 4, "lengths": lengths, "low": low, "step": step})
            planes.append(_planes(_rounded(np.concatenate(columns[name]), low, step)))
    for image in columns.get("image", ()):
        arrays.append({"name": "image", "width": image.itemsize, "shape": image.shape})
        planes.append(_planes(image))
    header = _json({"plain": plain, "arrays": arrays}).encode()
    start = np.frombuffer(len(header).to_bytes(4, "little") + header, np.uint8)
    return _deflated(np.concatenate([start, *planes]))


def _rounded(values: NDArray[Any], low: float, step: float) -> NDArray[np.int32]:
    counts = np.rint((values.astype(float) - low) / step).clip(-(2**30), 2**30)
    return np.where(np.isfinite(values), counts, _GAP).astype(np.int32)


def _planes(numbers: NDArray[Any]) -> NDArray[np.uint8]:
    flat = np.ascontiguousarray(numbers, numbers.dtype.newbyteorder("<")).ravel()
    steps = np.diff(flat, prepend=flat.dtype.type(0))
    return steps.view(np.uint8).reshape(-1, flat.itemsize).T.ravel()


@cached(disk=False)
def _deflated(message: NDArray[np.uint8]) -> bytes:
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE if len(message) > 200_000 else 0)
    return packer.compress(message.data) + packer.flush()


def _json(header: dict[str, Any]) -> str:
    """JSON has no NaN, so a column's is sent as null."""
    try:
        return json.dumps(header, allow_nan=False, default=lambda number: number.item())
    except ValueError:
        plain = {
            name: [None if _is_nan(value) else value for value in values]
            for name, values in header["plain"].items()
        }
        return json.dumps(header | {"plain": plain}, default=lambda number: number.item())


def _is_nan(value: Any) -> bool:
    return isinstance(value, float | np.floating) and not math.isfinite(value)
