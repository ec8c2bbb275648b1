"""Tropical cyclone tracks in BUFR, as ECMWF writes them: a message a storm, a subset a member."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import eccodes
import numpy as np
import pandas as pd

from data_catalog.errors import DataError
from data_catalog.text import read_bytes
from data_catalog.tracks.fixes import KNOT, Fixes, Role, fix_table

MAX_SUBSETS = 2000

_ECMWF = 98
_STRONGEST_WIND = 3  # the significance of a position that is not the centre
_DATE = ("year", "month", "day", "hour", "minute")
_TEXTS = ("stormIdentifier", "longStormName")
_HEADER = (
    "centre",
    "generatingApplication",
    "ensembleMemberNumber",
    "ensembleForecastType",
    *_DATE,
)
_STEP = ("latitude", "longitude", "windSpeedAt10M", "pressureReducedToMeanSeaLevel")
_SIGNIFICANCE = "meteorologicalAttributeSignificance"
_WANTED = frozenset({*_TEXTS, *_HEADER, *_STEP, _SIGNIFICANCE, "timePeriod"})


def read_bufr(path: Path) -> Fixes:
    """The members of every storm in a file, with the high-resolution run as a reference."""
    tables, foreign = [], 0
    for number, message in enumerate(_messages(path), 1):
        try:
            found = _read_message(message)
        except (eccodes.CodesInternalError, ValueError, KeyError) as error:
            raise DataError(
                f"{path}: BUFR message {number} cannot be decoded ({error})."
            ) from error
        tables += found
        foreign += not found
    if not tables:
        raise DataError(f"{path}: a BUFR file, but it holds no cyclone tracks.")
    table = fix_table(pd.concat(tables))
    skipped = (f"{path.name}: {foreign} BUFR messages hold no cyclone tracks.",) if foreign else ()
    credit = "© ECMWF" if table["model"].str.startswith("ECMWF").any() else ""
    return Fixes(table, skipped=skipped, credit=credit)


def _messages(path: Path) -> Iterator[bytes]:
    data, end = read_bytes(path), 0
    while (begin := data.find(b"BUFR", end)) >= 0:
        end = begin + int.from_bytes(data[begin + 4 : begin + 7])
        if end < begin + 12 or data[end - 4 : end] != b"7777":
            raise DataError(f"{path}: truncated or damaged in the BUFR message at byte {begin}.")
        yield data[begin:end]


def _read_message(message: bytes) -> list[pd.DataFrame]:
    handle = eccodes.codes_new_from_message(message)
    try:
        subsets = eccodes.codes_get(handle, "numberOfSubsets")
        if subsets > MAX_SUBSETS:
            raise ValueError(f"{subsets} subsets are past the limit of {MAX_SUBSETS}")
        eccodes.codes_set(handle, "skipExtraKeyAttributes", 1)
        eccodes.codes_set(handle, "unpack", 1)
        if not eccodes.codes_is_defined(handle, "stormIdentifier"):
            return []
        # Compressed subsets stand side by side; plain ones follow each other.
        width = subsets if eccodes.codes_get(handle, "compressedData") else 1
        return [_table(*forecast) for forecast in _forecasts(_elements(handle, width))]
    finally:
        eccodes.codes_release(handle)


def _elements(handle: int, width: int) -> Iterator[tuple[str, np.ndarray]]:
    """The elements that matter, in order, each with a value for every subset."""
    keys = eccodes.codes_bufr_keys_iterator_new(handle)
    try:
        while eccodes.codes_bufr_keys_iterator_next(keys):
            key = eccodes.codes_bufr_keys_iterator_get_name(keys)
            name = key.rpartition("#")[2]
            if name == key or name not in _WANTED:
                continue
            if name in _TEXTS:
                values = np.char.strip(eccodes.codes_get_string_array(handle, key))
            else:
                values = eccodes.codes_get_double_array(handle, key)
                values[abs(values) >= eccodes.CODES_MISSING_LONG] = np.nan  # or −1e100
            # A value that all subsets share is stored once.
            yield name, values if values.size == width else values.repeat(width)
    finally:
        eccodes.codes_bufr_keys_iterator_delete(keys)


def _forecasts(elements: Iterator[tuple[str, np.ndarray]]) -> Iterator[tuple[dict, list[dict]]]:
    header: dict[str, Any] = {}
    steps: list[dict[str, Any]] = [{"timePeriod": 0.0}]
    at_centre: Any = True
    for name, values in elements:
        if name in header and name in ("centre", "stormIdentifier"):
            yield header, steps
            header, steps = {}, [{"timePeriod": 0.0}]
        if name == "timePeriod":
            steps.append({name: values})
        elif name == _SIGNIFICANCE:
            at_centre = values != _STRONGEST_WIND
        elif name in ("latitude", "longitude"):
            # At the start the member's own analysis follows the observed centre, and replaces it.
            steps[-1][name] = np.where(at_centre, values, steps[-1].get(name, np.nan))
        else:
            (steps[-1] if name in _STEP else header).setdefault(name, values)
    yield header, steps


def _table(header: dict, steps: list[dict]) -> pd.DataFrame:
    width = header["stormIdentifier"].size
    missing = np.full(width, np.nan)

    def stacked(name: str) -> np.ndarray:
        return np.concatenate([np.broadcast_to(step.get(name, np.nan), width) for step in steps])

    number, kind = (header.get(name, missing) for name in _HEADER[2:4])
    roles = [_role(*pair) for pair in zip(number, kind, strict=True)]
    names = header.get("longStormName", header["stormIdentifier"])
    dates = np.nan_to_num([header[name] for name in _DATE]).astype(int).T
    subsets = pd.DataFrame(
        {
            "storm": np.where(names == "", header["stormIdentifier"], names),
            "model": _model(*(header.get(name, missing)[0] for name in _HEADER[:2])),
            "member": [
                "HRES" if role is Role.REFERENCE else f"{label:.0f}"
                for label, role in zip(number, roles, strict=True)
            ],
            "role": roles,
            "start": [datetime(*date) for date in dates],
        }
    )
    table = subsets.iloc[np.tile(np.arange(width), len(steps))].reset_index(drop=True)
    latitude, longitude, wind, pressure = (stacked(name) for name in _STEP)
    return table.assign(
        time=table["start"] + pd.to_timedelta(stacked("timePeriod"), unit="h"),
        latitude=latitude.round(5),
        longitude=longitude.round(5),
        wind=wind / KNOT,
        pressure=pressure / 100,
    ).dropna(subset="time")


def _role(number: float, kind: float) -> Role:
    """By code table 0 01 092, or by ECMWF's numbering where the type is missing."""
    if kind == 1 or (number in (0, 51) and not kind > 1):
        return Role.CONTROL
    if kind == 0 or np.isnan(number) or (number == 52 and np.isnan(kind)):
        return Role.REFERENCE
    return Role.PERTURBED


def _model(centre: float, application: float) -> str:
    name = "ECMWF ENS" if centre == _ECMWF else f"Centre {centre:.0f}"
    return f"{name} (application {application:.0f})" if application > 1 else name
