"""GRIB's grids: described once as plain data, then used to put decoded values in place."""

from __future__ import annotations

import functools
import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ... import geometry
from ...errors import DataError
from ...geometry import REGRID_ADVICE, Floats, Placement
from ...limits import check_points

if TYPE_CHECKING:
    from .library import Message

Description = dict[str, Any]

_SCANNING = (
    "iScansNegatively",
    "jScansPositively",
    "jPointsAreConsecutive",
    "alternativeRowScanning",
)
_REGULAR = ("regular_ll", "regular_gg", "rotated_ll", "rotated_gg")
_PROJECTED = (
    "lambert",
    "polar_stereographic",
    "mercator",
    "lambert_azimuthal_equal_area",
    "albers",
)
_MOST_GAUSSIAN_ROWS = 8000


def describe_grid(message: Message) -> Description:
    """The grid in the file's own order, or ``{"refusal": why}``."""
    kind = message.get("gridType", str, "unknown")
    if kind == "sh" or kind.endswith("_sh"):
        advice = "`cdo sp2gpl`, or by asking MARS or the CDS for a `grid`"
        return {"refusal": f"spectral coefficients have no grid; regrid them first with {advice}"}
    if kind in ("reduced_gg", "reduced_ll"):
        return _reduced(message)
    if kind not in _REGULAR + _PROJECTED:
        name = "an unstructured grid" if "unstructured" in kind else f"a grid of type {kind}"
        return {"refusal": f"{name} cannot be drawn; {REGRID_ADVICE}"}
    rows, columns = (
        message.get(f"N{a}", int) or message.need(f"N{b}", int) for a, b in ("jy", "ix")
    )
    check_points(rows * columns)
    if rows * columns != message.need("numberOfDataPoints", int):
        raise DataError(f"a GRIB message's grid of {rows} × {columns} does not fit its values")
    westward, northward, by_column, alternate = (bool(message.get(key, int)) for key in _SCANNING)
    if kind in _REGULAR:
        axes = _regular(message, kind, rows, columns, westward)
    else:
        axes = _projected(message, kind, rows, columns, westward, northward)
    relative = "crs" in axes and bool(message.get("uvRelativeToGrid", int))
    return axes | {"by_column": by_column, "alternate": alternate, "relative": relative}


@dataclass(frozen=True, eq=False)
class Layout:
    """Turns the values of a message into a field."""

    description: Description
    placement: Placement

    def copy_into(self, out: NDArray[Any], values: Floats, *, smooth: bool = True) -> None:
        """`smooth` is false for codes and directions, which must not be averaged."""
        grid = self.description
        rows, columns = len(grid["y"]), len(grid["x"])
        expected = sum(grid["counts"]) if "counts" in grid else rows * columns
        if values.size != expected:
            raise DataError(f"a GRIB message has {values.size:,} values for {expected:,} points")
        if "counts" in grid:
            self.placement.copy_into(out, self._filled_rows(values, smooth))
            return
        lines = values.reshape((columns, rows) if grid["by_column"] else (rows, columns))
        if grid["alternate"]:
            lines[1::2] = lines[1::2, ::-1].copy()
        self.placement.copy_into(out, lines.T if grid["by_column"] else lines)

    def _filled_rows(self, values: Floats, smooth: bool) -> Floats:
        """Each row of a reduced grid, interpolated along its circle to the longest row's points."""
        grid = self.description
        longitudes = np.array(grid["x"])
        out = np.empty((len(grid["y"]), len(longitudes)))
        rows = np.split(values, np.cumsum(grid["counts"])[:-1])
        for target, row, west, step in zip(out, rows, grid["wests"], grid["steps"], strict=True):
            places = np.round((longitudes - west) / step, 6)
            places = places % len(row) if grid["global"] else places.clip(0, len(row) - 1)
            padded = np.pad(row, (1, 3), "wrap" if grid["global"] else "edge")
            target[:] = _cubic(padded, places) if smooth else padded[1:][places.round().astype(int)]
        return out


def _cubic(padded: Floats, places: Floats) -> Floats:
    """Catmull-Rom, held between the two nearest values: a straight line would flatten peaks, and a
    free cubic would make rain negative. Beside a missing value it is the nearest value."""
    cell = places.astype(int)
    t = places - cell
    a, b, c, d = (padded[shift:][cell] for shift in range(4))
    curve = b + t / 2 * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))
    held = np.minimum(np.maximum(curve, np.minimum(b, c)), np.maximum(b, c))
    return np.where(np.isnan(held), np.where(t < 0.5, b, c), held)


@functools.lru_cache(maxsize=32)
def layout_of(described: str) -> Layout:
    """The layout of a description in JSON. Files with one grid share one."""
    grid = json.loads(described)
    if "refusal" in grid:
        raise DataError(grid["refusal"])
    if "crs" in grid:
        return Layout(grid, geometry.projected(grid["y"], grid["x"], grid["crs"]))
    return Layout(grid, geometry.regular(grid["y"], grid["x"]))


def _corners(message: Message, what: str) -> tuple[float, float]:
    first, last = (message.need(f"{what}Of{end}GridPointInDegrees") for end in ("First", "Last"))
    return first, last


def _regular(message: Message, kind: str, rows: int, columns: int, westward: bool) -> Description:
    first, last = _corners(message, "latitude")
    y = _gaussian(message, first, last) if kind.endswith("gg") else np.linspace(first, last, rows)
    if len(y) != rows:
        raise DataError(f"a GRIB message's Gaussian grid does not have the {rows} rows it claims")
    first, last = _corners(message, "longitude")
    direction = -1 if westward else 1
    span = (last - first) * direction
    if span < 0 or (span == 0 and columns > 1):
        span = span % 360 or 360
    if abs(span * columns / max(columns - 1, 1) - 360) < 2e-3:
        span = 360 - 360 / columns  # global, and its last longitude was rounded
    x = first + direction * np.linspace(0, span, columns)
    axes = {"y": np.round(y, 9).tolist(), "x": np.round(x, 9).tolist()}
    if not kind.startswith("rotated"):
        return axes
    latitude, longitude = (
        message.need(f"{a}itudeOfSouthernPoleInDegrees") for a in ("lat", "long")
    )
    if message.get("angleOfRotationInDegrees", float):
        return {"refusal": f"a grid turned about its own pole cannot be drawn; {REGRID_ADVICE}"}
    rotation = f"+o_lat_p={-latitude} +o_lon_p=0 +lon_0={longitude}"
    return axes | {"crs": f"+proj=ob_tran +o_proj=longlat {rotation} {_earth(message)}"}


def _gaussian(message: Message, first: float, last: float) -> Floats:
    from .library import gaussian_latitudes

    half = message.need("N", int)
    if not 0 < half <= _MOST_GAUSSIAN_ROWS:
        raise DataError(f"a GRIB message claims a Gaussian grid of N{half}")
    latitudes = gaussian_latitudes(half)
    begin, end = (int(np.abs(latitudes - bound).argmin()) for bound in (first, last))
    return latitudes[min(begin, end) : max(begin, end) + 1][:: 1 if begin <= end else -1]


def _reduced(message: Message) -> Description:
    check_points(message.need("numberOfDataPoints", int))
    latitudes, longitudes = message.array("latitudes"), message.array("longitudes")
    firsts = np.flatnonzero(np.diff(latitudes, prepend=np.inf))
    counts = np.diff(firsts, append=len(latitudes))
    rows = [np.unwrap(row, period=360) for row in np.split(longitudes, firsts[1:])]
    longest = max(rows, key=len)
    check_points(len(rows) * len(longest))
    steps = [(row[-1] - row[0]) / (len(row) - 1) if len(row) > 1 else 360.0 for row in rows]
    step = steps[int(counts.argmax())]
    return {
        "y": latitudes[firsts].tolist(),
        "x": np.round(longest, 9).tolist(),
        "counts": counts.tolist(),
        "wests": [longest[0] + (row[0] - longest[0] + 180) % 360 - 180 for row in rows],
        "steps": steps,
        "global": bool(abs(step) * len(longest) > 360 - abs(step) / 2),
    }


def _earth(message: Message) -> str:
    if message.get("earthIsOblate", int):
        major, minor = (message.need(f"earth{axis}AxisInMetres") for axis in ("Major", "Minor"))
        return f"+a={major} +b={minor}"
    return f"+R={message.get('radius', float, 6371229.0)}"


def _projected(
    message: Message, kind: str, rows: int, columns: int, westward: bool, northward: bool
) -> Description:
    import pyproj

    def degrees(key: str) -> float:
        return message.need(f"{key}InDegrees")

    first = degrees("longitudeOfFirstGridPoint"), degrees("latitudeOfFirstGridPoint")
    if kind in ("lambert", "albers"):
        projection = (
            f"{'lcc' if kind == 'lambert' else 'aea'} +lat_1={degrees('Latin1')} "
            f"+lat_2={degrees('Latin2')} +lat_0={degrees('Latin1')} +lon_0={degrees('LoV')}"
        )
    elif kind == "polar_stereographic":
        side = -1 if message.get("southPoleOnProjectionPlane", int) else 1
        true_at = side * abs(message.get("LaDInDegrees", float, 60.0))
        meridian = degrees("orientationOfTheGrid")
        projection = f"stere +lat_0={side * 90} +lat_ts={true_at} +lon_0={meridian}"
    elif kind == "mercator":
        width = (degrees("longitudeOfLastGridPoint") - first[0]) * (-1 if westward else 1) % 360
        middle = first[0] + width / 2 * (-1 if westward else 1)
        projection = f"merc +lat_ts={degrees('LaD')} +lon_0={(middle + 180) % 360 - 180:.6f}"
    else:
        centre = degrees("standardParallel"), degrees("centralLongitude")
        projection = f"laea +lat_0={centre[0]} +lon_0={centre[1]}"
    crs = f"+proj={projection} {_earth(message)} +units=m"
    try:
        x, y = pyproj.Proj(crs)(*first)
    except pyproj.exceptions.ProjError as error:
        raise DataError(f"its map projection cannot be used ({error})") from error
    dx, dy = (_spacing(message, *names) for names in ("xi", "yj"))
    return {
        "y": (y + np.arange(rows) * (dy if northward else -dy)).tolist(),
        "x": (x + np.arange(columns) * (-dx if westward else dx)).tolist(),
        "crs": crs,
    }


def _spacing(message: Message, axis: str, index: str) -> float:
    metres = message.get(f"D{axis}InMetres", float) or message.get(f"D{index}InMetres", float)
    return metres or message.need(f"{axis}DirectionGridLengthInMetres")
