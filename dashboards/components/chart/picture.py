"""A chart as plain data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from dashboards.components.caption.picture import Caption, Captioned
from dashboards.components.drawing.layers import Areas, Cells, Lines, Marks, Raster, Words, keys_of
from dashboards.state.timeline import Timeline

__all__ = [
    "Areas",
    "Axis",
    "Cells",
    "ChartPicture",
    "HoloPicture",
    "Lines",
    "Marks",
    "Raster",
    "Words",
]


@dataclass(frozen=True)
class Axis:
    """An axis from ``low`` to ``high``, with its own ticks or the given (position, text)."""

    label: str
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...] = ()
    visible: bool = True

    @classmethod
    def around(cls, label: str, values: Any, margin: float = 0.05) -> Axis:
        """An axis that holds the finite values, with some room at both ends."""
        finite = np.asarray(values, float)[np.isfinite(values)]
        low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
        room = margin * (high - low) if high > low else 0.5
        return cls(label, low - room, high + room)

    @classmethod
    def of_steps(cls, timeline: Timeline, most: int = 10, margin: float = 0.5) -> Axis:
        """An axis whose coordinate is the index of a time step."""
        most = most if timeline.leads is not None else most // 2
        strides = (1, 2, 4, 8, 12, 16, 24, -(-len(timeline) // most))
        stride = next(stride for stride in strides if stride * most >= len(timeline) - 1)
        ticks = tuple(
            (float(step), timeline.short(step)) for step in range(0, len(timeline), stride)
        )
        return cls("", -margin, len(timeline) - 1 + margin, ticks)


@dataclass(frozen=True, eq=False)
class ChartPicture(Captioned):
    """Layers between two axes. With ``square``, a unit is as long on one axis as on the other.

    Kinds stack in a fixed order: a raster, areas, cells, lines, marks, words.
    """

    x: Axis
    y: Axis
    layers: Sequence[Lines | Areas | Cells | Marks | Words | Raster] = ()
    _: KW_ONLY
    square: bool = False

    @property
    def caption(self) -> Caption:
        return self._caption(keys_of(self.layers))


@dataclass(frozen=True, eq=False)
class HoloPicture:
    """A HoloViews element or overlay, with its caption."""

    element: Any
    caption: Caption
