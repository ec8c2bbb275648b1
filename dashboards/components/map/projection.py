"""From places to the plane of the screen, and back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from compute.grid import Box, Floats, Grid, to_projection

from .picture import MapPicture, outline

_POLAR_EDGE = 15.0  # degrees of latitude at which a polar map opens
_POLAR_LIMIT = -50.0  # and beyond which it draws nothing


@dataclass(frozen=True)
class Projection:
    """``kind`` is "plane", "plate", "north", "south" or "own".

    Plate carrée repeats every 360°, so a map in it has no seam and pans round the globe. ``aspect``
    narrows its degrees of longitude, to give true shapes at the middle of a regional map.
    """

    kind: str
    meridian: float = 0.0
    aspect: float = 1.0
    crs: str = ""

    @classmethod
    def of(cls, picture: MapPicture, wanted: str) -> Projection:
        if not picture.on_globe:
            return cls("plane")
        box = extent_of(picture)
        middle = 0.0 if box.width >= 359 else box.west + box.width / 2
        crs = picture.domain.crs if isinstance(picture.domain, Grid) else None
        if wanted == "own" and crs:
            return cls("own", middle, crs=crs)
        if wanted in ("north", "south"):
            return cls(wanted, middle)
        latitude = min(abs(box.south + box.north) / 2, 60) if box.width < 200 else 0
        return cls("plate", middle, 1 / np.cos(np.radians(5 * round(latitude / 5))))

    def forward(self, places: ArrayLike) -> Floats:
        """(..., 2) places as points of the plane: NaN where the projection has none."""
        points = np.asarray(places, float)
        x, y = points[..., 0], points[..., 1]
        if self.kind in ("north", "south"):
            sign = 1 if self.kind == "north" else -1
            radius = np.where(
                sign * y >= _POLAR_LIMIT, np.tan(np.radians(45 - sign * y / 2)), np.nan
            )
            angle = np.radians(x - self.meridian)
            return np.stack([radius * np.sin(angle), -sign * radius * np.cos(angle)], axis=-1)
        if self.kind == "own":
            # The far side of the globe, where a conic projection is cut open, is left out.
            near = (np.abs((x - self.meridian + 180) % 360 - 180) < 150) | (np.abs(y) > 60)
            points = np.stack(to_projection(self.crs).transform(x, y), axis=-1)
            return np.where(np.isfinite(points) & near[..., None], points, np.nan)
        return points

    def inverse(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        if self.kind in ("north", "south"):
            sign = 1 if self.kind == "north" else -1
            latitude = sign * (90 - 2 * np.degrees(np.arctan(np.hypot(x, y))))
            return self.meridian + np.degrees(np.arctan2(x, -sign * y)), latitude
        if self.kind == "own":
            places = np.array(to_projection(self.crs).transform(x, y, direction="INVERSE"))
            longitude, latitude = np.where(np.isfinite(places), places, np.nan)
            return longitude, latitude
        return x, y

    def place(self, x: float, y: float) -> tuple[float, float]:
        """The place of one point, with a longitude from −180° to 180°."""
        across, up = map(float, self.inverse(x, y))
        return (across, up) if self.kind == "plane" else ((across + 180) % 360 - 180, up)

    def box(self, left: float, right: float, bottom: float, top: float) -> Box:
        """The smallest box of places round a rectangle of the plane."""
        if self.kind == "plane":
            return Box(left, right, bottom, top)
        longitude, latitude = self.inverse(*outline(Box(left, right, bottom, top)).T)
        known = np.isfinite(longitude + latitude)
        if not known.any():
            return Box(-180, 180, -90, 90)
        longitude, latitude = np.unwrap(longitude[known], period=360), latitude[known].clip(-90, 90)
        south, north = float(latitude.min()), float(latitude.max())
        if abs(longitude[-1] - longitude[0]) > 180:  # the rectangle holds a pole
            return Box(-180, 180, *((south, 90) if north > -south else (-90, north)))
        west = (float(longitude.min()) + 180) % 360 - 180
        return Box(west, west + min(360, float(np.ptp(longitude))), south, north)

    def home(self, picture: MapPicture) -> tuple[float, float, float, float]:
        """The rectangle that a picture opens on: left, right, bottom, top."""
        box = picture.focus or extent_of(picture)
        domain = picture.domain
        if (
            picture.focus is None
            and isinstance(domain, Grid)
            and self.kind != "plate"
            and not domain.regular
        ):
            places = np.stack(domain.places, axis=-1)[:: max(1, domain.shape[0] // 50)].reshape(
                -1, 2
            )
        else:
            places = outline(box)
        if self.kind in ("north", "south"):
            sign = 1 if self.kind == "north" else -1
            edge = (
                _POLAR_EDGE if (sign * places[:, 1]).max() > 2 * _POLAR_EDGE else _POLAR_LIMIT + 5
            )
            places = np.column_stack([places[:, 0], sign * np.maximum(sign * places[:, 1], edge)])
        points = self.forward(places)
        low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
        room = np.where(high > low, 0, max(np.max(high - low) / 2, 0.5))
        return low[0] - room[0], high[0] + room[0], low[1] - room[1], high[1] + room[1]


def extent_of(picture: MapPicture) -> Box:
    return picture.domain if isinstance(picture.domain, Box) else picture.domain.extent
