"""Coasts and borders from Natural Earth, as (longitude, latitude)."""

import functools
from pathlib import Path

import numpy as np

from compute.grid import Floats


@functools.cache
def outlines(kind: str, detailed: bool) -> tuple[Floats, ...]:
    """The rings of ``"land"`` or the lines of ``"borders"``, at 1:50 or 1:110 million."""
    name = f"{kind}_{'50m' if detailed else '110m'}"
    with np.load(Path(__file__).with_suffix(".npz")) as stored:
        places = stored[name].T.cumsum(axis=0) / 100
        return tuple(np.split(places, stored[f"{name}_lengths"].cumsum()[:-1]))


@functools.cache
def coastlines(detailed: bool) -> Floats:
    """All coasts as one (n, 2) array, with NaN between lines and at the date line."""
    gap = np.full((1, 2), np.nan)
    joined = np.concatenate([part for ring in outlines("land", detailed) for part in (ring, gap)])
    jumps = np.flatnonzero(np.abs(np.diff(joined[:, 0])) > 180)
    return np.insert(joined, jumps + 1, np.nan, axis=0)
