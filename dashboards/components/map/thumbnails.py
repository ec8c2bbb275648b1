"""Small maps as plain data for SVG: a frame with its coasts, and images and paths for it."""

from __future__ import annotations

import base64
import io
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from compute.grid import Box, Grid

from .coastlines import coastlines
from .fields import shading_columns
from .paths import fit_path
from .picture import MapPicture, Shading
from .projection import Projection
from .window import Window

_UNITS_A_PIXEL = 4  # paths are in whole units, which keeps them short
_DETAILED_BELOW = 40  # degrees of longitude


class Frame:
    """The region, or else the whole grid, in about ``pixels`` along its longer side."""

    def __init__(self, grid: Grid, box: Box | None, projection: str, pixels: int) -> None:
        picture = MapPicture(grid, focus=box)
        plane = Projection.of(picture, projection)
        left, right, bottom, top = home = plane.home(picture)
        pixel = max((right - left) / plane.aspect, top - bottom) / pixels
        self._window = Window(plane, home, left, right, bottom, top, pixel)
        self._corner = np.array([left, top])
        self._scale = _UNITS_A_PIXEL / self._window.pixel_size * (1, -1)
        width, height = self._units((right, bottom)).tolist()
        detailed = (box or grid.extent).width < _DETAILED_BELOW
        coasts = self.path(coastlines(detailed)) if grid.on_globe else ""
        self.outline = {"width": width, "height": height, "coasts": coasts}

    def path(self, places: ArrayLike) -> str:
        """A path of places as the ``d`` of an SVG path."""
        points = self._units(fit_path(places, self._window))
        known = np.isfinite(points).all(axis=1)
        starts = ~np.append(False, known)[:-1]
        whole = points[known].round().astype(int).tolist()
        moves = zip(starts[known].tolist(), whole, strict=True)
        return "".join(f"{'M' if start else ' '}{x} {y}" for start, (x, y) in moves)

    def image(self, shading: Shading) -> dict[str, Any]:
        """A field as the attributes of an SVG image."""
        cell = {name: values[0] for name, values in shading_columns(shading, self._window).items()}
        image = Image.fromarray(cell["image"][::-1])
        image.putpalette(bytes.fromhex(cell["palette"].replace("#", "")), "RGBA")
        file = io.BytesIO()
        # Without the finer shades within each colour, the file is a fraction of the size.
        image.convert("RGBA").quantize(shading.steps + 1).save(file, "PNG")
        x, y = self._units((cell["x"], cell["y"] + cell["dh"])).tolist()
        width, height = np.abs(self._scale * (cell["dw"], cell["dh"])).tolist()
        address = f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
        return {"href": address, "x": x, "y": y, "width": width, "height": height}

    def _units(self, points: ArrayLike) -> Any:
        return (np.asarray(points) - self._corner) * self._scale
