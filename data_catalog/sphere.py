"""Directions and slopes on the globe, for any grid that knows its latitudes and longitudes."""

import numpy as np
import xarray as xr

from .geometry import Floats

EARTH_RADIUS = 6_371_229.0  # m


def grid_steps(variable: xr.DataArray) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
    """The metres (east, north) of one step along x, and of one along y, at each point of a 2D grid.

    Differences are taken between points in space, which know neither date line nor pole.
    """
    latitude, longitude = (np.radians(variable[name].values) for name in ("latitude", "longitude"))
    sin_lat, cos_lat = np.sin(latitude), np.cos(latitude)
    sin_lon, cos_lon = np.sin(longitude), np.cos(longitude)
    points = EARTH_RADIUS * np.stack([cos_lat * cos_lon, cos_lat * sin_lon, sin_lat])

    def step(axis: int) -> tuple[Floats, Floats]:
        x, y, z = np.gradient(points, axis=axis, edge_order=min(2, points.shape[axis] - 1))
        return y * cos_lon - x * sin_lon, z * cos_lat - (x * cos_lon + y * sin_lon) * sin_lat

    return step(-1), step(-2)
