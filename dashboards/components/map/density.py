"""Many lines as one image, through datashader, and layers of colour merged into one raster."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compute.backend import kernel
from compute.grid import Floats
from dashboards.colours import rgb
from dashboards.components.drawing import line_density

from .paths import joined


def line_counts(
    paths: list[Floats], bounds: tuple[float, float, float, float], shape: tuple[int, int]
) -> NDArray[Any]:
    """How many of the paths cross each pixel."""
    return line_density.line_counts(joined(paths), bounds, shape)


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
    pixels = np.zeros((shape[0] * shape[1], 5), np.float32)
    for colour, opacity in layers:
        _add(
            np.ascontiguousarray(opacity, np.float32).ravel(), np.array(rgb(colour), float), pixels
        )
    return _finished(pixels).reshape(*shape, 4)


@kernel
def _add(opacity: Any, colour: Any, pixels: Any) -> None:
    """A pixel holds three weighted sums of colour, the sum of the weights, and its opacity."""
    for index in range(len(opacity)):
        if opacity[index] > 0.002:  # NaN is not
            weight = min(opacity[index], 1.0)
            for channel in range(3):
                pixels[index, channel] += weight * colour[channel]
            pixels[index, 3] += weight
            pixels[index, 4] += weight * (1 - pixels[index, 4])


@kernel
def _finished(pixels: Any) -> Any:
    rgba = np.zeros((len(pixels), 4), np.uint8)
    for index in range(len(pixels)):
        if pixels[index, 3] > 0:
            for channel in range(3):
                rgba[index, channel] = min(pixels[index, channel] / pixels[index, 3], 255)
            rgba[index, 3] = 255 * pixels[index, 4]
    return rgba
