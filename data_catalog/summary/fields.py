"""What an ensemble holds."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ..units import pretty

if TYPE_CHECKING:
    import xarray as xr

    from ..ensemble import Ensemble

WIDTH = 100


def describe(ensemble: Ensemble) -> dict[str, Any]:
    """The members, times and levels at the top are the longest that any variable has of its own,
    and the grid is the first variable's."""
    variables = {name: _variable(variable) for name, variable in ensemble.items()}
    longest: dict[str, list[Any]] = {
        key: max((own[key] for own in variables.values()), key=len, default=[])
        for key in ("members", "times", "levels")
    }
    return {
        "run": ensemble.run,
        "runs": list(ensemble.runs),
        **longest,
        "grid": next((own["grid"] for own in variables.values()), None),
        "variables": variables,
    }


def lines(summary: dict[str, Any]) -> Iterator[str]:
    """Variables with the same members, times, levels and grid share one block."""
    yield from entry("Run", summary["run"])
    if len(summary["runs"]) > 1:
        yield from entry("Runs", _counted(summary["runs"]))
    blocks = defaultdict(list)
    for name, own in summary["variables"].items():
        times = _counted(own["times"])
        if any(own["leads"]):
            ends = dict.fromkeys(f"{own['leads'][end]:+g} h" for end in (0, -1))
            times += f" ({' to '.join(ends)})"
        levels = f"{_counted(own['levels'], most=12)} {own['level_units']}".strip()
        if own["levels"] and own["level_name"]:
            levels += f" ({own['level_name']})"
        blocks[_counted(own["members"]), times, levels, own["grid"]["text"]].append(name)
    width = max(map(len, summary["variables"]), default=0)
    for axes, names in blocks.items():
        yield ""
        for name in names:
            own = summary["variables"][name]
            units = f" [{own['units']}]" if own["units"] else ""
            origin = f", from {' and '.join(own['derived_from'])}" if own["derived_from"] else ""
            yield f"{name:<{width}}  {own['long_name']}{units}{origin}"
        for label, text in zip(("Members", "Times", "Levels", "Grid"), axes, strict=True):
            yield from entry(label, text)


def entry(label: str, text: str | None) -> list[str]:
    return textwrap.wrap(
        text or "", WIDTH, initial_indent=f"  {label:<9}", subsequent_indent=" " * 11
    )


def _counted(values: list[Any], most: int = 4) -> str:
    texts = [f"{value:g}" if isinstance(value, float) else str(value) for value in values]
    if len(texts) < 2:
        return "".join(texts)
    return f"{len(texts)}: " + (
        ", ".join(texts) if len(texts) <= most else f"{texts[0]} to {texts[-1]}"
    )


def _variable(variable: xr.DataArray) -> dict[str, Any]:
    level = variable.coords["level"].attrs if "level" in variable.coords else {}
    members = _plain(variable, "member")
    return {
        "long_name": str(variable.attrs.get("long_name", variable.name)),
        "units": pretty(variable.attrs.get("units")),
        "derived_from": str(variable.attrs.get("derived_from", "")).split(),
        "sizes": {str(dim): size for dim, size in variable.sizes.items()},
        "members": members,
        "times": _plain(variable, "time"),
        "leads": _plain(variable, "lead"),
        "levels": _plain(variable, "level"),
        "level_units": level.get("units", ""),
        "level_name": level.get("long_name", ""),
        "grid": _grid(variable),
    }


def _plain(variable: xr.DataArray, name: str) -> list[Any]:
    """A coordinate's values: dates as text, spans in hours."""
    if name not in variable.coords:
        return []
    values = np.atleast_1d(variable[name].values)
    if values.dtype.kind == "M":
        whole_minutes = (values == values.astype("M8[m]")).all()
        return np.datetime_as_string(values, "m" if whole_minutes else "s").tolist()
    return (values / np.timedelta64(1, "h") if values.dtype.kind == "m" else values).tolist()


def _grid(variable: xr.DataArray) -> dict[str, Any]:
    rows, columns = variable.shape[-2:]
    grid: dict[str, Any] = {"kind": "cartesian", "shape": [rows, columns]}
    if "latitude" not in variable.coords or np.isnan(variable["latitude"].values).all():
        return grid | {"text": f"{rows} × {columns}, Cartesian"}
    latitude, longitude = variable["latitude"].values, variable["longitude"].values
    if latitude.ndim == 1:
        grid["kind"], name = "regular", "latitude-longitude"
    else:
        grid["kind"] = name = "projected" if "crs" in variable.attrs else "curvilinear"
        grid["crs"] = variable.attrs.get("crs")
    south, north, west, east = (
        float(end(own)) for own in (latitude, longitude) for end in (np.nanmin, np.nanmax)
    )
    extent = (
        f"{_degrees(south, 'NS')} to {_degrees(north, 'NS')}, "
        f"{_degrees(west, 'EW')} to {_degrees(east, 'EW')}"
    )
    return grid | {
        "latitude": [south, north],
        "longitude": [west, east],
        "text": f"{rows} × {columns}, {name}, {extent}",
    }


def _degrees(value: float, sides: str) -> str:
    value = value - 360 if value > 180 else value
    return f"{round(abs(value), 2):g}°{sides[value < 0]}"
