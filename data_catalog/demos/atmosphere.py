"""The simulated atmosphere as a lazy ensemble, and the truth about its planted scenarios."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import xarray as xr
import xxhash
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from data_catalog.demos import DEMOS, weather
from data_catalog.demos.weather import LEVELS, Array, Patterns, Weather
from data_catalog.ensemble import Ensemble

START = "2025-01-15T00:00"
HOURS = np.arange(0, 241, 6)
# West, east, south and north.
EXTENTS = {"atlantic": (-80, 40, 20, 80), "global": (-180, 180, -90, 90)}

_VARIABLES = {
    "gh": ("Geopotential height", "geopotential_height", "gpm"),
    "t": ("Temperature", "air_temperature", "K"),
    "u": ("U component of wind", "eastward_wind", "m s**-1"),
    "v": ("V component of wind", "northward_wind", "m s**-1"),
    "w": ("Vertical velocity", "lagrangian_tendency_of_air_pressure", "Pa s**-1"),
}


@dataclass(frozen=True)
class Planted:
    """The scenarios that the simulation was given, for checking what a method finds.

    Attributes:
        groups: Each member's path, 0 for the most likely.
        names: What each path does.
        low: The low's (longitude, latitude), as (member, time, 2).
        parting_hours: The lead at which the paths leave each other.
        parting_place: Where they do, as (longitude, latitude).
        hours: A lead at which they are far apart.
        box: West, east, south and north of the region that holds them then.
        level: A level (hPa) where they show.
        isovalue: A height (m) whose contours tell them apart there and then.
    """

    groups: NDArray[np.intp]
    names: tuple[str, ...]
    low: Array
    parting_hours: int = 48
    parting_place: tuple[float, float] = (-41.0, 46.0)
    hours: int = 120
    box: tuple[float, float, float, float] = (-55.0, 15.0, 26.0, 72.0)
    level: float = 500.0
    isovalue: float = 5400.0

    @property
    def time_index(self) -> int:
        """The position of `hours` along the time dimension."""
        return int(np.searchsorted(HOURS, self.hours))


def planted(*, members: int = 50, seed: int = 0) -> Planted:
    """The truth for `simulated` with the same members and seed, at any resolution."""
    model = Weather(members, seed)
    low = np.array([model.low(float(hours)) for hours in HOURS]).transpose(2, 0, 1)
    return Planted(model.groups, tuple(weather.PATHS), low)


def simulated(
    *, resolution: float = 1.0, members: int = 50, extent: str = "atlantic", seed: int = 0
) -> Ensemble:
    """A ten-day forecast on ten levels in which a low takes one of three paths.

    Nothing is computed until values are asked for. `resolution` is in degrees, and `extent` is
    "atlantic" or "global"; half a degree on the globe gives 361 × 720 points.

    >>> dict(simulated()["gh"].sizes)
    {'member': 50, 'time': 41, 'level': 10, 'y': 61, 'x': 121}
    """
    if extent not in EXTENTS or members < 1 or not 0 < resolution <= 20:
        raise ValueError(
            f"Give a member or more, a resolution up to 20° and an extent in {list(EXTENTS)}."
        )
    model = _Model(resolution, members, extent, seed)
    longitude, latitude = model.axes()
    start, lead = np.datetime64(START, "ns"), HOURS.astype("m8[h]").astype("m8[ns]")
    coords = {
        "member": np.arange(members),
        "time": start + lead,
        "lead": ("time", lead),
        "start": start,
        "level": ("level", LEVELS, {"units": "hPa", "long_name": "pressure", "positive": "down"}),
        "latitude": ("y", latitude, {"units": "degrees_north"}),
        "longitude": ("x", longitude, {"units": "degrees_east"}),
    }
    variables = {
        name: xr.DataArray(
            xr.Variable(
                ("member", "time", "level", "y", "x"),
                indexing.LazilyIndexedArray(_Values(model, name)),
                {"long_name": long_name, "standard_name": standard_name, "units": units},
            ),
            coords,
        )
        for name, (long_name, standard_name, units) in _VARIABLES.items()
    }
    code = xxhash.xxh64_hexdigest(Path(weather.__file__).read_bytes() + Path(__file__).read_bytes())
    return Ensemble(
        variables,
        identity=f"simulated-{resolution}-{members}-{extent}-{seed}-{code}",
        title=DEMOS["simulated"].title,
        credit="Simulated by EnsembleScope",
        simulated=True,
        runs=[START],
        run=START,
    )


@dataclass(frozen=True)
class _Model:
    resolution: float
    members: int
    extent: str
    seed: int

    def axes(self) -> tuple[Array, Array]:
        west, east, south, north = EXTENTS[self.extent]
        columns, rows = (round(span / self.resolution) for span in (east - west, north - south))
        longitude = np.linspace(west, east, columns + 1)
        return longitude[longitude < 180], np.linspace(south, north, rows + 1)


# Two leads are kept: all levels and variables of a time share one, and pathlines need the next.
@lru_cache(maxsize=2)
def _patterns(model: _Model, hours: float) -> Patterns:
    return Weather(model.members, model.seed).patterns(hours, *model.axes())


class _Values(BackendArray):
    """One variable, computed for the times and levels that are indexed."""

    def __init__(self, model: _Model, name: str) -> None:
        longitude, latitude = model.axes()
        self.model, self.name = model, name
        self.shape = (model.members, HOURS.size, LEVELS.size, latitude.size, longitude.size)
        self.dtype = np.dtype("f4")

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Array:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._compute)

    def _compute(self, key: tuple) -> Array:
        picks = [np.arange(size)[part] for size, part in zip(self.shape, key, strict=True)]
        members, times, levels, rows, columns = (np.atleast_1d(pick) for pick in picks)
        values = np.empty([pick.size for pick in picks], self.dtype)
        for i, time in enumerate(times):
            patterns = _patterns(self.model, float(HOURS[time]))
            for j, level in enumerate(levels):
                field = patterns.field(self.name, level)
                for axis, wanted in enumerate((members, rows, columns)):
                    if not np.array_equal(wanted, np.arange(field.shape[axis])):
                        field = field.take(wanted, axis)
                values[:, i, j] = field
        return values.reshape([pick.size for pick in picks if pick.ndim])
