"""Sentences on the fields that an ensemble lacks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ..naming import listed
from .fields import date_text


def gaps_in(variable: xr.DataArray, present: NDArray[np.bool_]) -> Iterator[str]:
    """Sentences on the fields that are missing; members that lack the same ones share one."""
    if present.all():
        return
    held = np.asarray(present.any(axis=0))
    if not held.all():
        yield f"no member has a field at {_places(variable, ~held)}."
    lacking = defaultdict(list)
    for label, own in zip(variable["member"].values, present, strict=True):
        if (held & ~own).any():
            lacking[_places(variable, held & ~own)].append(label)
    for places, labels in list(lacking.items())[:8]:
        yield f"{members_are(labels)} missing at {places}, and left out there."
    if rest := [label for labels in list(lacking.values())[8:] for label in labels]:
        yield f"{members_are(rest)} missing at some steps, and left out there."


def members_are(labels: Sequence[object]) -> str:
    return f"member {labels[0]} is" if len(labels) == 1 else f"members {listed(labels)} are"


def _places(variable: xr.DataArray, lacking: NDArray[np.bool_]) -> str:
    """The times and levels marked in a (time, level) table."""
    steps = np.flatnonzero(lacking.any(axis=1))
    texts = [""] * len(steps)
    if "time" in variable.coords:
        by_lead = "lead" in variable.coords and not _has_many_starts(variable)
        values = np.atleast_1d(variable["lead" if by_lead else "time"].values)[steps]
        texts = [_time_text(value) for value in values]
    for place, step in enumerate(steps):
        if not lacking[step].all():
            levels = listed((f"{v:g}" for v in variable["level"].values[lacking[step]]), most=3)
            where = f"{levels} {variable['level'].attrs['units']}".strip()
            texts[place] = f"{texts[place]} ({where})" if texts[place] else where
    return listed(texts, most=4)


def _time_text(value: Any) -> str:
    if isinstance(value, np.timedelta64):
        return f"{value / np.timedelta64(1, 'h'):+g} h"
    if isinstance(value, np.datetime64):
        return date_text(float(value.astype("M8[s]").astype(np.int64)))
    return f"time {value:g}"


def _has_many_starts(variable: xr.DataArray) -> bool:
    return "start" in variable.coords and variable["start"].ndim > 0
