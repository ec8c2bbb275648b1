"""The layers of a map or a chart, as plain data.

Points are places on a map, and data coordinates on a chart. A colour is ``"#rrggbb"``, or one of
the theme's from `dashboards.colours`, such as `INK`. Where a type allows one value or a sequence,
the sequence has a value for each item. A layer with a ``label`` gets an entry in the legend.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dashboards.colours import INK
from dashboards.components.caption.picture import Key


@dataclass(frozen=True, eq=False)
class Lines:
    """Paths of (n, 2) points; a row of NaN breaks one.

    With ``members``, a label a path, the lines follow the shared selection and hover, and name
    their member under the pointer. ``density`` draws them as a datashader image, as a map does
    anyway when they are too many.
    """

    paths: Sequence[NDArray[Any]]
    colour: str | Sequence[str] = INK
    _: KW_ONLY
    width: float | Sequence[float] = 1.0
    opacity: float = 1.0
    dashed: bool = False
    members: Sequence[str] = ()
    hover: str | Sequence[str] = ""
    label: str = ""
    density: bool = False


@dataclass(frozen=True, eq=False)
class Areas:
    """Filled polygons of (n, 2) points. A row of NaN starts a ring; a reversed one is a hole."""

    paths: Sequence[NDArray[Any]]
    colour: str | Sequence[str] = INK
    _: KW_ONLY
    opacity: float = 0.3
    outline: float = 0.0
    hover: str | Sequence[str] = ""
    label: str = ""


@dataclass(frozen=True, eq=False)
class Marks:
    """Markers at (n, 2) points. ``marker`` is one of Bokeh's, and ``size`` is in pixels."""

    points: ArrayLike
    colour: str | Sequence[str] = INK
    _: KW_ONLY
    size: float | Sequence[float] = 8.0
    marker: str | Sequence[str] = "circle"
    opacity: float = 1.0
    hollow: bool = False
    members: Sequence[str] = ()
    hover: str | Sequence[str] = ""
    label: str = ""


@dataclass(frozen=True, eq=False)
class Words:
    """Text at (n, 2) points, moved by ``offset`` pixels right and up."""

    points: ArrayLike
    text: str | Sequence[str]
    colour: str | Sequence[str] = INK
    _: KW_ONLY
    anchor: str = "center"  # or "top_left", "center_right" and so on
    offset: tuple[float, float] = (0, 0)
    size: float = 11
    backed: bool = False  # on a patch of the background, to be read over lines


@dataclass(frozen=True, eq=False)
class Cells:
    """Rectangles on a chart, as (n, 4) rows of left, right, bottom and top."""

    bounds: ArrayLike
    colour: str | Sequence[str] = INK
    _: KW_ONLY
    opacity: float = 1.0
    hover: str | Sequence[str] = ""
    label: str = ""


@dataclass(frozen=True, eq=False)
class Raster:
    """An image on a chart: (y, x, 4) uint8, bottom row first, within left, right, bottom, top."""

    rgba: NDArray[np.uint8]
    bounds: tuple[float, float, float, float]


def keys_of(layers: Iterable[Any]) -> tuple[Key, ...]:
    """The legend of the layers that have a label and one colour."""
    keys = []
    for layer in layers:
        if getattr(layer, "label", "") and isinstance(getattr(layer, "colour", None), str):
            shape: Any = "area"
            if isinstance(layer, Lines):
                shape = "dashed" if layer.dashed else "line"
            elif isinstance(layer, Marks):
                shape = {"triangle": "up", "inverted_triangle": "down"}.get(
                    str(layer.marker), "dot"
                )
            opacity = max(0.25, layer.opacity) if shape == "area" else 1.0
            keys.append(Key(layer.label, layer.colour, shape, opacity))
    return tuple(dict.fromkeys(keys))
