"""A 3D scene as plain data."""

from __future__ import annotations

import json
import math
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashboards.components.caption.picture import Caption

from .axis import Axis
from .layers import ClassifiedVolume, ColourScale, Layer, Lines, Markers, Mesh, Volume
from .packing import Packed, pack_coastlines, pack_floor, pack_layer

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

MOST_TRIANGLES = 800_000
"""Past this, meshes are thinned for display, and the scene says so."""


@dataclass(frozen=True, eq=False)
class ScenePicture:
    """Layers in a box. Build it off the event loop: it packs its arrays for the browser.

    A mesh or a volume that an earlier picture held is neither packed nor sent again.

    title, subtitle: for the card round the view, and for a saved image.
    panes: the titles of views side by side, which share the box and the camera.
    legend: (text, colour) swatches. Colour scales with a label add their own bars.
    height: of the box, as a share of its longer side. By default the axes' true proportions,
        or 0.35 on the globe. The viewer can stretch it.
    coastlines: (n, 2) on the floor, NaN between lines. Axes of longitude and latitude bring
        their own.
    opacity: the volumes' curve, as (share of the colour scale, opacity) points. The viewer can
        edit it.
    slice: the cut through the volumes to open with, as (0 to 2 for x to z, share of that axis).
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
    slice: tuple[int, float] | None = None
    note: str = ""
    description: str = field(init=False, repr=False)
    """All but the arrays, as JSON."""
    caption: Caption = field(init=False, repr=False)
    blobs: dict[str, bytes] = field(init=False, repr=False)
    _drawn: tuple[Packed, ...] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        triangles = sum(len(layer.triangles) for layer in self.layers if isinstance(layer, Mesh))
        thinning = 2 ** math.ceil(math.log2(max(triangles / MOST_TRIANGLES, 1)))
        packed = (pack_layer(layer, (self.x, self.y, self.z), thinning) for layer in self.layers)
        drawn = tuple(layer for layer in packed if layer)
        self._check_panes([layer.description for layer in drawn])
        floor = self._floor()
        remark = "Surfaces are simplified for display." if thinning > 1 else ""
        description = {
            "axes": [_described(axis) for axis in (self.x, self.y, self.z)],
            "size": self._size(),
            "layers": [layer.description for layer in drawn],
            "floor": floor.description or None,
            "title": self.title,
            "subtitle": self.subtitle,
            "panes": self.panes,
            "legend": self.legend,
            "opacity": [[float(share), float(opacity)] for share, opacity in self.opacity],
            "slice": self.slice and {"axis": int(self.slice[0]), "share": float(self.slice[1])},
            "note": "" if drawn else self.note,
        }
        blobs = {key: blob for part in (*drawn, floor) for key, blob in part.blobs.items()}
        object.__setattr__(self, "description", json.dumps(description, allow_nan=False))
        note = f"{self.note} {remark}".strip() if drawn else ""
        object.__setattr__(self, "caption", Caption(self.title, self.subtitle, note=note))
        object.__setattr__(self, "blobs", blobs)
        object.__setattr__(self, "_drawn", drawn)

    def pick(self, layer: int, vertex: int, shares: list[float], pane: int) -> Pick:
        """What the browser found in the `layer`th of the layers that have something to draw."""
        drawn = self._drawn[layer]
        if drawn.source_vertices is not None:
            vertex = drawn.source_vertices[vertex]
        x, y, z = map(Axis.value, (self.x, self.y, self.z), shares)
        return Pick(drawn.description["key"], int(vertex), (x, y, z), int(pane))

    @property
    def _on_globe(self) -> bool:
        return (self.x.kind, self.y.kind) == ("longitude", "latitude")

    def _floor(self) -> Packed:
        if self.coastlines is not None:
            return pack_floor(np.asarray(self.coastlines), self.x, self.y)
        return pack_coastlines(self.x, self.y) if self._on_globe else Packed()

    def _size(self) -> list[float]:
        width, depth, height = (abs(float(a.end - a.start)) for a in (self.x, self.y, self.z))
        if self._on_globe:
            width *= max(math.cos(math.radians((self.y.start + self.y.end) / 2)), 0.3)
        longer = max(width, depth)
        share = self.height or (0.35 if self._on_globe else min(max(height / longer, 0.1), 10))
        return [max(width / longer, 0.1), max(depth / longer, 0.1), float(share)]

    def _check_panes(self, layers: list[dict[str, Any]]) -> None:
        if any(layer["pane"] not in (None, *range(len(self.panes))) for layer in layers):
            raise ValueError(f"A layer names a pane that is not among the {len(self.panes)}.")
        panes = [layer["pane"] for layer in layers if layer["kind"] == "volume"]
        most = panes.count(None) + max(map(panes.count, range(len(self.panes))))
        if most > MOST_VOLUMES:
            raise ValueError(f"A view shows up to {MOST_VOLUMES} volumes at once, not {most}.")


def _described(axis: Axis) -> dict[str, Any]:
    ticks = [(float(axis.share(value)), text) for value, text in axis.labelled_ticks()]
    ends = {"start": float(axis.start), "end": float(axis.end)}
    return {"label": axis.label, "kind": axis.kind, "ticks": ticks, **ends}


@dataclass(frozen=True)
class Pick:
    """A click on the layer with this `key`: its nearest vertex (−1 in a volume), and where."""

    key: str
    vertex: int
    position: tuple[float, float, float]
    pane: int = 0
