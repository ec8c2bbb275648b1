"""Which two dimensions of a variable are its grid, and where that lies."""

from __future__ import annotations

import functools
import json
from typing import NamedTuple

import numpy as np
import xarray as xr

from ... import geometry
from ...errors import DataError
from ...geometry import REGRID_ADVICE, Placement
from ...limits import check_points
from ...units import pretty
from .coordinates import Coordinates
from .values import decoded

_HORIZONTAL = (None, "y", "x", "latitude", "longitude")
_ALONG = (("y", ("y", "latitude")), ("x", ("x", "longitude")))


class Space(NamedTuple):
    y: str
    x: str
    placement: Placement


class NoGrid(DataError):
    """The variable is not a field."""


def find_space(coordinates: Coordinates, known: dict[object, Placement]) -> Space:
    """`known` remembers placements, so that the variables of a file share them."""
    y, x, latitude, longitude = _horizontal(coordinates)
    check_points(coordinates.sizes[y] * coordinates.sizes[x])
    crs = coordinates.hints.crs or _stated_crs(coordinates)
    key = (y, x, latitude, longitude, crs)
    if key not in known:
        known[key] = _place(coordinates, *key)
    return Space(y, x, known[key])


def _horizontal(coordinates: Coordinates) -> tuple[str, str, str | None, str | None]:
    """The dimensions y and x, and the names of latitude and longitude if there are any."""
    free = [dim for dim in coordinates.sizes if coordinates.role_of_dim(dim) in _HORIZONTAL]

    def spanned(name: str) -> list[str]:
        return [str(dim) for dim in coordinates[name].dims if dim in free]

    along = {
        role: [d for d in free if coordinates.role_of_dim(d) in roles] for role, roles in _ALONG
    }
    pairs = [
        (latitude, longitude)
        for latitude in coordinates.with_role("latitude")
        for longitude in coordinates.with_role("longitude")
    ]
    for latitude, longitude in pairs:
        of_latitude, of_longitude = spanned(latitude), spanned(longitude)
        if len(of_latitude) == 2 and set(of_latitude) == set(of_longitude):
            y, x = of_latitude
            swapped = y in along["x"] or x in along["y"]
            return (x, y, latitude, longitude) if swapped else (y, x, latitude, longitude)
        if len(of_latitude) == len(of_longitude) == 1 and of_latitude != of_longitude:
            return of_latitude[0], of_longitude[0], latitude, longitude
    if any(len(spanned(latitude)) == 1 == len(spanned(longitude)) for latitude, longitude in pairs):
        raise NoGrid(f"its points are an unstructured grid or a list of places; {REGRID_ADVICE}")
    unnamed = [dim for dim in free if dim not in along["y"] + along["x"]]
    if not along["y"] or not along["x"]:
        # A vertical section is drawn like a map, with its levels as rows.
        levels = [dim for dim in coordinates.sizes if coordinates.role_of_dim(dim) == "level"]
        unnamed = unnamed or (levels if along["x"] and not pairs else [])
    x_dims = along["x"] or ([unnamed.pop()] if unnamed else [])
    y_dims = along["y"] or ([unnamed.pop()] if unnamed else [])
    if not y_dims or not x_dims:
        dims = ", ".join(coordinates.sizes) or "none"
        raise NoGrid(f"it has no two spatial dimensions to draw (its dimensions: {dims})")
    return y_dims[-1], x_dims[-1], None, None


def _place(
    coordinates: Coordinates,
    y: str,
    x: str,
    latitude: str | None,
    longitude: str | None,
    crs: str | None,
) -> Placement:
    def values(name: str) -> np.ndarray:
        variable = coordinates[name]
        first = variable.isel({dim: 0 for dim in variable.dims if dim not in (y, x)})
        for dim in set(variable.dims) - {y, x}:
            if not first.equals(
                variable.isel({d: -(d == dim) for d in variable.dims if d not in (y, x)})
            ):
                raise DataError(f"its grid moves along {dim}; {REGRID_ADVICE}")
        return decoded(first.transpose(y, x, missing_dims="ignore").values, first)

    ys, xs = (coordinates.numeric_axis(dim) for dim in (y, x))
    stated = None
    if latitude and longitude:
        radians = str(coordinates[latitude].attrs.get("units", "")).startswith("rad")
        position = [np.degrees(values(n)) if radians else values(n) for n in (latitude, longitude)]
        if position[0].ndim == 2:
            stated = geometry.curvilinear(*position)
        elif not (crs and "ob_tran" in _parsed(crs)[0]):
            return geometry.regular(*position)
    if crs and ys is not None and xs is not None:
        _, metres, plain_degrees = _parsed(crs)
        if plain_degrees:
            return stated or geometry.regular(ys.values, xs.values)
        placement = geometry.projected(_in_units(ys, metres), _in_units(xs, metres), crs)
        if stated is None or _agree(placement, stated):
            return placement
    return stated or geometry.cartesian((coordinates.sizes[y], coordinates.sizes[x]), ys, xs)


def _agree(projected: Placement, stated: Placement) -> bool:
    """Whether the projection leads to the file's own latitudes and longitudes. If not, they win."""
    for name in ("latitude", "longitude"):
        theirs = stated.geometry.coords[name]
        if theirs.ndim < 2:
            return False
        ordered = np.empty(projected.geometry.shape)
        projected.copy_into(ordered, theirs.values)
        apart = (ordered - projected.geometry.coords[name].values + 180) % 360 - 180
        if np.nanmedian(np.abs(apart)) > 0.01:
            return False
    return True


def _in_units(axis: xr.Variable, metres_in_a_unit: float | None) -> np.ndarray:
    stated = {"m": 1.0, "km": 1000.0}.get(pretty(axis.attrs.get("units")))
    factor = stated / metres_in_a_unit if stated and metres_in_a_unit else 1.0
    return geometry.exact(axis.values) * factor


def _stated_crs(coordinates: Coordinates) -> str | None:
    attrs = coordinates.variable.attrs
    name = str(attrs.get("grid_mapping", coordinates.variable.encoding.get("grid_mapping", "")))
    mapping = coordinates.dataset.variables.get(name.split(":")[0].strip())
    if mapping is None:
        crs = attrs.get("crs")
        return crs if isinstance(crs, str) and crs.startswith(("+proj", "EPSG:")) else None
    if mapping.attrs.get("grid_mapping_name") == "latitude_longitude":
        return "EPSG:4326"
    plain = {str(key): np.asarray(value).tolist() for key, value in mapping.attrs.items()}
    return _crs_from_cf(json.dumps(plain, default=str))


@functools.lru_cache(maxsize=16)
def _crs_from_cf(described: str) -> str | None:
    import pyproj

    attrs = json.loads(described)
    for key in ("crs_wkt", "spatial_ref"):
        _without_files(str(attrs.get(key, "")))
    try:
        if attrs.get("grid_mapping_name") != "rotated_latitude_longitude":
            return pyproj.CRS.from_cf(attrs).to_wkt()
        return (
            f"+proj=ob_tran +o_proj=longlat +o_lat_p={float(attrs['grid_north_pole_latitude'])} "
            f"+o_lon_p={float(attrs.get('north_pole_grid_longitude', 0))} "
            f"+lon_0={float(attrs['grid_north_pole_longitude']) % 360 - 180} +R=6371229"
        )
    except (pyproj.exceptions.CRSError, KeyError, TypeError, ValueError):
        return None


def _without_files(crs: str) -> str:
    """PROJ would open the files that a definition names."""
    if any(word in crs.lower() for word in ("grids", "init=", "parameterfile", "file=")):
        raise DataError("its map projection refers to other files, which are not opened")
    return crs


@functools.lru_cache(maxsize=16)
def _parsed(crs: str) -> tuple[str, float | None, bool]:
    """A system's definition, the metres in its unit, and whether it is plain latitude-longitude."""
    import pyproj

    try:
        system = pyproj.CRS(_without_files(crs))
    except pyproj.exceptions.CRSError as error:
        raise DataError(f"{crs[:80]!r} is not a map projection that PROJ knows") from error
    if system.is_geographic:
        return system.to_wkt(), None, not system.is_derived
    return system.to_wkt(), system.axis_info[0].unit_conversion_factor, False
