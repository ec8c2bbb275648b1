"""Layers as the columns of the canvas's sources."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from dashboards.colours import PAPER, Theme

from .layers import Areas, Cells, Lines, Marks, Raster, Words

Columns = dict[str, list[Any]]
Frame = dict[str, Columns]

_STROKE = "xs ys colour width opacity dash hover member"
_FILL = "xs ys colour opacity outline hover"
_MARK = "x y fill edge size marker opacity hover member"
#: The canvas's sources and their columns.
SOURCES = {
    "land": _FILL,
    "shading": "image x y dw dh palette low step label",
    "raster": "image x y dw dh",
    "areas": _FILL,
    "cells": "left right bottom top colour opacity hover",
    "lines": _STROKE,
    "geography": _STROKE,
    "region": _STROKE,
    "unseen": _STROKE,  # members' lines that are drawn as a density
    "hovered_lines": _STROKE,
    "marks": _MARK,
    "hovered_marks": _MARK,
    "handles": _MARK,
    "words": "x y text colour anchor dx dy size backing",
    "axes": "low high label ticks texts visible aspect degrees",  # a row for x, and one for y
}
_HOME = {
    Lines: "lines",
    Areas: "areas",
    Cells: "cells",
    Marks: "marks",
    Words: "words",
    Raster: "raster",
}


def empty_frame() -> Frame:
    return {name: {column: [] for column in columns.split()} for name, columns in SOURCES.items()}


def add_layer(
    frame: Frame, layer: Any, theme: Theme, selected: Collection[str] = (), into: str | None = None
) -> None:
    """Append a layer's items to its source. Where some members are selected, the others fade."""
    count, row = _items(layer)
    chosen = _chosen(layer, selected)
    if chosen is not None:
        row["opacity"] = [max(layer.opacity, 0.9) if it else layer.opacity * 0.25 for it in chosen]
    if len(getattr(layer, "members", ())):
        texts = _each(layer.hover, count)
        row["member"] = list(layer.members)
        row["hover"] = [
            f"Member {m} · {t}".removesuffix(" · ")
            for m, t in zip(layer.members, texts, strict=True)
        ]
    for column, values in frame[into or _HOME[type(layer)]].items():
        given = _each(row.get(column, ""), count)
        values.extend(map(theme.resolve, given) if column in ("colour", "fill", "edge") else given)


def _items(layer: Any) -> tuple[int, dict[str, Any]]:
    row = dict(vars(layer))
    match layer:
        case Lines() | Areas():
            paths = [np.asarray(path).reshape(-1, 2) for path in layer.paths]
            row["xs"], row["ys"] = ([path[:, axis] for path in paths] for axis in (0, 1))
            row["dash"] = "dashed" if row.get("dashed") else "solid"
            return len(layer.paths), row
        case Marks() | Words():
            row["x"], row["y"] = np.asarray(layer.points, float).reshape(-1, 2).T
            if isinstance(layer, Marks):
                row["fill"], row["edge"] = (
                    (PAPER, layer.colour) if layer.hollow else (layer.colour, PAPER)
                )
            else:
                row |= {"dx": layer.offset[0], "dy": -layer.offset[1], "size": f"{layer.size}px"}
                row["backing"] = 0.85 * layer.backed
            return len(row["x"]), row
        case Cells():
            bounds = np.asarray(layer.bounds, float).reshape(-1, 4)
            return len(bounds), row | dict(
                zip(("left", "right", "bottom", "top"), bounds.T, strict=True)
            )
        case Raster():
            left, right, bottom, top = layer.bounds
            packed = np.ascontiguousarray(layer.rgba).view(np.uint32)[..., 0]
            return 1, {
                "image": [packed],
                "x": left,
                "y": bottom,
                "dw": right - left,
                "dh": top - bottom,
            }
    raise TypeError(f"A {type(layer).__name__} cannot be drawn here.")


def _chosen(layer: Any, selected: Collection[str]) -> list[bool] | None:
    members = getattr(layer, "members", ())
    return [member in selected for member in members] if len(members) and selected else None


def _each(value: Any, count: int) -> Sequence[Any]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value] * count
    values = list(value)
    if len(values) != count:
        raise TypeError(f"A layer of {count} items was given {len(values)} values.")
    return values
