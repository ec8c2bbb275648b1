"""Fields on a grid, read at the window's pixels: as an image, or as the outline of a band."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compute.cache import cached
from compute.contours import rings_above
from compute.grid import Floats, Grid
from compute.resampling import resample
from dashboards import colours
from dashboards.components.drawing.columns import Columns

from .paths import simplified
from .picture import Band, Shading, Tint, outline
from .window import Window

CLEAR = "#00000000"
_NO_VALUE = 255
_IMAGE_STEP, _BAND_STEP = 1.25, 2.5  # pixels between samples


@dataclass(frozen=True)
class Lattice:
    """Evenly spaced points of the plane, and where on a grid each falls."""

    x: Floats
    y: Floats
    rows: NDArray[np.float32]
    columns: NDArray[np.float32]

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        across, up = (self.x[1] - self.x[0]) / 2, (self.y[1] - self.y[0]) / 2
        return self.x[0] - across, self.x[-1] + across, self.y[0] - up, self.y[-1] + up

    def read(self, values: NDArray[Any], *, smooth: bool = True) -> NDArray[np.float32]:
        return resample(values, self.rows, self.columns, smooth=smooth)


@cached(disk=False)
def shading_columns(shading: Shading, window: Window) -> Columns:
    """One byte a pixel: fine steps to read values from, which the palette groups into colours."""
    lattice = _lattice(shading.grid, window, _IMAGE_STEP, None)
    shades = _NO_VALUE // shading.steps
    count = shades * shading.steps
    step = (shading.high - shading.low) / count or 1.0
    scaled = lattice.read((shading.values - shading.low) / step, smooth=shading.smooth)
    image = np.nan_to_num(scaled.clip(0, count - 1), copy=False, nan=_NO_VALUE).astype(np.uint8)
    alpha = f"{round(255 * shading.opacity):02x}"
    palette = [
        colour + alpha
        for colour in colours.ramp(shading.stops, shading.steps)
        for _ in range(shades)
    ]
    left, right, bottom, top = lattice.bounds
    row = {"image": image, "x": left, "y": bottom, "dw": right - left, "dh": top - bottom}
    row |= {
        "palette": " ".join(palette + [CLEAR] * (256 - count)),
        "low": shading.low,
        "step": step,
        "label": shading.label,
    }
    return {name: [value] for name, value in row.items()}


@cached(disk=False)
def band_outline(band: Band, window: Window) -> Floats:
    """The rings round a band."""
    lattice = _lattice(band.grid, window, _BAND_STEP, None)
    largest = np.finfo(np.float32).max / 4
    inside = lattice.read(np.clip(band.values, -largest, largest))
    if band.upper is not None:
        inside = np.minimum(inside, lattice.read(np.clip(band.upper, -largest, largest)))
    return simplified(rings_above(inside, lattice.x, lattice.y, -1e-30), window)


def tint_opacity(
    tint: Tint, window: Window, bounds: tuple[float, float, float, float]
) -> NDArray[np.float32]:
    """A tint at the pixels of `raster_shape`: NaN off its grid."""
    return _lattice(tint.grid, window, _IMAGE_STEP, bounds).read(
        np.clip(tint.strength, 0, 1) * tint.opacity
    )


def raster_shape(
    window: Window, bounds: tuple[float, float, float, float], step: float = _IMAGE_STEP
) -> tuple[int, int]:
    left, right, bottom, top = bounds
    width, height = np.ceil(np.array([right - left, top - bottom]) / (step * window.pixel_size))
    return max(2, int(height)), max(2, int(width))


def visible_bounds(grid: Grid, window: Window) -> tuple[float, float, float, float]:
    """The part of the window that a grid can cover."""
    projection, box = window.projection, grid.extent
    left, right, bottom, top = window.bounds
    if projection.kind in ("plate", "plane"):
        turns = window.turns(box.west, box.east) or range(1)
        low = np.array([box.west + 360 * turns[0], box.south])
        high = np.array([box.east + 360 * turns[-1], box.north])
    else:
        edge = projection.forward(outline(box, 90))
        if np.isnan(edge).any():
            return window.bounds
        low, high = edge.min(axis=0), edge.max(axis=0)
    cut = max(left, low[0]), min(right, high[0]), max(bottom, low[1]), min(top, high[1])
    return cut if cut[0] < cut[1] and cut[2] < cut[3] else window.bounds


@cached(disk=False)
def _lattice(
    grid: Grid, window: Window, step: float, bounds: tuple[float, float, float, float] | None
) -> Lattice:
    left, right, bottom, top = bounds = bounds or visible_bounds(grid, window)
    height, width = raster_shape(window, bounds, step)
    x = left + (np.arange(width) + 0.5) * (right - left) / width
    y = bottom + (np.arange(height) + 0.5) * (top - bottom) / height
    if grid.regular and window.projection.kind in ("plate", "plane"):
        rows, columns = grid.to_indices(grid.x[0], y)[0][:, None], grid.to_indices(x, grid.y[0])[1]
    else:
        rows, columns = grid.to_indices(*window.projection.inverse(x, y[:, None]))
    spread = (
        np.ascontiguousarray(np.broadcast_to(part, (height, width)), np.float32)
        for part in (rows, columns)
    )
    return Lattice(x, y, *spread)
