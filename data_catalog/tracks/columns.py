"""What the headings and cells of a track table mean."""

from __future__ import annotations

import csv
import re
import unicodedata
from dataclasses import dataclass
from math import nan

import pandas as pd

from data_catalog.tracks.fixes import KNOT

# For each meaning, its headings without case, spaces or units; an earlier one wins over a later.
HEADINGS = {
    "latitude": "latitude lat",
    "longitude": "longitude lon long lng",
    "member": "member ensemblemember ensemblemembernumber membernumber memberid ensmember ensemble "
    "ens realization realisation sample perturbation number mem tech",
    "time": "validtime valid validdatetime datetime isotime timestamp time",
    "date": "validdate date",
    "start": "start starttime init inittime initialtime basetime referencetime "
    "forecastreferencetime startdate initdate run cycle dtg",
    "lead": "lead leadtime step tau forecasthour fhr fhour fxx forecastperiod timeperiod",
    "year": "year",
    "month": "month",
    "day": "day",
    "hour": "hour hours",
    "minute": "minute",
    "storm": "storm stormname name cyclone stormid trackid sid",
    "model": "model system",
    "wind": "wind windspeed maxwind maximumwind maxwindspeed vmax maximumsustainedwindspeed",
    "pressure": "pressure mslp pmin minpressure centralpressure minimumsealevelpressure slp pres",
}
KNOTS_IN = {"kt": 1.0, "ms": 1 / KNOT, "kmh": 1 / 1.852, "mph": 1.609344 / 1.852}
HOURS_IN = {"h": 1.0, "d": 24.0, "min": 1 / 60, "s": 1 / 3600}

_UNITS = {
    "kt": "kt kts kn knot knots",
    "ms": "ms ms1 mps",
    "kmh": "kmh kmh1 kph",
    "mph": "mph",
    "h": "h hr hrs hour hours",
    "d": "d day days",
    "min": "min minutes",
    "s": "s sec seconds south degs degreessouth",
    "w": "w west degw degreeswest",
    "": "n e north east deg degn dege degree degrees degreesnorth degreeseast utc z hpa pa mb mbar",
}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_MEANING_OF = {
    word: (meaning, rank)
    for meaning, words in HEADINGS.items()
    for rank, word in enumerate(words.split())
}
_MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none", "missing"}
_FILL_VALUES = (-999.0, -999.9, -9999.0, -99999.0, 9999.0, -1e100)
_SEPARATORS = ",;\t| "
_HEADER_LINES = 100
_LONGEST_HEADER = 2**16


@dataclass(frozen=True)
class Column:
    """Where a meaning is found, under which heading, and in which unit if the heading names one."""

    index: int
    heading: str
    unit: str
    rank: int


@dataclass(frozen=True)
class Header:
    """The row that names the columns, and the separator that splits it."""

    line: int
    separator: str
    cells: list[str]

    def columns(self) -> dict[str, list[Column]]:
        """The candidates for each meaning, the best first."""
        found: dict[str, list[Column]] = {}
        for index, heading in enumerate(self.cells):
            if known := _understand(heading):
                meaning, rank, unit = known
                found.setdefault(meaning, []).append(Column(index, heading, unit, rank))
        return {key: sorted(found[key], key=lambda column: column.rank) for key in found}


def find_header(text: str) -> Header | None:
    """The line that names a latitude and a longitude, below any titles and comments."""
    candidates, lines = [], text.split("\n", _HEADER_LINES)[:_HEADER_LINES]
    for number, line in enumerate(lines, 1):
        if len(line) < _LONGEST_HEADER and "lat" in line.lower():
            for separator in _SEPARATORS:
                header = Header(number, separator, _split(line, separator))
                if {"latitude", "longitude"} <= (columns := header.columns()).keys():
                    candidates.append(((len(columns), separator != " "), header))
                    break
    # A title may speak of latitudes too, but names fewer columns.
    best = max((score for score, _ in candidates), default=None)
    found = next((header for score, header in candidates if score == best), None)
    return found and _with_units(found, "".join(lines[found.line : found.line + 1]))


def _with_units(header: Header, below: str) -> Header:
    """The header with the next line joined to it, if that line gives units."""
    units = _split(below[:_LONGEST_HEADER], header.separator) + [""] * len(header.cells)
    has_numbers = re.search(r"\d", re.sub(r"s\W*1", "", below))  # but for the 1 of m s-1
    if has_numbers or all(unit_called(unit) is None for unit in units):
        return header
    cells = [
        heading if unit_called(unit) is None else f"{heading} ({unit})"
        for heading, unit in zip(header.cells, units, strict=False)
    ]
    return Header(header.line + 1, header.separator, cells)


def _split(line: str, separator: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [tidy(cell) for cell in cells]


def tidy(cell: str) -> str:
    """A cell without the padding and quoting that spreadsheets add to keep it text."""
    cell = " ".join(cell.split())
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell.strip("'").strip()


def _understand(heading: str) -> tuple[str, int, str] | None:
    words = re.findall(r"[a-z0-9]+", unicodedata.normalize("NFKC", heading).lower())
    for split in range(len(words), 0, -1):
        name, unit = "".join(words[:split]), "".join(words[split:])
        if name in _MEANING_OF and (not unit or unit in _UNIT_OF):
            return *_MEANING_OF[name], _UNIT_OF.get(unit, "")
    return None


def unit_called(name: str) -> str | None:
    """The key of a unit in `KNOTS_IN` or `HOURS_IN`, for any of its spellings."""
    return _UNIT_OF.get(re.sub(r"[^a-z0-9]", "", name.lower()))


def is_missing(cell: str) -> bool:
    """Whether a cell says that it has no value."""
    return cell.lower() in _MISSING


def parse_number(cell: str) -> float:
    """A number with either decimal mark; NaN for a missing value.

    A lone comma or point is the decimal mark: only pressures reach a thousand.

    >>> [parse_number(cell) for cell in ("−47,4", "1.004,5", "(3.5)", "n/a")]
    [-47.4, 1004.5, -3.5, nan]
    """
    if is_missing(cell):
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
    if is_missing(cell):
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
    if unit not in HOURS_IN or not abs(hours := parse_number(number) * HOURS_IN[unit]) < 1e5:
        raise ValueError("is not a lead in hours")
    return hours
