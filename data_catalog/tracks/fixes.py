"""The table that every track reader gives: one row for each position of each member."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

import pandas as pd

KNOT = 1852 / 3600  # m/s

# Tracks that are drawn beside an ensemble, by their names in ATCF and in tables.
REFERENCES = frozenset({"BEST", "OFCL", "JTWC", "HRES", "AVNO", "EMX", "AEMN", "CARQ", "MEAN"})
BEST_TRACK = "BEST"
ANALYSIS = "CARQ"  # a lone position, which is no track


class Role(IntEnum):
    """What a track is to its ensemble. Members are listed in this order."""

    CONTROL = 0
    PERTURBED = 1
    REFERENCE = 2


COLUMNS = {
    "storm": "object",
    "model": "object",
    "member": "object",
    "role": "int8",
    "start": "datetime64[ns]",
    "time": "datetime64[ns]",
    "latitude": "float64",
    "longitude": "float64",
    "wind": "float64",  # kt
    "pressure": "float64",  # hPa
}


@dataclass(frozen=True)
class Fixes:
    """A table with `COLUMNS`, and what the reader assumed and left out."""

    table: pd.DataFrame
    notes: tuple[str, ...] = ()
    skipped: tuple[str, ...] = ()
    credit: str = ""


def fix_table(rows: Iterable[tuple] | pd.DataFrame) -> pd.DataFrame:
    """Rows in the order of `COLUMNS`, or a frame that has these, with their proper types."""
    return pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
