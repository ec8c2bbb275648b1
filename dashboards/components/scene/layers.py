"""What can stand in a scene. Positions are (x, y, z) in the units of the scene's axes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class ColourScale:
    """`palette` (CSS colours, evenly spaced) from `low` to `high`. A label gives it a legend."""

    palette: Sequence[str]
    low: float
    high: float
    label: str = ""


@dataclass(frozen=True, eq=False)
class Layer:
    """`key` comes back in a pick, `label` shows on hover; `pane=None` draws it in every pane."""

    _: KW_ONLY
    key: str = ""
    label: str = ""
    pane: int | None = None


@dataclass(frozen=True, eq=False)
class Mesh(Layer):
    """Triangles in one colour, or coloured through `scale` by `values`, one a vertex."""

    vertices: NDArray
    triangles: NDArray
    colour: str = "#8fa8c8"
    opacity: float = 1.0
    values: NDArray | None = None
    scale: ColourScale | None = None


@dataclass(frozen=True, eq=False)
class Lines(Layer):
    """`points` is (line, vertex, 3), or (vertex, 3) with rows of NaN between the lines.

    `width` is in pixels; from 3 up, a line is shaded as a tube. A pick counts vertices
    through all the lines.
    """

    points: NDArray
    colour: str = "#8fa8c8"
    width: float = 1.5
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Markers(Layer):
    """Balls of `size` pixels at `points` (n, 3)."""

    points: NDArray
    colour: str = "#e69f00"
    size: float = 12.0


@dataclass(frozen=True, eq=False)
class Volume(Layer):
    """`values` (z, y, x) at the coordinates `x`, `y`, `z`, which may be uneven or descending.

    The scene's opacity curve runs from `scale.low` to `scale.high`. NaN and values at or
    below `scale.low` are clear. A palette of one colour gives shades of that colour.
    """

    values: NDArray
    x: ArrayLike
    y: ArrayLike
    z: ArrayLike
    scale: ColourScale


@dataclass(frozen=True, eq=False)
class ClassifiedVolume(Layer):
    """`colours` (z, y, x, 4) holds each point's red, green, blue and opacity: uint8, or 0 to 1."""

    colours: NDArray
    x: ArrayLike
    y: ArrayLike
    z: ArrayLike
