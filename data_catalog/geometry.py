"""Where a field's points lie, in the one order that all readers deliver."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from .errors import DataError

Floats = NDArray[np.float64]

REGRID_ADVICE = "regrid it to latitude-longitude first, for instance with `cdo remapnn,r720x361`"
_SAME_DEGREES = 1.1e-3  # GRIB 1 stores thousandths of a degree


@dataclass(frozen=True, eq=False)
class Geometry:
    """A grid's coordinates, named as in the data model."""

    shape: tuple[int, int]
    coords: dict[str, xr.Variable] = field(default_factory=dict)
    crs: str | None = None

    def same_as(self, other: Geometry) -> bool:
        if self.shape != other.shape or self.coords.keys() != other.coords.keys():
            return False
        for name, ours in self.coords.items():
            theirs = other.coords[name]
            if ours.shape != theirs.shape:
                return False
            # Nearer than files round to, and much nearer than the next point.
            tolerance = 0.05 * np.ptp(np.nan_to_num(ours.values)) / max(self.shape)
            if name in ("latitude", "longitude"):
                tolerance = min(tolerance, _SAME_DEGREES)
            if not np.allclose(ours.values, theirs.values, rtol=0, atol=tolerance, equal_nan=True):
                return False
        return True


@dataclass(frozen=True, eq=False)
class Placement:
    """A geometry, and which of a file's rows and columns make its rows and columns."""

    geometry: Geometry
    rows: slice | NDArray[np.intp] = field(default_factory=lambda: slice(None))
    columns: slice | NDArray[np.intp] = field(default_factory=lambda: slice(None))

    def copy_into(self, out: NDArray[Any], stored: NDArray[Any]) -> None:
        """Write fields as the file stores them into `out`, in the geometry's order."""
        stored = stored[..., self.rows, :]
        if isinstance(self.columns, slice):
            out[...] = stored[..., self.columns]
        elif (split := self._split) is not None:
            out[..., :-split] = stored[..., split : len(self.columns)]
            out[..., -split:] = stored[..., :split]
        else:
            out[...] = stored[..., self.columns]

    @functools.cached_property
    def _split(self) -> int | None:
        """Where the columns are only rolled, two block copies do the work of a gather."""
        columns = np.asarray(self.columns)
        rolled = np.array_equal(columns, np.roll(np.arange(len(columns)), -columns[0]))
        return int(columns[0]) if rolled and columns[0] else None


def regular(latitude: ArrayLike, longitude: ArrayLike) -> Placement:
    """A latitude-longitude grid, south to north and west to east without a jump.

    >>> regular([10, 0], [0, 90, 180, 270]).geometry.coords["longitude"].values
    array([-180.,  -90.,    0.,   90.])
    >>> regular([10, 0], [-170, 170, 180]).geometry.coords["longitude"].values
    array([170., 180., 190.])
    """
    latitudes, rows = _ascending(latitude, "latitudes")
    if np.abs(latitudes).max() > 90 + _SAME_DEGREES:
        raise DataError(f"its latitudes run from {latitudes[0]:g} to {latitudes[-1]:g}")
    longitudes, columns = _eastward(longitude)
    coords = _on_globe("y", latitudes.clip(-90, 90), "x", longitudes)
    return Placement(Geometry((len(latitudes), len(longitudes)), coords), rows, columns)


def curvilinear(latitude: ArrayLike, longitude: ArrayLike) -> Placement:
    """A grid given by the position of every point; regular if that is what they amount to."""
    latitudes, longitudes = np.array(latitude, np.float64), np.array(longitude, np.float64)
    if (latitudes == latitudes[:, :1]).all() and (longitudes == longitudes[:1]).all():
        return regular(np.asarray(latitude)[:, 0], np.asarray(longitude)[0])
    nowhere = ~((np.abs(latitudes) <= 90 + _SAME_DEGREES) & (np.abs(longitudes) <= 720))
    latitudes[nowhere] = longitudes[nowhere] = np.nan
    coords = _on_globe(("y", "x"), latitudes, ("y", "x"), _unbroken(longitudes))
    return Placement(Geometry((latitudes.shape[0], latitudes.shape[1]), coords))


def projected(y: ArrayLike, x: ArrayLike, crs: str) -> Placement:
    """A grid that is regular in a map projection, or about a rotated pole."""
    ys, rows = _ascending(y, "y coordinates")
    rotated = _to_globe(crs).source_crs.is_geographic
    xs, columns = _eastward(x) if rotated else _ascending(x, "x coordinates")
    return Placement(_projected_geometry(ys.tobytes(), xs.tobytes(), crs), rows, columns)


def cartesian(shape: tuple[int, int], y: xr.Variable | None, x: xr.Variable | None) -> Placement:
    """A grid that is not on the globe. Without coordinates its cells are unit squares."""
    coords = {}
    order: dict[str, slice | NDArray[np.intp]] = {"y": slice(None), "x": slice(None)}
    for name, axis in (("y", y), ("x", x)):
        if axis is not None:
            values, order[name] = _ascending(axis.values, f"{name} coordinates")
            attrs = {
                key: str(axis.attrs[key]) for key in ("units", "long_name") if key in axis.attrs
            }
            coords[name] = xr.Variable(name, values, attrs)
    return Placement(Geometry(shape, coords), order["y"], order["x"])


def exact(values: ArrayLike) -> Floats:
    """Coordinates in double precision, with a single-precision 0.1 read as 0.1."""
    array = np.asarray(values)
    return (array.astype(str) if array.dtype == np.float32 else array).astype(np.float64)


@functools.lru_cache(maxsize=16)
def _to_globe(crs: str) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise DataError(f"its map projection cannot be used ({error})") from error


@functools.lru_cache(maxsize=4)
def _projected_geometry(y: bytes, x: bytes, crs: str) -> Geometry:
    """Cached, since every member's file has the same grid and projecting it takes a while."""
    ys, xs = np.frombuffer(y), np.frombuffer(x)
    to_globe = _to_globe(crs)
    longitudes, latitudes = to_globe.transform(*np.meshgrid(xs, ys))
    nowhere = ~np.isfinite(latitudes)
    latitudes[nowhere] = longitudes[nowhere] = np.nan
    unit = to_globe.source_crs.axis_info[0].unit_name
    attrs = {"units": {"metre": "m", "degree": "degrees"}.get(unit, unit)}
    coords = _on_globe(("y", "x"), latitudes, ("y", "x"), _unbroken(longitudes))
    coords |= {"y": xr.Variable("y", ys.copy(), attrs), "x": xr.Variable("x", xs.copy(), attrs)}
    return Geometry((len(ys), len(xs)), coords, crs)


def _on_globe(y: Any, latitude: Floats, x: Any, longitude: Floats) -> dict[str, xr.Variable]:
    return {
        "latitude": xr.Variable(y, latitude, {"units": "degrees_north"}),
        "longitude": xr.Variable(x, longitude, {"units": "degrees_east"}),
    }


def _wrapped(longitudes: Floats) -> Floats:
    return np.round(longitudes - 360 * np.floor((longitudes + 180 + 1e-7) / 360), 9)


def _unbroken(longitudes: Floats) -> Floats:
    """From -180, but past 180 where the grid crosses the date line and not Greenwich."""
    wrapped = _wrapped(longitudes)
    placed = wrapped[np.isfinite(wrapped)]
    return wrapped % 360 if placed.size and np.ptp(placed % 360) + 10 < np.ptp(placed) else wrapped


def _finite(values: ArrayLike, what: str) -> Floats:
    numbers = exact(values)
    if not numbers.size or not (np.abs(numbers) < 1e30).all():
        raise DataError(f"some of its {what} are missing")
    return numbers


def _ascending(values: ArrayLike, what: str) -> tuple[Floats, slice | NDArray[np.intp]]:
    numbers = _finite(values, what)
    order = np.argsort(numbers)
    if not np.diff(numbers[order]).all():
        raise DataError(f"some of its {what} occur twice")
    return numbers[order], _simplified(order, len(numbers))


def _eastward(values: ArrayLike) -> tuple[Floats, slice | NDArray[np.intp]]:
    stored = _finite(values, "longitudes")
    if len(np.unique(stored)) < len(stored) and np.ptp(stored) < 180:
        raise DataError("some of its longitudes occur twice")
    wrapped = _wrapped(stored)
    # A global grid may repeat its first column at the end.
    order = np.unique(np.round(wrapped, 4 if np.ptp(stored) > 359 else 9), return_index=True)[1]
    longitudes = wrapped[order]
    gaps = np.diff(longitudes, append=longitudes[0] + 360)
    if len(gaps) > 1 and gaps.max() > 1.5 * np.sort(gaps)[-2]:
        # Regional: the widest gap is the part of the globe that the grid leaves out.
        first = (gaps.argmax() + 1) % len(gaps)
        longitudes = np.concatenate([longitudes[first:], longitudes[:first] + 360])
        order = np.roll(order, -first)
    return longitudes, _simplified(order, len(stored))


def _simplified(order: NDArray[np.intp], size: int) -> slice | NDArray[np.intp]:
    for step in (1, -1):
        if np.array_equal(order, np.arange(size)[::step]):
            return slice(None, None, step)
    return order
