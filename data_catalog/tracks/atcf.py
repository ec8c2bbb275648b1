"""ATCF decks, the comma-separated format of the cyclone warning centres."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import lru_cache
from math import nan
from pathlib import Path

from data_catalog.naming import listed
from data_catalog.text import read_text
from data_catalog.tracks.fixes import BEST_TRACK, REFERENCES, Fixes, Role, fix_table

# Basin, number, start; the separator is a comma unless a spreadsheet saved the deck.
_ROW = re.compile(r"""^[ "]*[A-Za-z]{2}[ "]*([,;\t|])[ "]*\w\w?[ "]*\1[ "]*\d{10}[ "]*\1""", re.M)
_MEMBER = re.compile(r"([A-Z]{2})(\d\d)|([A-Z])(\d{3})")
_NAME_COLUMN = 27
_ENSEMBLES = {
    "GEFS": ("AC", "AP"),
    "Canadian GEPS": ("CC", "CP"),
    "ECMWF ENS": ("EC", "EN", "EP"),
    "ECMWF ENS (EE)": ("EE",),
    "FNMOC": ("NC", "NP"),
    "MOGREPS": ("UE",),
}
_MODEL_OF = {prefix: model for model, prefixes in _ENSEMBLES.items() for prefix in prefixes}


def is_atcf(head: str) -> bool:
    """Whether a text begins like a deck."""
    return _ROW.search(head) is not None


def read_atcf(path: Path, encoding: str | None = None) -> Fixes:
    """The members and reference tracks of an a-deck, or the best track of a b-deck."""
    text = read_text(path, encoding=encoding)
    separator = first[1] if (first := _ROW.search(text.content)) else ","
    storms, broken, found = _Storms(), [], []
    for number, line in enumerate(text.content.replace('"', "").upper().split("\n"), 1):
        cells = line.split(separator, _NAME_COLUMN + 1)
        if not line.strip(" \t" + separator) or line.lstrip().startswith("#"):
            continue
        try:
            technique, start, time, *fix = _parse(cells)
        except (ValueError, IndexError, OverflowError):
            broken.append(number)
            continue
        storm = storms.identify(cells, start)
        if time >= start:  # the analysis repeats the past at negative leads
            found.append((storm, technique, start, time, *fix))

    techniques = {row[1] for row in found}
    members = _members(techniques)
    roles = members | dict.fromkeys(REFERENCES, ("", Role.REFERENCE))
    table = fix_table(
        (storms.name(storm), roles[technique][0], technique, roles[technique][1], *rest)
        for storm, technique, *rest in found
        if technique in roles
    )
    skipped = []
    if broken:
        skipped.append(f"{path.name}, line {listed(broken)}: cut short, or not an ATCF row.")
    if others := sorted(techniques - roles.keys()):
        skipped.append(f"{path.name}: {listed(others)} belong to no ensemble.")
    return Fixes(table, text.notes, tuple(skipped))


def _parse(cells: list[str]) -> tuple:
    technique, start = cells[4].strip(), _start(cells[2])
    if technique == BEST_TRACK:  # which keeps minutes in the technique's number
        start += timedelta(minutes=int(cells[3].strip() or 0))
    hours = int(cells[5])
    if abs(hours) > 9999:
        raise ValueError(hours)
    latitude, longitude = _degrees(cells[6], "NS", 90), _degrees(cells[7], "EW", 360)
    if latitude is None or longitude is None or latitude == longitude == 0:
        latitude = longitude = nan
    wind, pressure = (_intensity(cells, column) for column in (8, 9))
    time = start + timedelta(hours=hours)
    return technique, start, time, latitude, longitude, wind, pressure if pressure > 800 else nan


@lru_cache(maxsize=256)
def _start(cell: str) -> datetime:
    if not re.fullmatch(r"(18|19|20|21)\d{8}", cell.strip()):
        raise ValueError(cell)
    return datetime.strptime(cell.strip(), "%Y%m%d%H")


def _degrees(cell: str, hemispheres: str, limit: float) -> float | None:
    """Tenths of a degree and a hemisphere's letter; a blank or a bare 0 is no position."""
    cell = cell.strip()
    if not cell.strip("0"):
        return None
    degrees = int(cell[:-1]) / 10
    if not 0 <= degrees <= limit:
        raise ValueError(cell)
    return -degrees if hemispheres.index(cell[-1]) else degrees


def _intensity(cells: list[str], column: int) -> float:
    cell = cells[column].strip() if column < len(cells) else ""
    return float(cell) or nan if cell.isdecimal() else nan


def _members(techniques: Iterable[str]) -> dict[str, tuple[str, Role]]:
    """The model and role of each technique that is a member of an ensemble."""
    families: dict[str, dict[int, str]] = defaultdict(dict)
    for technique in techniques:
        if parts := _MEMBER.fullmatch(technique):
            families[parts[1] or parts[3]][int(parts[2] or parts[4])] = technique
    members = {}
    for prefix, family in families.items():
        # Members are counted off, unlike the intensity thresholds RI25, RI30 and RI35.
        if prefix in _MODEL_OF or any({n + 1, n + 2} <= family.keys() for n in family):
            model = _MODEL_OF.get(prefix, f"{prefix} ensemble")
            for number, technique in family.items():
                members[technique] = model, Role.PERTURBED if number else Role.CONTROL
    return members


class _Storms:
    """Each storm's identifier, and the last name that it was given."""

    def __init__(self) -> None:
        self._births: dict[str, datetime] = {}
        self._names: dict[str, tuple[datetime, str]] = {}

    def identify(self, cells: list[str], start: datetime) -> str:
        code = cells[0].strip() + cells[1].strip().zfill(2)
        # Numbers return every season, but a storm may live through New Year.
        if abs((start - self._births.setdefault(code, start)).days) > 90:
            self._births[code] = start
        storm = f"{code}{self._births[code].year}"
        name = cells[_NAME_COLUMN].strip() if len(cells) > _NAME_COLUMN else ""
        if re.fullmatch(r"[A-Z][-A-Z]+", name) and name not in ("INVEST", "NONAME", "UNNAMED"):
            self._names[storm] = max(self._names.get(storm, (start, name)), (start, name))
        return storm

    def name(self, storm: str) -> str:
        return self._names[storm][1] if storm in self._names else storm
