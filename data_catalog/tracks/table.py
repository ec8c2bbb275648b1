"""Tracks in a CSV table, a row a fix."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from data_catalog.errors import DataError
from data_catalog.naming import listed
from data_catalog.tracks import columns, numbers
from data_catalog.tracks.dates import AmbiguousDateError, day_order, parse_moment
from data_catalog.tracks.fixes import REFERENCES, Fixes, Role, fix_table
from data_catalog.tracks.sheet import Sheet

_UNDATED = pd.Timestamp("1970-01-01")

_CONTROL = re.compile(r"0|control|ctrl|ctl|cf|[a-z]{0,2}c00", re.IGNORECASE)
_CLOCK = re.compile(r"\d{1,2}(:\d\d){1,2}( ?[AP]M)?Z?|\d{1,4}Z?", re.IGNORECASE)


def read_table(
    path: Path,
    *,
    storm: str,
    member: str,
    start: pd.Timestamp | None = None,
    encoding: str | None = None,
    day_first: bool | None = None,
    wind_units: str | None = None,
) -> Fixes:
    """The fixes of a table. `storm`, `member` and `start` stand in for columns that it lacks."""
    sheet = Sheet(path, encoding)
    table = pd.DataFrame(
        {
            "storm": sheet.parsed("storm", _label) if "storm" in sheet else storm,
            "model": sheet.parsed("model", _label) if "model" in sheet else "Ensemble",
            "member": sheet.parsed("member", _member) if "member" in sheet else member,
            "latitude": _position(sheet, "latitude", "NS", 90),
            "longitude": _position(sheet, "longitude", "EW", 360),
            "wind": _wind(sheet, wind_units),
            "pressure": sheet.optional("pressure", numbers.parse_pressure),
        }
    )
    for column in ("storm", "model", "member"):
        table[column] = _in_one_spelling(table[column])
    table["start"], table["time"] = _times(sheet, table, start, day_first)
    table["role"] = table["member"].map({label: _role(label) for label in set(table["member"])})
    nowhere = (table["latitude"] == 0) & (table["longitude"] == 0)
    if nowhere.any():
        sheet.note(f"0°N 0°E (line {listed(table.index[nowhere])}) was taken for no position")
        table.loc[nowhere, "latitude"] = np.nan
    _refuse_contradictions(path, table)
    return Fixes(fix_table(table), tuple(sheet.notes), tuple(sheet.skipped))


def _in_one_spelling(labels: pd.Series) -> pd.Series:
    """The commonest of LEE, Lee and "Lee.", which would else be three storms."""
    chosen: dict[str, Any] = {}
    spellings = {
        label: chosen.setdefault(normalize("NFKC", str(label)).casefold().rstrip("."), label)
        for label in labels.value_counts().index
    }
    return labels.map(spellings)


def _label(cell: str) -> str:
    if not cell:
        raise ValueError("is empty: fill the column in on every row")
    return cell


def _member(cell: str) -> str:
    whole = re.fullmatch(r"0*(\d+)(?:[.,]0*)?", _label(cell))
    return whole[1] if whole else cell.upper() if cell.upper() in REFERENCES else cell


def _role(member: str) -> Role:
    if member in REFERENCES:
        return Role.REFERENCE
    return Role.CONTROL if _CONTROL.fullmatch(member) else Role.PERTURBED


def _position(sheet: Sheet, meaning: str, hemispheres: str, limit: float) -> pd.Series:
    degrees = sheet.parsed(
        meaning, partial(numbers.parse_degrees, hemispheres=hemispheres, limit=limit)
    )
    if sheet.columns[meaning].unit != hemispheres[1].lower():
        return degrees
    if (degrees < 0).any():
        heading = sheet.columns[meaning].heading
        raise sheet.error(
            (degrees < 0).idxmax(), f"both {heading!r} and the value give a direction"
        )
    return -degrees


def _wind(sheet: Sheet, wind_units: str | None) -> pd.Series | float:
    if "wind" not in sheet:
        return np.nan
    column = sheet.columns["wind"]
    unit = column.unit or columns.unit_called(wind_units or "kt")
    if unit not in columns.KNOTS_IN:
        raise DataError(f"{sheet.path}: the wind's units must be kt, m/s, km/h or mph.")
    if not column.unit and not wind_units:
        sheet.note("The wind has no unit, and was taken for knots. A heading can say: wind (m/s)")
    speed = sheet.parsed("wind", numbers.parse_number)
    return speed.where(speed >= 0) * columns.KNOTS_IN[unit]


def _times(
    sheet: Sheet, table: pd.DataFrame, start: pd.Timestamp | None, day_first: bool | None
) -> tuple[pd.Series, pd.Series]:
    """Each row's start and valid time, from any two of start, lead and time, or from one."""
    _join_time_columns(sheet)
    dated = [meaning for meaning in ("start", "time") if meaning in sheet]
    if not dated and "lead" not in sheet:
        raise DataError(f"{sheet.path}: no column is called time, date or lead.")
    found, notes = day_order(pd.unique(sheet.cells[dated].to_numpy().ravel()))
    for note in notes if day_first is None else ():
        sheet.note(note)
    parse = partial(_moment, day_first=found if day_first is None else day_first)
    starts, times = (
        sheet.parsed(key, parse) if key in sheet else None for key in ("start", "time")
    )

    if "lead" not in sheet:
        if times is None:
            raise DataError(f"{sheet.path}: there is a start, but no column called time or lead.")
        if starts is None:
            starts = times.groupby([table["storm"], table["model"]]).transform("min")
        return starts, times

    hours = sheet.parsed("lead", partial(numbers.parse_hours, unit=sheet.columns["lead"].unit))
    leads = pd.to_timedelta(hours, unit="h").dt.round("s")
    if times is not None and starts is None:
        return _starts_from(sheet, table, times, leads), times
    if starts is None:
        starts = pd.Series(start or _UNDATED, table.index)
        if start is None:
            sheet.note("There are leads but no dates, so times count from 1970-01-01. Give a start")
    return starts, starts + leads if times is None else times


def _starts_from(
    sheet: Sheet, table: pd.DataFrame, times: pd.Series, leads: pd.Series
) -> pd.Series:
    """Time less lead, unless the lead only counts the rows or the time is really the start."""
    tracks = [table["storm"], table["model"], table["member"]]
    starts = times - leads
    if starts.groupby(tracks).nunique().sum() < len(starts) or len(starts) == 1:
        return starts
    if times.groupby(tracks).nunique().max() == 1 and leads.nunique() > 1:
        heading = sheet.columns["time"].heading
        raise DataError(
            f"{sheet.path}: {heading!r} does not advance. If it is the start, call it so."
        )
    sheet.note(f"{sheet.columns['lead'].heading!r} does not follow the times, and was not used")
    return times.groupby(tracks[:2]).transform("min")


def _join_time_columns(sheet: Sheet) -> None:
    """Leave a time, a lead or both, where a table spreads or names them otherwise."""
    cells, known = sheet.cells, sheet.columns
    if {"year", "month", "day"} <= known.keys() and "date" not in known:
        cells["date"] = cells["year"] + "-" + cells["month"] + "-" + cells["day"]
        known["date"] = known["day"]
    clock = "time" if "time" in known else "hour" if "hour" in known else None
    if "date" in known and clock is None:
        cells["time"], known["time"] = cells["date"], known["date"]
    elif "date" in known and clock and all(map(_CLOCK.fullmatch, set(cells[clock]))):
        minutes = cells["minute"].str.zfill(2) if "minute" in known else ""
        days = cells["date"].str.replace(r"[ T]0?0:00(:00)?$", "", regex=True)
        cells["time"], known["time"] = (
            days + " " + (cells[clock] + minutes).map(_clock),
            known[clock],
        )
    elif clock and all(
        re.fullmatch(r"\+?\d{1,4}([.,]\d+)? ?h?", cell) for cell in set(cells[clock])
    ):
        column = known.pop(clock)
        if "lead" not in known:
            cells["lead"], known["lead"] = cells[clock], column
            if clock == "time" and not column.unit:
                sheet.note(f"{column.heading!r} holds plain numbers, which were taken for hours")


def _clock(cell: str) -> str:
    digits = cell.upper().removesuffix("Z")
    if not digits.isdecimal():
        return cell
    return f"{digits}:00" if len(digits) < 3 else f"{digits[:-2]}:{digits[-2:]}"


def _moment(cell: str, day_first: bool | None) -> pd.Timestamp:
    try:
        return parse_moment(cell, day_first)
    except AmbiguousDateError:
        raise ValueError(
            "could be day/month or month/day. Write dates as 2023-09-07, or set day_first"
        ) from None
    except ValueError:
        raise ValueError("is not a time like 2023-09-07 06:00") from None


def _refuse_contradictions(path: Path, table: pd.DataFrame) -> None:
    key = ["storm", "model", "member", "start", "time"]
    distinct = table.dropna(subset="latitude").drop_duplicates([*key, "latitude", "longitude"])
    again = distinct[distinct.duplicated(key)]
    if not again.empty:
        row = again.iloc[0]
        first = (distinct[key] == row[key]).all(axis=1).idxmax()
        raise DataError(
            f"{path}, lines {first} and {again.index[0]}: two positions for one member at "
            f"{row['time']:%Y-%m-%d %H:%M}. Columns called member, storm, start and model tell "
            "tracks apart, and times need their hour."
        )
