"""Dates and spans of any calendar and unit, as seconds."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ...errors import DataError
from ...geometry import Floats, exact

_SECONDS = {"d": 86400.0, "h": 3600.0, "min": 60.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_SECONDS |= {
    "day": 86400.0,
    "hour": 3600.0,
    "hr": 3600.0,
    "minute": 60.0,
    "second": 1.0,
    "sec": 1.0,
}
_SECONDS |= {"millisecond": 1e-3, "microsecond": 1e-6, "nanosecond": 1e-9, "week": 604800.0}
_MONTHS = {"month": 1, "year": 12, "yr": 12}
_SINCE = re.compile(r"\s*(\w+)\s+(?:since|after|from)\s+(.+)", re.IGNORECASE)
_EVERYDAY_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")


def dates(variable: xr.Variable, notes: list[str]) -> Floats | None:
    """Seconds since 1970, or None if the variable does not hold dates."""
    values = variable.values
    if values.dtype.kind == "M":
        return _seconds(values)
    if values.dtype.kind == "O" and hasattr(values.flat[0], "calendar"):
        return _from_calendar(values, notes)
    if values.dtype.kind in "SUO":
        try:
            texts = np.char.strip(np.char.replace(values.astype(str), "_", "T"), " Z")
            return _seconds(texts.astype("M8[s]"))
        except ValueError:
            return None
    units = str(variable.attrs.get("units", ""))
    if values.dtype.kind == "m" or not ((since := _SINCE.match(units)) or "%Y%m%d" in units):
        return None
    numbers = exact(values)
    if not (np.abs(numbers) < 1e30).all():
        raise DataError("some of its times are missing")
    try:
        if since is None:
            return _from_digits(numbers)
        calendar = str(variable.attrs.get("calendar", "standard")).lower()
        return _from_epoch(numbers, since[1], since[2], re.sub("^360$", "360_day", calendar), notes)
    except (ValueError, OverflowError, KeyError, TypeError) as error:
        raise DataError(f"its times in {units!r} cannot be decoded ({error})") from error


def spans(variable: xr.Variable) -> Floats | None:
    """Seconds, or None if the variable does not hold spans of a fixed length."""
    if variable.dtype.kind == "m":
        return variable.values / np.timedelta64(1, "s")
    unit = _SECONDS.get(_singular(variable.attrs.get("units", "")))
    return (
        None if unit is None or variable.dtype.kind not in "iuf" else exact(variable.values) * unit
    )


def months(variable: xr.Variable, name: str) -> Floats | None:
    """Calendar months, or None if the variable does not count them."""
    unit = 1 if name == "forecastMonth" else _MONTHS.get(_singular(variable.attrs.get("units", "")))
    return None if unit is None else exact(variable.values) * unit


def months_later(moments: Floats, count: Floats) -> Floats:
    """The same day and hour so many months on; a fraction counts in days of its own month."""
    month = moments.astype(np.int64).astype("M8[s]").astype("M8[M]")
    later = month + np.floor(count).astype("m8[M]")
    length = _seconds(later + np.timedelta64(1, "M")) - _seconds(later)
    within = moments - _seconds(month)
    within = np.where(within < length, within, length - 86400 + within % 86400)
    return _seconds(later) + within + np.round(count % 1 * length)


def years_as_dates(years: Floats) -> Floats:
    return months_later(np.zeros(()), (years - 1970) * 12)


def _singular(unit: object) -> str:
    text = str(unit).strip().lower()
    return text if text in _SECONDS else text.removesuffix("s")


def _seconds(moments: NDArray[Any]) -> Floats:
    return np.asarray((moments.astype("M8[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "s"))


def _from_digits(numbers: Floats) -> Floats:
    """CDO's absolute times: 20240131.5 is noon on 31 January 2024."""
    day = numbers.astype(np.int64)
    month = (day // 10000 - 1970) * 12 + day // 100 % 100 - 1
    return _seconds(month.astype("M8[M]")) + np.round((day % 100 - 1 + numbers % 1) * 86400)


def _from_epoch(numbers: Floats, unit: str, epoch: str, calendar: str, notes: list[str]) -> Floats:
    import cftime

    unit = _singular(unit)
    if re.fullmatch(r"\d{1,4}(-\d{1,2})?", epoch := epoch.strip()):
        epoch += "-01" * (2 - epoch.count("-"))
    since = f"seconds since {epoch}"
    if unit in _MONTHS:
        origin = _from_calendar(np.array(cftime.num2date(0, since, calendar)), notes)
        return months_later(origin, numbers * _MONTHS[unit])
    # Fractions of a day or an hour are never exact; they mean the nearest second.
    seconds = np.round(numbers * _SECONDS[unit], 0 if _SECONDS[unit] > 1 else 6)
    if calendar in _EVERYDAY_CALENDARS:
        # Counting from the first time keeps an epoch in the Julian years out of the sum.
        first = cftime.num2date(seconds.min(), since, calendar)
        if first.year > 1582 or calendar == "proleptic_gregorian":
            return _from_calendar(np.array(first), notes) + (seconds - seconds.min())
    return _from_calendar(np.asarray(cftime.num2date(seconds, since, calendar)), notes)


def _from_calendar(moments: NDArray[Any], notes: list[str]) -> Floats:
    """Dates keep their names. Where some do not exist (30 February), all keep their share of the
    year instead."""
    parts = np.array(
        [
            (m.year, m.month, m.day, m.hour * 3600 + m.minute * 60 + m.second + m.microsecond / 1e6)
            for m in moments.flat
        ]
    )
    year, month, day, second = parts.T
    first = ((year - 1970) * 12 + month - 1).astype(np.int64).astype("M8[M]")
    seconds = _seconds(first) + (day - 1) * 86400 + second
    calendar = moments.flat[0].calendar
    if (seconds < _seconds(first + np.timedelta64(1, "M"))).all():
        if calendar not in _EVERYDAY_CALENDARS:
            notes.append(f"Dates of the {calendar} calendar are shown as the same everyday dates.")
        return seconds.reshape(moments.shape)
    begin = years_as_dates(year)
    length = years_as_dates(year + 1) - begin
    days = np.array([moment.dayofyr - 1 for moment in moments.flat])
    if calendar == "360_day":
        seconds = begin + np.round(days * length / 86400 / 360) * 86400 + second
    else:
        seconds = begin + np.round((days * 86400 + second) * length / (366 * 86400))
    notes.append(f"Days of the {calendar} calendar are spread evenly over the everyday year.")
    return seconds.reshape(moments.shape)
