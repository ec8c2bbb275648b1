"""From files to `Tracks`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from data_catalog import demos
from data_catalog.errors import DataError
from data_catalog.files import find_files, identity_of
from data_catalog.naming import labels_for, listed, title_for
from data_catalog.text import head_bytes, head_text
from data_catalog.tracks.atcf import is_atcf, read_atcf
from data_catalog.tracks.collection import Tracks, as_start
from data_catalog.tracks.columns import find_header
from data_catalog.tracks.fixes import BEST_TRACK, Fixes, Role
from data_catalog.tracks.table import read_table

_KEY = ["storm", "model", "member", "start", "time"]


def track_format(path: Path) -> str | None:
    """What a file holds, by its content: "BUFR", "ATCF", "CSV", or None if no tracks."""
    head = head_bytes(path, 512)
    # A bulletin's heading may stand before the message, whose eighth byte is its edition.
    if (begin := head.find(b"BUFR")) >= 0 and head[begin + 7 : begin + 8] in (b"\3", b"\4"):
        return "BUFR"
    text = head_text(path)
    return "ATCF" if is_atcf(text) else "CSV" if find_header(text) else None


def open_tracks(
    source: Any,
    *,
    storm: str | None = None,
    start: object = None,
    model: str | None = None,
    run: object = None,
    title: str | None = None,
    credit: str | None = None,
    encoding: str | None = None,
    day_first: bool | None = None,
    wind_units: str | None = None,
) -> Tracks:
    """Ensemble cyclone tracks from ATCF a-decks, ECMWF BUFR or CSV, gzipped or not.

    Args:
        source: A file, folder or glob, a list of these, or ``"demo:storm"``.
        storm: Keep only the storm of this name.
        start: Keep only this start, such as ``"2023-10-23T00"``. `run` is another word for it.
        model: Keep only this ensemble, such as ``"GEFS"``.
        title: A name in place of the file's.
        credit: Who made the data.
        encoding: The encoding of a text file that is neither Unicode nor Windows-1252.
        day_first: Whether 07/09/2023 in a table is the 7th, where the table does not show it.
        wind_units: "kt", "m/s", "km/h" or "mph", where a table's heading does not say.

    >>> dict(open_tracks("demo:storm")["SIMULATED"].sizes)
    {'member': 51, 'time': 29}
    """
    if demos.is_demo(source):
        return demos.open_demo(source, "tracks")
    paths = find_files(source)
    start = run if start is None else start
    moment = None if start is None else as_start(start)
    options = {"encoding": encoding, "day_first": day_first, "wind_units": wind_units}
    parts, skipped = _read_all(paths, moment, options)
    where = str(paths[0]) if len(paths) == 1 else f"{paths[0]} and {len(paths) - 1} more files"

    fixes, notes = _joined([part.table for part in parts])
    if _members(fixes).empty:
        found = [line for part in parts for line in part.skipped]
        if not fixes.empty:
            found.insert(0, f"It has {listed(fixes['member'].unique())}.")
        raise DataError(" ".join([f"{where}: no ensemble member has a position.", *found]))
    sizes = fixes[fixes["role"] != Role.REFERENCE].groupby("model")["member"].nunique()
    for column, wanted in (("storm", storm), ("model", model), ("start", moment)):
        if wanted is not None:
            fixes = _only(fixes, column, wanted, where)
    return Tracks(
        fixes,
        sizes=sizes.to_dict(),
        identity=identity_of(paths, storm, str(moment), model, *options.values()),
        title=title or title_for(paths),
        credit=credit or ", ".join(dict.fromkeys(part.credit for part in parts if part.credit)),
        notes=[*(note for part in parts for note in part.notes), *notes],
        skipped=[*skipped, *(line for part in parts for line in part.skipped)],
    )


def _read_all(
    paths: Sequence[Path], start: pd.Timestamp | None, options: dict[str, Any]
) -> tuple[list[Fixes], list[str]]:
    formats = {path: found for path in paths if (found := track_format(path))}
    if not formats:
        raise DataError(f"{paths[0]}: {_why_no_tracks(paths[0])}")
    readable, parts = list(formats), []
    for path, label in zip(readable, labels_for(readable), strict=True):
        if formats[path] == "BUFR":
            from data_catalog.tracks.bufr import read_bufr  # ecCodes is slow to load

            parts.append(read_bufr(path))
        elif formats[path] == "ATCF":
            parts.append(read_atcf(path, options["encoding"]))
        else:
            storm = title_for(readable)
            parts.append(read_table(path, storm=storm, member=label, start=start, **options))
    return parts, [f"{path.name}: {_why_no_tracks(path)}" for path in paths if path not in formats]


def _why_no_tracks(path: Path) -> str:
    """What is wrong with a file for which `track_format` gives None."""
    head = head_bytes(path, 8)
    if not head:
        return "the file is empty."
    if head.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        return "a workbook or a zip archive. Save the sheet as CSV, or unpack the archive."
    if not head_text(path):
        return "not BUFR tracks, and not text either, since it holds zero bytes."
    return "not an ATCF deck, BUFR tracks, or a table with columns called latitude and longitude."


def _joined(tables: list[pd.DataFrame]) -> tuple[pd.DataFrame, list[str]]:
    """One table with each fix once: decks repeat a fix for every wind radius."""
    fixes = pd.concat(tables, ignore_index=True)
    if fixes.empty:
        return fixes, []
    fixes.loc[fixes["longitude"].isna(), "latitude"] = float("nan")
    fixes.loc[fixes["role"] == Role.REFERENCE, "model"] = ""
    fixes["storm"] = _tell_namesakes_apart(fixes)
    located = fixes.dropna(subset="latitude").drop_duplicates([*_KEY, "latitude", "longitude"])
    again = located.duplicated(_KEY)
    notes = []
    if (doubtful := again & (located["role"] != Role.REFERENCE)).any():
        row = located[doubtful].iloc[0]
        notes.append(
            f"{doubtful.sum()} fixes are given again with another position, first for member "
            f"{row['member']} of {row['storm']} at {row['time']:%Y-%m-%d %H:%M}. The first is used."
        )
    # A row with no position still tells that its member exists.
    lost = fixes[fixes["latitude"].isna()].drop_duplicates(_KEY[:-1])
    return pd.concat([located[~again], lost]).sort_index(), notes


def _tell_namesakes_apart(fixes: pd.DataFrame) -> pd.Series:
    """Names return every few years: where two storms share one, each gets its first day."""
    starts = fixes[["storm", "start"]].drop_duplicates().sort_values("start")
    reborn = starts.groupby("storm")["start"].diff() > pd.Timedelta(days=90)
    life = reborn.groupby(starts["storm"]).cumsum()
    born = (
        starts.groupby([starts["storm"], life])["start"].transform("min").dt.strftime(" %Y-%m-%d")
    )
    starts["name"] = starts["storm"] + born.where(
        reborn.groupby(starts["storm"]).transform("any"), ""
    )
    return fixes.merge(starts, how="left", on=["storm", "start"])["name"].astype(object)


def _members(fixes: pd.DataFrame) -> pd.DataFrame:
    return fixes[(fixes["role"] != Role.REFERENCE) & fixes["latitude"].notna()]


def _only(fixes: pd.DataFrame, column: str, wanted: object, where: str) -> pd.DataFrame:
    values = list(_members(fixes)[column].drop_duplicates())
    chosen = [value for value in values if str(value).casefold() == str(wanted).casefold()]
    if not chosen:
        offered = listed(sorted(values, reverse=True) if column == "start" else values)
        raise DataError(f"{where}: there is no {column} {wanted}. There is {offered}.")
    beside = {"model": fixes["role"] == Role.REFERENCE, "start": fixes["member"] == BEST_TRACK}
    return fixes[fixes[column].isin(chosen) | beside.get(column, False)]
