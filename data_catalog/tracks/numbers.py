"""Numbers, angles, pressures and leads as people and spreadsheets spell them."""

from __future__ import annotations

import re
import unicodedata
from math import nan

import pandas as pd

from data_catalog.tracks.columns import unit_called

_HOURS_IN = {"h": 1.0, "d": 24.0, "min": 1 / 60, "s": 1 / 3600}

_MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none", "missing"}
_FILL_VALUES = (-999.0, -999.9, -9999.0, -99999.0, 9999.0, -1e100)


def _is_missing(cell: str) -> bool:
    """Whether a cell says that it has no value."""
    return cell.lower() in _MISSING


def parse_number(cell: str) -> float:
    """A number with either decimal mark; NaN for a missing value.

    A lone comma or point is the decimal mark: only pressures reach a thousand.

    >>> [parse_number(cell) for cell in ("−47,4", "1.004,5", "(3.5)", "n/a")]
    [-47.4, 1004.5, -3.5, nan]
    """
    if _is_missing(cell):
        return nan
    text = re.sub(r"[−–]", "-", unicodedata.normalize("NFKC", cell))
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}\b)", "", text)
    if negative := re.fullmatch(r"\((.+)\)|(.+)-", text):
        text = "-" + (negative[1] or negative[2])
    if "," in text and "." in text:
        text = text.replace(min(",.", key=text.index), "")
    if not re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?", text):
        raise ValueError("is not a number")
    value = float(text.replace(",", "."))
    return nan if value in _FILL_VALUES else value


def parse_degrees(cell: str, hemispheres: str, limit: float) -> float:
    """A signed angle, or one with a letter of `hemispheres` ("NS" or "EW").

    >>> parse_degrees("47,4° W", "EW", 360)
    -47.4
    """
    if _is_missing(cell):
        return nan
    text, sign = cell.upper().replace("°", "").replace("º", "").strip(), 1
    if lettered := re.fullmatch(
        rf"([{hemispheres}]) *([\d.,]+)|([\d.,]+) *([{hemispheres}])", text
    ):
        text = lettered[2] or lettered[3]
        sign = -1 if hemispheres.index(lettered[1] or lettered[4]) else 1
    degrees = sign * parse_number(text)
    if abs(degrees) > limit:
        raise ValueError(f"is beyond ±{limit}°")
    return degrees


def parse_pressure(cell: str) -> float:
    """A pressure at sea level in hPa. Its size tells Pa from hPa, and "1,004" from one."""
    value = parse_number(cell)
    if not value > 0:
        return nan
    for factor in (1, 0.01, 1000, 10):
        if 800 <= value * factor <= 1100:
            return round(value * factor, 6)
    raise ValueError("is not a pressure at sea level")


def parse_hours(cell: str, unit: str) -> float:
    """A lead in hours, from "72", "+72 h", "72:00" or "3 days 00:00:00"."""
    if clock := re.fullmatch(r"(\d+):(\d\d)(?::00)?", cell):
        return int(clock[1]) + int(clock[2]) / 60
    if re.fullmatch(r"\d{1,3} days?,? [\d:]+", cell):
        return pd.Timedelta(cell) / pd.Timedelta(hours=1)
    number, suffix = re.split(r" *(?=[a-z]*$)", cell.lower().removeprefix("t"), maxsplit=1)
    unit = unit_called(suffix) or "?" if suffix else unit or "h"
    if unit not in _HOURS_IN or not abs(hours := parse_number(number) * _HOURS_IN[unit]) < 1e5:
        raise ValueError("is not a lead in hours")
    return hours
