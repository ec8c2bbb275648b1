"""The part of the plane that is drawn, and how finely: this, not the grid, bounds what is sent."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from compute.grid import Floats

from .projection import Projection

_MARGIN = 0.12  # drawn beyond each edge of the screen, so that a small pan needs nothing new
_USUAL_SCREEN = (1200, 680)
_MOST_PIXELS = 3000


@dataclass(frozen=True)
class Window:
    """A rectangle of a projection's plane, and the height of a pixel in it."""

    projection: Projection
    home: tuple[float, float, float, float]
    left: float
    right: float
    bottom: float
    top: float
    pixel: float

    @classmethod
    def at_home(cls, projection: Projection, home: tuple[float, float, float, float]) -> Window:
        """What to draw before the browser has said how large the map is."""
        left, right, bottom, top = home
        width, height = _USUAL_SCREEN
        pixel = max((right - left) / width / projection.aspect, (top - bottom) / height)
        x, y = (left + right) / 2, (bottom + top) / 2
        across, up = 0.55 * pixel * projection.aspect * width, 0.62 * pixel * height
        return cls(projection, home, x - across, x + across, y - up, y + up, pixel).with_margin()

    def seeing(self, left: float, right: float, bottom: float, top: float, height: float) -> Window:
        """This window if it serves a screen that shows the rectangle, or else one that does."""
        if not (right > left and top > bottom and height >= 1):
            return self
        pixel = max(
            (top - bottom) / min(height, _MOST_PIXELS),
            (right - left) / self.projection.aspect / _MOST_PIXELS,
        )
        covered = (
            self.left <= left and right <= self.right and self.bottom <= bottom and top <= self.top
        )
        if covered and 0.7 < pixel / self.pixel < 2.5:
            return self
        return Window(self.projection, self.home, left, right, bottom, top, pixel).with_margin()

    def with_margin(self) -> Window:
        across, up = _MARGIN * (self.right - self.left), _MARGIN * (self.top - self.bottom)
        edges = self.left - across, self.right + across, self.bottom - up, self.top + up
        return Window(self.projection, self.home, *edges, self.pixel)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return self.left, self.right, self.bottom, self.top

    @property
    def pixel_size(self) -> Floats:
        return np.array([self.pixel * self.projection.aspect, self.pixel])

    def turns(self, west: float, east: float) -> range:
        """The multiples of 360° that bring a span into view. Only plate carrée has any but 0."""
        if self.projection.kind != "plate":
            return range(1)
        first, last = (
            int(np.ceil((self.left - east) / 360)),
            int(np.floor((self.right - west) / 360)),
        )
        return range(max(first, -4), min(last, 4) + 1)
