"""The geometry of a horizontal grid: where its points are, and how much area each stands for.

A *place* is (longitude, latitude) in degrees on the globe, and (x, y) in the plane.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    import xarray as xr

EARTH_RADIUS = 6_371_229.0  # metres, as in GRIB

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Box:
    """A region between two meridians and two parallels, or a rectangle in the plane.

    A box runs east from ``west``, so 170 to −170 and 170 to 190 both cross the date line.
    """

    west: float
    east: float
    south: float
    north: float

    @classmethod
    def of(cls, given: BoxLike) -> Box:
        """A box, from one or from its four numbers."""
        if isinstance(given, Box):
            return given
        try:
            sides = np.asarray(given, float)
        except (TypeError, ValueError):
            sides = np.empty(0)
        if sides.shape != (4,) or not np.isfinite(sides).all() or sides[2] > sides[3]:
            raise ValueError(f"A box is (west, east, south, north), not {given!r}.")
        return cls(*sides.tolist())

    @property
    def width(self) -> float:
        return self.east - self.west if self.east >= self.west else (self.east - self.west) % 360

    def holds(self, x: ArrayLike, y: ArrayLike, *, on_globe: bool) -> NDArray[np.bool_]:
        """Whether each place is in the box, its edges included."""
        slack = 1e-9 * max(self.width, self.north - self.south)
        along = np.asarray(x) - self.west + slack
        if on_globe:
            along = along % 360
        y = np.asarray(y)
        between = (y >= self.south - slack) & (y <= self.north + slack)
        return (along >= 0) & (along <= self.width + 2 * slack) & between


BoxLike: TypeAlias = Box | Sequence[float]


@dataclass(frozen=True, eq=False)
class Grid:
    """The places of a field's rows and columns.

    ``x`` and ``y`` are 1D on a regular grid (on the globe or in the plane), and 2D longitudes and
    latitudes on a projected or curvilinear one. A projected grid also has a ``crs``, and its axes
    in that projection.
    """

    x: Floats
    y: Floats
    on_globe: bool = False
    crs: str | None = None
    projected_axes: tuple[Floats, Floats] | None = None

    @classmethod
    def of_shape(cls, rows: int, columns: int) -> Grid:
        """A plane of unit squares."""
        return cls(np.arange(columns, dtype=float), np.arange(rows, dtype=float))

    @classmethod
    def of(cls, field: xr.DataArray) -> Grid:
        """The grid of a DataArray's last two dimensions."""
        down, across = field.dims[-2:]

        def axis(dimension: Any) -> Floats:
            values = field[dimension].to_numpy()
            numeric = values.dtype.kind in "fiu"
            return values.astype(float) if numeric else np.arange(len(values), dtype=float)

        names = next((pair for pair in _PLACE_NAMES if set(pair) <= set(field.coords)), None)
        if names is None:
            return cls(axis(across), axis(down))
        longitude, latitude = (field[name] for name in names)
        if longitude.dims == (across,) and latitude.dims == (down,):
            unwrapped = np.unwrap(longitude.to_numpy().astype(float), period=360)
            return cls(unwrapped, latitude.to_numpy().astype(float), on_globe=True)
        x, y = (
            part.variable.set_dims({down: field.sizes[down], across: field.sizes[across]})
            .to_numpy()
            .astype(float)
            for part in (longitude, latitude)
        )
        crs = field.attrs.get("crs") if {down, across} <= set(field.coords) else None
        return cls(x, y, True, crs, (axis(across), axis(down)) if crs else None)

    @property
    def regular(self) -> bool:
        """Whether ``x`` and ``y`` are 1D axes. Their steps may still be uneven."""
        return self.x.ndim == 1

    @property
    def shape(self) -> tuple[int, int]:
        return (len(self.y), len(self.x)) if self.regular else (self.x.shape[0], self.x.shape[1])

    @cached_property
    def wraps(self) -> bool:
        """Whether the last column is followed by the first, once round the globe."""
        if not self.on_globe or self.shape[1] < 3:
            return False
        if self.regular:
            step = abs(self.x[-1] - self.x[0]) / (len(self.x) - 1)
            return bool(abs(step * len(self.x) - 360) < step / 4)
        first, second, last = (unit_vectors(self.x[:, k], self.y[:, k]) for k in (0, 1, -1))
        gap, step = (np.median(np.linalg.norm(first - other, axis=-1)) for other in (last, second))
        return bool(0.5 * step < gap < 1.5 * step)

    @cached_property
    def places(self) -> tuple[Floats, Floats]:
        """The place of every point, as two 2D arrays."""
        if not self.regular:
            return self.x, self.y
        return np.broadcast_to(self.x, self.shape), np.broadcast_to(self.y[:, None], self.shape)

    @cached_property
    def positions(self) -> Floats:
        """Every point where distance is distance: (y, x, 3) metres, or (y, x, 2) in the plane."""
        if self.on_globe:
            return EARTH_RADIUS * unit_vectors(*self.places)
        return np.stack(self.places, axis=-1)

    @cached_property
    def areas(self) -> Floats:
        """The area that each point stands for: square metres on the globe."""
        if not self.regular:
            down, across = (_gradient(self.positions, axis) for axis in (0, 1))
            return np.nan_to_num(np.linalg.norm(np.cross(down, across), axis=-1))
        width, height = np.abs(_gradient(self.x, 0)), np.abs(_gradient(self.y, 0))
        if not self.on_globe:
            return np.outer(height, width)
        # The exact area of each band, which is in proportion to cos(latitude) except at a pole.
        north, south = (
            np.radians(np.clip(self.y + side * height / 2, -90, 90)) for side in (1, -1)
        )
        return EARTH_RADIUS**2 * np.outer(np.sin(north) - np.sin(south), np.radians(width))

    @cached_property
    def extent(self) -> Box:
        """The smallest box that holds the grid."""
        south, north = float(np.nanmin(self.y)), float(np.nanmax(self.y))
        if self.regular:
            west = float(self.x.min())
            return Box(west, west + 360 if self.wraps else float(self.x.max()), south, north)
        # The grid spans what the widest gap between its longitudes leaves.
        longitudes = np.unique((self.x[np.isfinite(self.x)] + 180) % 360 - 180)
        gaps = np.diff(longitudes, append=longitudes[0] + 360)
        if self.wraps or gaps.max() < 5:
            return Box(-180.0, 180.0, south, north)
        west = float(longitudes[(gaps.argmax() + 1) % len(longitudes)])
        return Box(west, west + 360 - float(gaps.max()), south, north)

    @cached_property
    def cell(self) -> tuple[float, float]:
        """The width and height of a typical cell, in the units of places."""
        if self.regular:
            width, height = (np.median(np.abs(_gradient(axis, 0))) for axis in (self.x, self.y))
            return float(width), float(height)
        height = np.degrees(np.sqrt(np.median(self.areas)) / EARTH_RADIUS)
        return float(height / np.cos(np.radians(np.nanmedian(np.abs(self.y))))), float(height)

    def stride_for(self, excess: float) -> int:
        """Every how many rows and columns to take for so many times fewer points, or more.

        A grid that goes round the globe should still close.
        """
        least = int(np.ceil(np.sqrt(excess)))
        closing = (n for n in range(least, 2 * least + 1) if self.shape[1] % n == 0)
        return next(closing, least) if self.wraps else least

    def mask(self, box: BoxLike | None) -> NDArray[np.bool_]:
        """Which points lie in the box: all of them, where there is no box."""
        if box is None:
            return np.ones(self.shape, bool)
        box = Box.of(box)
        x, y = (self.x, self.y[:, None]) if self.regular else self.places
        return box.holds(x, y, on_globe=self.on_globe)

    def to_places(self, rows: ArrayLike, columns: ArrayLike) -> tuple[Floats, Floats]:
        """The places at fractional indices. Where the grid wraps, columns run one past the last."""
        rows, columns = np.asarray(rows, float), np.asarray(columns, float)
        if self.regular:
            x = self._closed_x
            return np.interp(columns, np.arange(len(x)), x), np.interp(
                rows, np.arange(len(self.y)), self.y
            )
        vectors = np.moveaxis(self.positions, -1, 0)
        east, north, up = self.interpolate(vectors, rows, columns)
        return np.degrees(np.arctan2(north, east)), np.degrees(
            np.arctan2(up, np.hypot(east, north))
        )

    def to_indices(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """The fractional (rows, columns) of places: NaN outside the grid."""
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        if self.regular:
            if self.on_globe:
                west = self._closed_x.min() - 1e-9
                x = west + (x - west) % 360
            rows, columns = _index_on(self.y, y), _index_on(self._closed_x, x)
        elif self.projected_axes is not None:
            transformer = to_projection(self.crs)
            across, down = transformer.transform(x, y)
            if transformer.target_crs.is_geographic:  # a rotated pole
                west = self.projected_axes[0].min() - 1e-9
                across = west + (np.asarray(across) - west) % 360
            rows = _index_on(self.projected_axes[1], down)
            columns = _index_on(self.projected_axes[0], across)
        else:
            rows, columns = self._search(x, y)
        outside = np.isnan(rows) | np.isnan(columns)
        return np.where(outside, np.nan, rows), np.where(outside, np.nan, columns)

    def interpolate(
        self, values: NDArray[Any], rows: ArrayLike, columns: ArrayLike
    ) -> NDArray[Any]:
        """``values[..., y, x]`` at fractional indices, bilinearly: NaN where an index is NaN."""
        rows, columns = np.broadcast_arrays(np.asarray(rows, float), np.asarray(columns, float))
        height, width = self.shape
        row = np.clip(np.nan_to_num(rows), 0, height - 1).astype(np.intp)
        column = np.clip(np.nan_to_num(columns), 0, width - 1).astype(np.intp)
        down, across = rows - row, columns - column
        # A neighbour with no weight is not read, so that a masked one does not spread its NaN.
        below = np.minimum(row + (down > 0), height - 1)
        beside = column + (across > 0)
        beside = beside % width if self.wraps else np.minimum(beside, width - 1)
        top = values[..., row, column] * (1 - across) + values[..., row, beside] * across
        bottom = values[..., below, column] * (1 - across) + values[..., below, beside] * across
        return top * (1 - down) + bottom * down

    @cached_property
    def _closed_x(self) -> Floats:
        turn = 360 * np.sign(self.x[-1] - self.x[0])
        return np.append(self.x, self.x[0] + turn) if self.wraps else self.x

    @cached_property
    def _nearest(self) -> tuple[Any, NDArray[np.intp]]:
        from scipy.spatial import KDTree

        points = self.positions.reshape(-1, 3)
        known = np.flatnonzero(np.isfinite(points).all(axis=1))
        return KDTree(points[known]), known

    def _search(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Indices on a curvilinear grid: the nearest point, then a step in its tangent plane."""
        tree, known = self._nearest
        wanted = EARTH_RADIUS * unit_vectors(x, y)
        reach = 2 * np.sqrt(self.areas.max())
        distance, found = tree.query(np.nan_to_num(wanted), distance_upper_bound=reach)
        row, column = np.divmod(known[np.minimum(found, len(known) - 1)], self.shape[1])
        down, across = (_gradient(self.positions, axis)[row, column] for axis in (0, 1))
        offset = wanted - self.positions[row, column]
        normal = np.cross(down, across)
        with np.errstate(invalid="ignore", divide="ignore"):
            normal /= np.vecdot(normal, normal)[..., None]
        rows = row + np.vecdot(np.cross(offset, across), normal)
        columns = column + np.vecdot(np.cross(down, offset), normal)
        last_row, last_column = self.shape[0] - 1, self.shape[1] - (not self.wraps)
        if self.wraps:
            columns %= self.shape[1]
        inside = np.isfinite(distance) & (np.abs(rows - last_row / 2) <= last_row / 2 + 1e-6)
        inside &= np.abs(columns - last_column / 2) <= last_column / 2 + 1e-6
        return np.where(inside, np.clip(rows, 0, last_row), np.nan), np.clip(
            columns, 0, last_column
        )


_PLACE_NAMES = (("longitude", "latitude"), ("lon", "lat"))


@lru_cache(32)
def to_projection(text: str) -> Any:
    """The pyproj transformer from places to a projection, on that projection's own earth."""
    import pyproj

    crs = pyproj.CRS(text)
    earth = crs.source_crs if crs.is_derived else crs.geodetic_crs
    return pyproj.Transformer.from_crs(earth, crs, always_xy=True)


def unit_vectors(longitude: ArrayLike, latitude: ArrayLike) -> Floats:
    """Places on the globe as points on the unit sphere, along a new last axis."""
    east, north = np.radians(longitude), np.radians(latitude)
    out = np.cos(north)
    return np.stack(np.broadcast_arrays(out * np.cos(east), out * np.sin(east), np.sin(north)), -1)


def _gradient(values: Floats, axis: int) -> Floats:
    return np.gradient(values, axis=axis) if values.shape[axis] > 1 else np.ones_like(values)


def _index_on(axis: Floats, values: ArrayLike) -> Floats:
    order = np.argsort(axis)
    low, high = axis[order[0]], axis[order[-1]]
    within = np.abs(np.asarray(values) - (low + high) / 2) <= (high - low) * (0.5 + 1e-7)
    return np.where(
        within, np.interp(np.asarray(values, float), axis[order], order.astype(float)), np.nan
    )
