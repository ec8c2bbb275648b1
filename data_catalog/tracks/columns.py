"""What the headings of a track table mean."""

from __future__ import annotations

import csv
import re
import unicodedata
from dataclasses import dataclass

from data_catalog.tracks.fixes import KNOT

# For each meaning, its headings without case, spaces or units; an earlier one wins over a later.
_HEADINGS = {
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
    for meaning, words in _HEADINGS.items()
    for rank, word in enumerate(words.split())
}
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
    # Composed, so that a name with an accent is one name however it was typed.
    cell = unicodedata.normalize("NFC", " ".join(cell.split()))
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
    """The short name of a unit, such as "kt" or "h", for any of its spellings."""
    return _UNIT_OF.get(re.sub(r"[^a-z0-9]", "", name.lower()))
