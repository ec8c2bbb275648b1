"""Dates as people and spreadsheets spell them."""

from __future__ import annotations

import re
from collections.abc import Collection
from itertools import pairwise

import pandas as pd

_YEARS = range(1800, 2201)
_DAY_AND_MONTH = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?![\d:])\.?,?(.*)")
_SERIAL = re.compile(r"[2-7]\d{4}([.,]\d+)?")  # days since 1899-12-30: the years 1954 to 2119
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)[T _]?(\d\d)?(\d\d)?(\d\d)?Z?(?:\.0+)?", re.IGNORECASE)
_CHARACTERS = re.compile(r"(\d{4}) ?[年년] ?(\d+) ?[月월] ?(\d+) ?[日일](.*)")
_ZONE = re.compile(r"\s*(?:UTC|GMT)\s*(?=[-+]\d)", re.IGNORECASE)


class AmbiguousDateError(ValueError):
    """Day and month could be either way round."""


def parse_moment(text: str, day_first: bool | None = None) -> pd.Timestamp:
    """One time, in UTC. Raises ValueError for anything that is not clearly a time.

    >>> [str(parse_moment(text)) for text in ("2023090706", "7.9.2023 6:00", "45176.25")]
    ['2023-09-07 06:00:00', '2023-09-07 06:00:00', '2023-09-07 06:00:00']
    """
    text = text.strip()
    if _SERIAL.fullmatch(text):
        days = float(text.replace(",", "."))
        return (pd.Timestamp("1899-12-30") + pd.Timedelta(days=days)).round("min")
    if (parts := _COMPACT.fullmatch(text)) and int(parts[1]) in _YEARS:
        return pd.Timestamp(*(int(part or 0) for part in parts.groups()))
    if re.fullmatch(r"1[0-7]\d{8}", text):
        return pd.Timestamp(int(text), unit="s")
    if parts := _DAY_AND_MONTH.fullmatch(text):
        text = _as_iso(parts, day_first)
    elif parts := _CHARACTERS.fullmatch(text):
        text = "{}-{}-{} {}".format(*parts.groups())
    # Two numbers at least: pandas would take "now" for a time, and "May 2023" for a day.
    if len(re.findall(r"\d+", text)) < (2 if re.search(r"[A-Za-z]{3}", text) else 3):
        raise ValueError(text)
    if re.fullmatch(r"[\d:.]+:[\d.]+ ?\w*", text):  # a clock alone would get today's date
        raise ValueError(text)
    try:
        moment = pd.Timestamp(_ZONE.sub("", text))
    except OverflowError as error:
        raise ValueError(text) from error
    if moment.year not in _YEARS:
        raise ValueError(text)
    return (moment.tz_convert(None) if moment.tz else moment).round("s")


def _as_iso(parts: re.Match[str], day_first: bool | None) -> str:
    first, second, year = int(parts[1]), int(parts[3]), int(parts[4])
    if day_first is None:
        day_first = parts[2] == "." or first > 12
        if not day_first and second <= 12 and first != second:
            raise AmbiguousDateError(parts[0])
    day, month = (first, second) if day_first else (second, first)
    if year < 100:
        year += 2000 if year < 70 else 1900
    return f"{pd.Timestamp(year, month, day):%Y-%m-%d} {parts[5].strip()}".strip()


def day_order(texts: Collection[str]) -> tuple[bool | None, tuple[str, ...]]:
    """Whether a file's dates put the day first (None if nothing tells), and what was assumed."""
    notes = []
    if any(_SERIAL.fullmatch(text) for text in texts):
        notes.append("Times are spreadsheet day numbers, counted from 1900")
    matches = [parts for text in texts if (parts := _DAY_AND_MONTH.fullmatch(text))]
    if any(len(parts[4]) == 2 for parts in matches):
        notes.append("The last two digits of each date were taken for its year")
    for parts in matches:
        if max(int(parts[1]), int(parts[3])) > 12:
            return int(parts[1]) > 12, tuple(notes)
    if all(parts[2] == "." for parts in matches):
        return None, tuple(notes)

    # Fixes a few hours apart do not pause for a month at every midnight.
    fits = [order for order in (True, False) if _runs_on([parts[0] for parts in matches], order)]
    if len(fits) != 1:
        return None, tuple(notes)
    order = "day/month" if fits[0] else "month/day"
    return fits[0], (*notes, f"Dates were read as {order}, since only so do the times run on")


def _runs_on(texts: list[str], day_first: bool) -> bool:
    try:
        times = sorted({parse_moment(text, day_first) for text in texts})
    except ValueError:
        return False
    gaps = [later - earlier for earlier, later in pairwise(times)]
    return bool(gaps) and min(gaps) < pd.Timedelta(days=1) and max(gaps) < pd.Timedelta(days=7)
