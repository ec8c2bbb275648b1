"""Where each provider keeps its files, and what its index files say."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise


@dataclass(frozen=True)
class Record:
    """One field of a remote file. `level` is in hPa; `length` is None for a file's last field."""

    path: str
    offset: int
    length: int | None
    variable: str
    level: float | None
    member: int


@dataclass(frozen=True)
class Listing:
    """A remote GRIB file and its index. `member` is set where the file holds only one."""

    path: str
    index: str
    member: int | None = None


@dataclass(frozen=True)
class Provider:
    """An open ensemble. Member 0 is the control.

    Attributes:
        mirrors: Addresses by name, the default first.
        schedule: Which steps are published, for messages.
        listings: The files that hold some members at a start and step.
        control: Where the control is, if those files turn out to lack it.
        parse: The records of an index.
    """

    title: str
    credit: str
    mirrors: Mapping[str, str]
    members: int
    schedule: str
    listings: Callable[[datetime, int, Sequence[int]], list[Listing]]
    parse: Callable[[str, Listing], Iterator[Record]]
    control: Callable[[datetime, int], Listing] | None = None


def _ecmwf(run: datetime, step: int, model: str, stream: str, kind: str) -> Listing:
    stem = f"{run:%Y%m%d/%H}z/{model}/0p25/{stream}/{run:%Y%m%d%H}0000-{step}h-{stream}-{kind}"
    return Listing(f"{stem}.grib2", f"{stem}.index")


def _ifs(run: datetime, step: int, members: Sequence[int]) -> list[Listing]:
    return [_ecmwf(run, step, "ifs", "enfo", "ef")]


def _ifs_control(run: datetime, step: int) -> Listing:
    """Since cycle 50r1 (May 2026) the control is the single forecast, and is published only so."""
    return _ecmwf(run, step, "ifs", "oper", "fc")


def _aifs(run: datetime, step: int, members: Sequence[int]) -> list[Listing]:
    kinds = dict.fromkeys("pf" if member else "cf" for member in members)
    return [_ecmwf(run, step, "aifs-ens", "enfo", kind) for kind in kinds]


def _parse_ecmwf(index: str, listing: Listing) -> Iterator[Record]:
    """A JSON object a line, with the keys of the MARS archive."""
    for line in filter(str.strip, index.splitlines()):
        keys = json.loads(line)
        level = float(keys["levelist"]) if keys["levtype"] == "pl" else None
        offset, length, member = int(keys["_offset"]), int(keys["_length"]), keys.get("number", 0)
        yield Record(listing.path, offset, length, str(keys["param"]), level, int(member))


def _gefs(run: datetime, step: int, members: Sequence[int]) -> list[Listing]:
    listings = []
    for member in members:
        name = f"ge{'p' if member else 'c'}{member:02d}.t{run:%H}z.pgrb2a.0p50.f{step:03d}"
        path = f"gefs.{run:%Y%m%d/%H}/atmos/pgrb2ap5/{name}"
        listings.append(Listing(path, f"{path}.idx", member))
    return listings


# NCEP's names become ECMWF's, so that one request suits every provider.
_NCEP_ALOFT = {"HGT": "gh", "TMP": "t", "UGRD": "u", "VGRD": "v", "VVEL": "w", "RH": "r"}
_NCEP_BELOW = {
    ("PRMSL", "mean sea level"): "msl",
    ("PRES", "surface"): "sp",
    ("HGT", "surface"): "orog",
    ("APCP", "surface"): "tp",
    ("TMP", "2 m above ground"): "2t",
    ("RH", "2 m above ground"): "2r",
    ("UGRD", "10 m above ground"): "10u",
    ("VGRD", "10 m above ground"): "10v",
}


def _parse_wgrib2(index: str, listing: Listing) -> Iterator[Record]:
    """Lines like "1:0:d=2024010100:HGT:500 mb:anl:ENS=+1". A message ends where the next begins."""
    rows = [line.split(":") for line in index.splitlines() if line.strip()]
    lengths = {a: b - a for a, b in pairwise(sorted({int(row[1]) for row in rows}))}
    for _, offset, _, name, surface, *_ in rows:
        if pressure := re.fullmatch(r"([\d.]+) mb", surface):
            variable, level = _NCEP_ALOFT.get(name, name.lower()), float(pressure[1])
        else:
            variable, level = _NCEP_BELOW.get((name, surface), name.lower()), None
        begin = int(offset)
        yield Record(listing.path, begin, lengths.get(begin), variable, level, listing.member or 0)


_ECMWF_CREDIT = "© ECMWF, under CC BY 4.0: credit ECMWF wherever you show this data."
_ECMWF_MIRRORS = {
    "ecmwf": "https://data.ecmwf.int/forecasts",
    "aws": "https://ecmwf-forecasts.s3.eu-central-1.amazonaws.com",
    "google": "https://storage.googleapis.com/ecmwf-open-data",
}
_GEFS_MIRRORS = {
    "aws": "https://noaa-gefs-pds.s3.amazonaws.com",
    "google": "https://storage.googleapis.com/gfs-ensemble-forecast-system",
}

PROVIDERS = {
    "ifs": Provider(
        title="ECMWF IFS ensemble",
        credit=_ECMWF_CREDIT,
        mirrors=_ECMWF_MIRRORS,
        members=51,
        schedule="every 3 h to 144 h, and from 00 and 12 UTC every 6 h to 360 h",
        listings=_ifs,
        parse=_parse_ecmwf,
        control=_ifs_control,
    ),
    "aifs": Provider(
        title="ECMWF AIFS ensemble",
        credit=_ECMWF_CREDIT,
        mirrors=_ECMWF_MIRRORS,
        members=51,
        schedule="every 6 h to 360 h",
        listings=_aifs,
        parse=_parse_ecmwf,
    ),
    "gefs": Provider(
        title="NOAA GEFS",
        credit="Data by NOAA.",
        mirrors=_GEFS_MIRRORS,
        members=31,
        schedule="every 3 h to 240 h, and every 6 h to 384 h",
        listings=_gefs,
        parse=_parse_wgrib2,
    ),
}
