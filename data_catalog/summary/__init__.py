"""What a dataset holds, as plain data and as text. Neither reads any values."""

from __future__ import annotations

import textwrap
from typing import Any

from ..dataset import Dataset
from ..ensemble import Ensemble
from ..meshes import Meshes
from . import fields, meshes, tracks

__all__ = ["as_text", "summarise"]

_FORMAT = 1
_KINDS = {"ensemble": fields, "tracks": tracks, "meshes": meshes}


def summarise(data: Dataset) -> dict[str, Any]:
    """A description that JSON can hold: by its `kind`, with `variables`, `storms` or `meshes`."""
    kind = (
        "ensemble"
        if isinstance(data, Ensemble)
        else "meshes"
        if isinstance(data, Meshes)
        else "tracks"
    )
    return {
        "format": _FORMAT,
        "kind": kind,
        "title": data.title,
        "credit": data.credit,
        "simulated": data.simulated,
        **_KINDS[kind].describe(data),
        "notes": list(data.notes),
        "skipped": list(data.skipped),
    }


def as_text(summary: dict[str, Any]) -> str:
    """A summary for the terminal.

    >>> from data_catalog import open_tracks
    >>> print(as_text(summarise(open_tracks("demo:storm"))))
    Simulated hurricane tracks (simulated)
      Credit   Simulated by EnsembleScope
    <BLANKLINE>
    SIMULATED  Simulated ensemble, 51 of 51 members from 2025-09-10T00:00 to +168 h
    """
    lines = [summary["title"] + " (simulated)" * summary["simulated"]]
    lines += fields.entry("Credit", summary["credit"])
    lines += _KINDS[summary["kind"]].lines(summary)
    for heading in ("notes", "skipped"):
        if summary[heading]:
            lines += ["", heading.capitalize()]
        for text in summary[heading]:
            lines += textwrap.wrap(
                text, fields.WIDTH, initial_indent="  - ", subsequent_indent="    "
            )
    # Names come from files, and must not be able to steer a terminal.
    return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)
