"""A 3D scene as plain data."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass

from numpy.typing import NDArray

from .axis import Axis
from .layers import ClassifiedVolume, ColourScale, Layer, Lines, Markers, Mesh, Volume

__all__ = [
    "Axis",
    "ClassifiedVolume",
    "ColourScale",
    "Layer",
    "Lines",
    "Markers",
    "Mesh",
    "Pick",
    "ScenePicture",
    "Volume",
]

MOST_VOLUMES = 8
"""In one pane: each takes a texture unit, and a look-up at every step of every ray."""


@dataclass(frozen=True, eq=False)
class ScenePicture:
    """Layers in a box. Build it off the event loop: it packs its arrays for the browser.

    A layer object that is used again in the next picture is neither packed nor sent again.

    panes: the titles of views side by side, which share the box and the camera.
    legend: (text, colour) swatches. Colour scales with a label add their own bars.
    height: of the box, as a share of its longer side. By default the axes' true proportions,
        or 0.35 on the globe. The viewer can stretch it.
    coastlines: (n, 2) on the floor, NaN between lines. Axes of longitude and latitude bring
        their own.
    opacity: the volumes' curve, as (share of the colour scale, opacity) points. The viewer can
        edit it, and can cut the volumes with a slice.
    note: a sentence over the scene, such as why it is empty.
    """

    x: Axis
    y: Axis
    z: Axis
    layers: tuple[Layer, ...] = ()
    _: KW_ONLY
    title: str = ""
    subtitle: str = ""
    panes: tuple[str, ...] = ("",)
    legend: tuple[tuple[str, str], ...] = ()
    height: float | None = None
    coastlines: NDArray | None = None
    opacity: tuple[tuple[float, float], ...] = ((0.0, 0.0), (0.3, 0.2), (1.0, 0.9))
    note: str = ""


@dataclass(frozen=True)
class Pick:
    """A click on the layer with this `key`: its nearest vertex (−1 in a volume), and where."""

    key: str
    vertex: int
    position: tuple[float, float, float]
    pane: int = 0
