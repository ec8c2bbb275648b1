"""Many lines as one image, through datashader, and layers of colour merged into one raster."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compute.grid import Floats
from dashboards.colours import rgb

from .paths import joined


def line_counts(
    paths: list[Floats], bounds: tuple[float, float, float, float], shape: tuple[int, int]
) -> NDArray[Any]:
    """How many of the paths cross each pixel."""
    import datashader
    import pandas as pd

    points = pd.DataFrame(
        joined([*paths, np.full((2, 2), np.nan)]), columns=["x", "y"], dtype=float
    )
    canvas = datashader.Canvas(shape[1], shape[0], x_range=bounds[:2], y_range=bounds[2:])
    return canvas.line(points, "x", "y", agg=datashader.count()).to_numpy()


def line_opacity(counts: NDArray[Any], most: float) -> NDArray[np.float32]:
    """From faint for one line to solid for ``most``, on a logarithmic scale."""
    strength = np.log(np.arange(counts.max() + 1).clip(1)) / np.log(max(most, 2))
    table = (0.3 + 0.7 * strength).clip(0, 1).astype(np.float32)
    table[0] = 0
    return table[counts]


def merged(
    layers: Iterable[tuple[str, NDArray[np.float32]]], shape: tuple[int, int]
) -> NDArray[np.uint8]:
    """Layers of (colour, opacity a pixel) as RGBA. They mix by opacity, so none hides another."""
    sums = np.zeros((4, shape[0] * shape[1]), np.float32)
    clear = np.ones(sums.shape[1], np.float32)
    for colour, opacity in layers:
        pixels = np.flatnonzero(opacity > 0.002)
        weights = opacity.ravel()[pixels]
        for total, channel in zip(sums, (*rgb(colour), 1), strict=True):
            total[pixels] += channel * weights
        clear[pixels] *= 1 - weights
    pixels = np.flatnonzero(sums[3])
    rgba = np.zeros((sums.shape[1], 4), np.uint8)
    rgba[pixels, :3] = (sums[:3, pixels] / sums[3, pixels]).T
    rgba[pixels, 3] = 255 * (1 - clear[pixels])
    return rgba.reshape(*shape, 4)
