"""Times, levels, places and numbers as a forecaster writes them."""

import math
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from compute.grid import Box


def number(value: float, resolution: float | None = None) -> str:
    """Four significant digits, or as many as tell apart values ``resolution`` from each other."""
    if not math.isfinite(value):
        return "none"
    if value != 0 and not 1e-4 <= abs(value) < 1e7:
        text = f"{value:.4g}"
    else:
        step = resolution or abs(value) / 1000 or 1
        decimals = min(8, max(0, -math.floor(math.log10(step))))
        text = f"{round(value, decimals) + 0:.{decimals}f}"
        text = text.rstrip("0").rstrip(".") if decimals else text
    return text.replace("-", "−")


def place(x: float, y: float, *, on_globe: bool = True) -> str:
    """As in "51.5°N 0.1°W"."""
    return f"{latitude(y)} {longitude(x)}" if on_globe else f"x {number(x)}, y {number(y)}"


def latitude(degrees: float) -> str:
    return f"{number(abs(degrees), 0.1)}°{'S' if degrees < 0 else 'N' if degrees else ''}"


def longitude(degrees: float) -> str:
    east = round((degrees + 180) % 360 - 180, 1)
    return f"{number(abs(east), 0.1)}°{'' if east % 180 == 0 else 'W' if east < 0 else 'E'}"


def region(box: Box, *, on_globe: bool = True) -> str:
    if not on_globe:
        west, east, south, north = map(number, vars(box).values())
        return f"x {west} to {east}, y {south} to {north}"
    south, north = latitude(box.south), latitude(box.north)
    return f"{south} to {north}, {longitude(box.west)} to {longitude(box.east)}"


def moment(time: Any) -> str:
    """As in "Mon 28 Oct 2013 06 UTC". Times of other calendars and bare numbers pass too."""
    if isinstance(time, np.ndarray):
        time = time[()]
    if isinstance(time, np.timedelta64):
        return lead(time)
    if isinstance(time, np.datetime64):
        time = pd.Timestamp(time)
    if not hasattr(time, "strftime") or time is pd.NaT:
        return number(float(time)) if isinstance(time, int | float | np.number) else str(time)
    weekday = time.strftime("%a ") if isinstance(time, pd.Timestamp) else ""
    clock = time.strftime("%H:%M" if time.minute else "%H")
    return f"{weekday}{time.day} {time.strftime('%b %Y')} {clock} UTC"


def lead(span: np.timedelta64) -> str:
    """As in "+96 h"."""
    hours = span / np.timedelta64(1, "h")
    return f"{hours / 24:+g} d" if hours > 24 * 50 else f"{hours:+g} h"


def level(coordinate: xr.DataArray) -> str:
    """One level, as in "500 hPa" or "model level 12"."""
    value, units = coordinate.item(), str(coordinate.attrs.get("units", ""))
    text = f"{value:g}" if isinstance(value, int | float) else str(value)
    if units in ("", "1", "Numeric", "unknown"):
        return f"{coordinate.attrs.get('long_name', 'level')} {text}"
    return f"{text} {units}"


def members(count: int) -> str:
    return "1 member" if count == 1 else f"{count} members"
