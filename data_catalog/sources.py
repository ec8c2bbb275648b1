"""Any source, opened as what it holds: fields, tracks or meshes."""

from __future__ import annotations

import dataclasses
import os
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import data_catalog
from data_catalog import demos
from data_catalog.demos import Kind
from data_catalog.errors import DataError
from data_catalog.files import find_files
from data_catalog.formats import format_of
from data_catalog.hints import Hints
from data_catalog.text import head_text

if TYPE_CHECKING:
    from data_catalog.ensemble import Ensemble
    from data_catalog.meshes import Meshes
    from data_catalog.tracks import Tracks

KINDS: tuple[Kind, ...] = get_args(Kind)

_LABELS = ("title", "credit")
_TRACK_HINTS = ("storm", "start", "model", "encoding", "day_first", "wind_units")
HINTS: dict[Kind, tuple[str, ...]] = {
    "ensemble": (*_LABELS, *(hint.name for hint in dataclasses.fields(Hints))),
    "tracks": (*_LABELS, "run", *_TRACK_HINTS),
    "meshes": _LABELS,
}
_SAMPLES = 20  # files of each extension that are looked into


def open_source(
    source: Any, *, kind: Kind | None = None, **hints: Any
) -> Ensemble | Tracks | Meshes:
    """Open a source with `open_ensemble`, `open_tracks` or `open_meshes`, as its content asks.

    `hints` are that function's keywords; None stands for a hint that is not given.

    >>> open_source("demo:storm")
    <Tracks 'Simulated hurricane tracks': SIMULATED>
    """
    if isinstance(source, list | tuple) and len(source) == 1:
        source = source[0]
    if demos.is_demo(source):
        source = source.lower()
    kind = kind or kinds_in(source)[0]
    given = {name: value for name, value in hints.items() if value is not None}
    if foreign := [name for name in given if name not in HINTS[kind]]:
        raise DataError(
            f"{source}: {foreign[0]} does not apply to {kind}. What does: {', '.join(HINTS[kind])}."
        )
    return getattr(data_catalog, f"open_{kind}")(source, **given)


def kinds_in(source: Any) -> list[Kind]:
    """The kinds of data in a source, fields first. An unknown file counts as fields."""
    if demos.is_demo(source):
        return [demos.find_demo(source).kind]
    if not isinstance(source, str | os.PathLike | list | tuple):
        return ["ensemble"]
    paths, found, seen = find_files(source), set(), Counter[str]()
    for path in paths:
        seen[path.suffix] += 1
        if seen[path.suffix] <= _SAMPLES:
            found.add(_kind_of(path))
    if found == {None} and len(paths) == 1 and _looks_like_a_table(paths[0]):
        return ["tracks"]  # whose reader says what the table lacks
    return [kind for kind in KINDS if kind in found] or ["ensemble"]


def _kind_of(path: Path) -> Kind | None:
    try:
        gridded = format_of(path)
        if gridded not in (None, "archive"):
            return "ensemble"
        # Loaded only now, so that a folder of GRIB files does not pay for them.
        from data_catalog.meshes import mesh_format
        from data_catalog.tracks import track_format

        if track_format(path):
            return "tracks"
        if mesh_format(path):
            return "meshes"
    except (OSError, DataError):
        return None  # the reader will say why
    return "ensemble" if gridded and path.suffix.lower() != ".xlsx" else None


def _looks_like_a_table(path: Path) -> bool:
    if path.suffix.lower() in (".csv", ".tsv", ".xls", ".xlsx"):
        return True
    try:
        lines = head_text(path).splitlines()[:20]
    except DataError:
        return False
    return len(lines) > 1 and any(all(line.count(mark) > 1 for line in lines) for mark in ",;\t")
