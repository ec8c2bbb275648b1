"""Layers as the browser takes them: in the unit cube, quantised and compressed."""

from __future__ import annotations

import zlib
from dataclasses import dataclass, field
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import xxhash
from numpy.typing import NDArray

from .axis import Axis
from .layers import ClassifiedVolume, ColourScale, Layer, Lines, Markers, Mesh, Volume
from .shrinking import resampled, thinned

Axes = tuple[Axis, Axis, Axis]

GAP = 65535
"""Stands for NaN among 16-bit numbers."""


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


_recent: WeakKeyDictionary[Layer, tuple[object, Packed | None]] = WeakKeyDictionary()


def pack_layer(layer: Layer, axes: Axes, thinning: int = 1) -> Packed | None:
    """None where there is nothing to draw. A mesh keeps about one triangle in `thinning`."""
    settings = (axes, thinning if isinstance(layer, Mesh) else 1)
    earlier, packed = _recent.get(layer, (None, None))
    if earlier != settings:
        packed = _pack(layer, axes, thinning)
        _recent[layer] = settings, packed
    return packed


def pack_floor(lines: NDArray, x: Axis, y: Axis) -> Packed:
    """The parts of the lines (n, 2) that touch the floor."""
    points = np.column_stack([x.share(lines[:, 0]), y.share(lines[:, 1])])
    inside = ((points >= 0) & (points <= 1)).all(axis=1)
    drawn = inside | np.roll(inside, 1) | np.roll(inside, -1)
    points[~drawn] = np.nan
    packed = Packed()
    packed.add_reals("points", points[drawn | np.roll(drawn, 1)])
    return packed


def pack_coastlines(x: Axis, y: Axis) -> Packed:
    return pack_floor(_coastlines_twice_round(abs(x.end - x.start) < 90), x, y)


@cache
def _coastlines_twice_round(detailed: bool) -> NDArray:
    """A box may lie across the date line, on either side of it."""
    from dashboards.components.map.coastlines import coastlines

    once = np.vstack([coastlines(detailed), [np.nan, np.nan]])
    return np.vstack([once + np.array([turn, 0]) for turn in (-360, 0, 360)])


def _pack(layer: Layer, axes: Axes, thinning: int) -> Packed | None:
    packed = Packed({"key": layer.key, "label": layer.label, "pane": layer.pane})
    match layer:
        case Mesh():
            drawn = _add_mesh(packed, layer, axes, thinning)
        case Lines():
            drawn = _add_points(packed, layer.points, axes)
            style = {"width": float(layer.width), "opacity": float(layer.opacity)}
            packed.description |= {"kind": "lines", "colour": layer.colour, **style}
        case Markers():
            drawn = _add_points(packed, layer.points, axes)
            style = {"width": float(layer.size), "opacity": 1.0}
            packed.description |= {"kind": "markers", "colour": layer.colour, **style}
        case Volume() | ClassifiedVolume():
            drawn = _add_volume(packed, layer, axes)
        case _:
            raise TypeError(f"A scene cannot draw a {type(layer).__name__}.")
    return packed if drawn else None


def _shares(points: NDArray, axes: Axes) -> NDArray:
    points = np.asarray(points)
    if points.size and points.shape[-1] != 3:
        raise ValueError(f"Points in a scene have three coordinates, not shape {points.shape}.")
    columns = points.reshape(-1, 3).T
    return np.array([axis.share(column) for axis, column in zip(axes, columns, strict=True)]).T


def _add_points(packed: Packed, points: NDArray, axes: Axes) -> bool:
    shares = _shares(points, axes)
    packed.add_reals("points", shares)
    packed.description["run"] = np.shape(points)[1] if np.ndim(points) == 3 else len(shares)
    return bool(np.isfinite(shares).all(axis=1).any())


def _add_mesh(packed: Packed, mesh: Mesh, axes: Axes, thinning: int) -> bool:
    points, triangles = _shares(mesh.vertices, axes), np.asarray(mesh.triangles)
    if not triangles.size:
        return False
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
    packed.description |= {"kind": "mesh", "colour": mesh.colour, "opacity": float(mesh.opacity)}
    if mesh.values is not None:
        if mesh.scale is None or np.shape(mesh.values) != (len(points),):
            raise ValueError("A mesh coloured by values needs one value a vertex, and a scale.")
        packed.add_reals("values", np.asarray(mesh.values)[kept, None])
        packed.description["scale"] = _scale(mesh.scale)
    return len(triangles) > 0


def _add_volume(packed: Packed, volume: Volume | ClassifiedVolume, axes: Axes) -> bool:
    coordinates = (volume.x, volume.y, volume.z)
    shares = [axis.share(along) for axis, along in zip(axes, coordinates, strict=True)][::-1]
    shape = tuple(map(len, shares))
    if isinstance(volume, Volume):
        scale = packed.description["scale"] = _scale(volume.scale)
        values, low, span = np.asarray(volume.values), scale["low"], scale["high"] - scale["low"]
        _check_shape(values, shape)
        visible = values > low + span / 510
    else:
        values, low, span = np.asarray(volume.colours), 0.0, 1.0
        _check_shape(values, (*shape, 4))
        values = values.astype(np.float32) / (255 if values.dtype == np.uint8 else 1)
        # Weighted by opacity, the colour of a clear point cannot bleed into its neighbours.
        values[..., :3] *= values[..., 3:]
        visible = values[..., 3] > 1 / 510
    if not visible.any():
        return False
    values, box = resampled(values, shares, visible, low)
    packed.add_integers("voxels", np.rint(np.minimum((values - low) / span, 1) * 255).astype("u1"))
    packed.description |= {"kind": "volume", "shape": values.shape[2::-1], "box": box[::-1]}
    return True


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
