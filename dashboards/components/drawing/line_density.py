"""How many lines cross each pixel, by datashader.

`datashader.Canvas.line` compiles for ten seconds in every process, as it builds its code at run
time. So its segment drawer is called from a kernel of ours, which is compiled once a machine.
"""

from __future__ import annotations

import functools
import logging
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compute.backend import arithmetic, kernel, numba
from compute.grid import Floats

from .wire import Bounds

_log = logging.getLogger("ensemblescope")


def line_counts(points: Floats, bounds: Bounds, shape: tuple[int, int]) -> NDArray[np.uint32]:
    """``points`` are (n, 2), with a row of NaN between two lines. The bottom row comes first."""
    if not _drawer_is_there():
        return by_canvas(points, bounds, shape)
    counts = np.zeros(shape, np.uint32)
    _count(np.ascontiguousarray(points, float), np.array(bounds, float), counts)
    return counts


def by_canvas(points: Floats, bounds: Bounds, shape: tuple[int, int]) -> NDArray[np.uint32]:
    import datashader
    import pandas as pd

    table = pd.DataFrame(np.vstack([points, np.full((2, 2), np.nan)]), columns=["x", "y"])
    canvas = datashader.Canvas(shape[1], shape[0], x_range=bounds[:2], y_range=bounds[2:])
    return canvas.line(table, "x", "y", agg=datashader.count()).to_numpy()


@functools.cache
def _drawer_is_there() -> bool:
    try:
        _count(np.zeros((0, 2)), np.array([0.0, 1, 0, 1]), np.zeros((1, 1), np.uint32))
    except (ImportError, TypeError, numba.TypingError) as error:
        _log.warning("This datashader is not the one we know, so it compiles anew: %s", error)
        return False
    return True


@kernel
def _count(points: Any, bounds: Any, counts: Any) -> None:
    left, right, bottom, top = bounds
    across, up = counts.shape[1] / (right - left), counts.shape[0] / (top - bottom)
    scales, edges = (across, -left * across, up, -bottom * up), (left, right, bottom, top)
    for index in range(len(points) - 1):
        first = index == 0 or np.isnan(points[index - 1, 0] + points[index - 1, 1])
        ends = (points[index, 0], points[index + 1, 0], points[index, 1], points[index + 1, 1])
        _draw_segment(scales, edges, first, ends, counts)


def _draw_segment(scales: Any, edges: Any, first: Any, ends: Any, counts: Any) -> None:
    raise NotImplementedError("This is for kernels alone.")


@numba.extending.overload(_draw_segment)
def _from_datashader(scales: Any, edges: Any, first: Any, ends: Any, counts: Any) -> Any:
    """Numba calls this only when it compiles."""
    from datashader.glyphs.line import _build_draw_segment, _build_map_onto_pixel_for_line
    from datashader.macros import expand_varargs

    @arithmetic  # a compiled function as an argument would keep the kernel out of the cache
    def add(_line: int, column: int, row: int, counts: Any) -> None:
        counts[row, column] += 1

    linear = numba.njit(lambda value: value)
    to_pixel = _build_map_onto_pixel_for_line(linear, linear, False)
    draw = _build_draw_segment(add, to_pixel, expand_varargs(1), 0, True)

    def call(scales: Any, edges: Any, first: Any, ends: Any, counts: Any) -> None:
        draw(0, *scales, *edges, first, False, *ends, 0.0, 0.0, None, counts)

    return call
