"""GRIB 1 and 2. Opening reads the headers; ecCodes decodes a field when it is asked for."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...assembly.fields import Batch, Findings, LevelType, Member, Quantity, codes
from ...errors import DataError
from ...files import Stamp
from ...naming import listed
from .. import Context
from .grids import Layout, layout_of
from .index import index_of
from .messages import Bytes, message_of

_NUMBERS = ("start", "run", "time", "period", "level", "bottom")
_NOT_SMOOTH = re.compile("code|table|degree", re.IGNORECASE)


def read(path: Path, context: Context) -> Findings:
    stamp = Stamp.of(path)
    with _bytes_of(path) as read_bytes:
        index = index_of(path, stamp, read_bytes)
    headers = index["headers"]
    findings = Findings(credit=headers[0]["centre"] if headers else "")
    layouts = _layouts(index, findings)
    fields = [field for field in index["fields"] if headers[field[0]]["grid"] in layouts]
    if not fields:
        raise DataError(" ".join(findings.skipped).rstrip(".") or "it holds no GRIB message")
    findings.skipped = [f"{path.name}: {reason}" for reason in findings.skipped]

    of_field = np.array([field[0] for field in fields])
    quantities: dict[Quantity, int] = {}
    quantity = np.zeros(len(headers), np.intp)
    used = np.unique(of_field)
    quantity[used] = codes((_quantity(headers[h], layouts, context) for h in used), quantities)
    origins = [tuple(header["origin"]) for header in headers]
    members: dict[tuple[Any, ...], int] = {}
    numbers = np.array([header["numbers"] for header in headers], np.float64)[of_field]
    columns: dict[str, Any] = dict(zip(_NUMBERS, numbers.T, strict=True)) | {
        "quantity": quantity[of_field],
        "member": codes(((field[1], origins[field[0]]) for field in fields), members),
        "wide": np.array([field[3] for field in fields], bool),
    }
    leads = np.array([field[2] for field in fields], np.float64)
    columns["time"] = np.where(np.isnan(leads), columns["time"], columns["start"] + leads)
    decoder = _Decoder(path, stamp, fields, headers, layouts)
    found = [Member(*member) for member in members]
    findings.batches = [Batch(path, len(fields), list(quantities), found, columns, decoder, True)]
    return findings


def _layouts(index: dict[str, Any], findings: Findings) -> dict[int, Layout]:
    """The usable grids by their number. What lies on the others is skipped."""
    layouts = {}
    for number, grid in enumerate(index["grids"]):
        names = listed(
            dict.fromkeys(h["what"]["name"] for h in index["headers"] if h["grid"] == number)
        )
        try:
            layouts[number] = layout_of(grid)
        except DataError as error:
            findings.skipped.append(f"{names}: {error}.")
            continue
        if "counts" in layouts[number].description:
            rows, columns = layouts[number].placement.geometry.shape
            findings.notes.append(
                f"The reduced grid is interpolated along its rows to {rows} × {columns} points."
            )
    return layouts


def _quantity(header: dict[str, Any], layouts: dict[int, Layout], context: Context) -> Quantity:
    layout = layouts[header["grid"]]
    relative = context.hints.grid_winds
    return Quantity(
        **header["what"] | {"level_type": LevelType(*header["what"]["level_type"])},
        geometry=layout.placement.geometry,
        relative_to_grid=layout.description.get("relative", False)
        if relative is None
        else relative,
    )


@dataclass(frozen=True, eq=False)
class _Decoder:
    path: Path
    stamp: Stamp
    fields: list[list[int]]
    headers: list[dict[str, Any]]
    layouts: dict[int, Layout]

    def __call__(self, positions: NDArray[np.intp], targets: Sequence[NDArray[Any]]) -> None:
        with self.stamp.reading(self.path), _bytes_of(self.path) as read_bytes:
            for position, target in zip(positions, targets, strict=True):
                self._decode(self.fields[position], read_bytes, target)

    def _decode(self, field: list[int], read_bytes: Bytes, target: NDArray[Any]) -> None:
        from .library import opened

        content = message_of(read_bytes, tuple(zip(field[4::2], field[5::2], strict=True)))
        self.stamp.check(self.path)  # ecCodes may abort on bytes that are not a message
        with opened(content) as message:
            values = message.values()
        header = self.headers[field[0]]
        smooth = not _NOT_SMOOTH.search(header["what"]["units"])
        self.layouts[header["grid"]].copy_into(target, values, smooth=smooth)


@contextlib.contextmanager
def _bytes_of(path: Path) -> Iterator[Bytes]:
    with path.open("rb", buffering=1024) as file:

        def read_bytes(offset: int, length: int) -> bytes:
            file.seek(offset)
            return file.read(length)

        yield read_bytes
