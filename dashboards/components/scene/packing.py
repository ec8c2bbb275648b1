"""Layers as the browser takes them: in the unit cube, quantised and compressed."""

from __future__ import annotations

import zlib
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np
import xxhash
from numpy.typing import NDArray

from compute.cache import cached

from .axis import Axis
from .layers import ClassifiedVolume, ColourScale, Layer, Lines, Markers, Mesh, Volume
from .shrinking import resampled, thinned

Axes = tuple[Axis, Axis, Axis]

GAP = 65535
"""Stands for NaN among 16-bit numbers."""

_NEEDS_VALUES = "A mesh coloured by values needs one value a vertex, and a scale."


@dataclass
class Packed:
    """A description that fits JSON, and the arrays that it names by their content's hash."""

    description: dict[str, Any] = field(default_factory=dict)
    blobs: dict[str, bytes] = field(default_factory=dict)
    source_vertices: NDArray | None = None
    """For a thinned mesh, each vertex's index in the mesh as given."""

    def add_integers(self, name: str, numbers: NDArray) -> None:
        """Differences, split into byte planes, compress several times better than the numbers."""
        flat = np.ascontiguousarray(numbers, numbers.dtype.newbyteorder("<")).ravel()
        width = flat.itemsize
        steps = np.diff(flat, prepend=flat.dtype.type(0))
        planes = steps.view(np.uint8).reshape(-1, width).T.tobytes()
        key = xxhash.xxh3_64_hexdigest(planes, seed=width)
        self.blobs[key] = zlib.compress(planes, 1)
        self.description[name] = {"blob": key, "width": width}

    def add_reals(self, name: str, rows: NDArray) -> None:
        """16 bits for each column of `rows`, between that column's extremes."""
        columns = np.ascontiguousarray(rows.T, dtype=float)
        known = np.isfinite(columns).all(axis=0)
        present = columns if known.all() else columns[:, known]
        if not present.size:
            present = np.zeros((len(columns), 1))
        low = present.min(axis=1, keepdims=True)
        step = (present.max(axis=1, keepdims=True) - low) / (GAP - 1)
        counts = np.where(known, np.rint((columns - low) / np.where(step > 0, step, 1)), GAP)
        self.add_integers(name, counts.astype(np.uint16))
        self.description[name] |= {"low": low.ravel().tolist(), "step": step.ravel().tolist()}


def pack_layer(layer: Layer, axes: Axes, thinning: int = 1) -> Packed | None:
    """None where there is nothing to draw. A mesh keeps about one triangle in `thinning`.

    Meshes and volumes are known by their arrays, so one that returns in another colour is not
    packed again.
    """
    style: dict[str, Any]
    match layer:
        case Mesh():
            if layer.values is not None and layer.scale is None:
                raise ValueError(_NEEDS_VALUES)
            packed = _mesh(layer.vertices, layer.triangles, layer.values, axes, thinning)
            style = {"kind": "mesh", "colour": layer.colour, "opacity": float(layer.opacity)}
            if layer.values is not None and layer.scale is not None:
                style["scale"] = _scale(layer.scale)
        case Lines():
            packed = _points(layer.points, axes)
            style = {"kind": "lines", "colour": layer.colour, "width": float(layer.width)}
            style["opacity"] = float(layer.opacity)
        case Markers():
            packed = _points(layer.points, axes)
            style = {"kind": "markers", "colour": layer.colour, "width": float(layer.size)}
            style["opacity"] = 1.0
        case Volume():
            scale = _scale(layer.scale)
            packed = _volume(layer.values, _along(layer, axes), scale["low"], scale["high"])
            style = {"kind": "volume", "scale": scale}
        case ClassifiedVolume():
            packed, style = _classified(layer.colours, _along(layer, axes)), {"kind": "volume"}
        case _:
            raise TypeError(f"A scene cannot draw a {type(layer).__name__}.")
    names = {"key": layer.key, "label": layer.label, "pane": layer.pane}
    return packed and replace(packed, description=names | packed.description | style)


def pack_floor(lines: NDArray, x: Axis, y: Axis) -> Packed:
    """The parts of the lines (n, 2) that touch the floor."""
    points = np.column_stack([x.share(lines[:, 0]), y.share(lines[:, 1])])
    inside = ((points >= 0) & (points <= 1)).all(axis=1)
    drawn = inside | np.roll(inside, 1) | np.roll(inside, -1)
    points[~drawn] = np.nan
    packed = Packed()
    packed.add_reals("points", points[drawn | np.roll(drawn, 1)])
    return packed


@lru_cache(16)
def pack_coastlines(x: Axis, y: Axis) -> Packed:
    return pack_floor(_coastlines_twice_round(abs(x.end - x.start) < 90), x, y)


@cache
def _coastlines_twice_round(detailed: bool) -> NDArray:
    """A box may lie across the date line, on either side of it."""
    from dashboards.components.map.coastlines import coastlines

    once = np.vstack([coastlines(detailed), [np.nan, np.nan]])
    return np.vstack([once + np.array([turn, 0]) for turn in (-360, 0, 360)])


def _shares(points: NDArray, axes: Axes) -> NDArray:
    points = np.asarray(points)
    if points.size and points.shape[-1] != 3:
        raise ValueError(f"Points in a scene have three coordinates, not shape {points.shape}.")
    columns = points.reshape(-1, 3).T
    return np.array([axis.share(column) for axis, column in zip(axes, columns, strict=True)]).T


def _points(points: NDArray, axes: Axes) -> Packed | None:
    packed, shares = Packed(), _shares(points, axes)
    packed.add_reals("points", shares)
    packed.description["run"] = np.shape(points)[1] if np.ndim(points) == 3 else len(shares)
    return packed if np.isfinite(shares).all(axis=1).any() else None


@cached(disk=False)
def _mesh(
    vertices: NDArray, triangles: NDArray, values: NDArray | None, axes: Axes, thinning: int
) -> Packed | None:
    packed, points, triangles = Packed(), _shares(vertices, axes), np.asarray(triangles)
    if not triangles.size:
        return None
    if triangles.shape[1:] != (3,) or triangles.min() < 0 or triangles.max() >= len(points):
        raise ValueError(f"Triangles must be rows of three indices into {len(points)} vertices.")
    known = np.isfinite(points).all(axis=1)
    if not known.all():
        triangles = triangles[known[triangles].all(axis=1)]
    kept: NDArray | slice = slice(None)
    if thinning > 1 and len(triangles):
        kept, triangles = thinned(points, triangles, thinning)
        packed.source_vertices = kept
    packed.add_reals("points", points[kept])
    packed.add_integers("triangles", triangles.astype(np.uint32))
    if values is not None:
        if np.shape(values) != (len(points),):
            raise ValueError(_NEEDS_VALUES)
        packed.add_reals("values", np.asarray(values)[kept, None])
    return packed if len(triangles) else None


def _along(volume: Volume | ClassifiedVolume, axes: Axes) -> list[NDArray]:
    """Where its points lie along z, y and x."""
    pairs = zip(axes, (volume.x, volume.y, volume.z), strict=True)
    return [axis.share(coordinates) for axis, coordinates in pairs][::-1]


@cached(disk=False)
def _volume(values: NDArray, shares: list[NDArray], low: float, high: float) -> Packed | None:
    values = np.asarray(values)
    _check_shape(values, tuple(map(len, shares)))
    return _voxels(values, shares, values > low + (high - low) / 510, low, high)


@cached(disk=False)
def _classified(colours: NDArray, shares: list[NDArray]) -> Packed | None:
    colours = np.asarray(colours)
    _check_shape(colours, (*map(len, shares), 4))
    values = colours.astype(np.float32) / (255 if colours.dtype == np.uint8 else 1)
    # Weighted by opacity, the colour of a clear point cannot bleed into its neighbours.
    values[..., :3] *= values[..., 3:]
    return _voxels(values, shares, values[..., 3] > 1 / 510, 0, 1)


def _voxels(
    values: NDArray, shares: list[NDArray], visible: NDArray, low: float, high: float
) -> Packed | None:
    if not visible.any():
        return None
    values, box = resampled(values, shares, visible, low)
    packed = Packed({"shape": values.shape[2::-1], "box": box[::-1]})
    levels = np.minimum((values - low) * (255 / (high - low)), 255)
    packed.add_integers("voxels", np.rint(levels).astype(np.uint8))
    return packed


def _check_shape(values: NDArray, shape: tuple[int, ...]) -> None:
    if values.shape != shape or min(shape) < 2:
        raise ValueError(
            f"A volume needs two or more points along z, y and x, in that order: "
            f"its coordinates give {shape}, and its values are {values.shape}."
        )


def _scale(scale: ColourScale) -> dict[str, Any]:
    low, high = float(scale.low), float(scale.high)
    if not np.isfinite([low, high]).all():
        low, high = 0.0, 1.0
    high = high if high > low else low + (abs(low) or 1.0)
    return {"palette": list(scale.palette), "low": low, "high": high, "label": scale.label}
