"""A map as plain data, in places. The view projects it, and fits it to the screen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compute.grid import Box, Grid
from dashboards import colours
from dashboards.components.caption.picture import Caption, Captioned, ColourBar
from dashboards.components.drawing.layers import Lines, Marks, Words, keys_of
from dashboards.state import wording

__all__ = ["Band", "Layer", "Lines", "MapPicture", "Marks", "Shading", "Tint", "Words", "outline"]


@dataclass(frozen=True, eq=False)
class Shading:
    """A 2D field in display units, as ``steps`` equal steps of colour. A map has at most one."""

    grid: Grid
    values: NDArray[Any]
    stops: tuple[str, ...]
    low: float
    high: float
    _: KW_ONLY
    label: str = ""
    steps: int = 10
    opacity: float = 1.0
    smooth: bool = True

    @classmethod
    def rounded(
        cls,
        grid: Grid,
        values: NDArray[Any],
        stops: tuple[str, ...],
        *,
        low: float | None = None,
        high: float | None = None,
        **options: Any,
    ) -> Shading:
        """With round steps, which cover ``low`` to ``high``: by default, the values."""
        finite = values[np.isfinite(values)] if low is None or high is None else np.zeros(0)
        low = float(finite.min() if finite.size else 0) if low is None else low
        high = float(finite.max() if finite.size else 0) if high is None else high
        return cls(
            grid, values, stops, *(scale := round_steps(low, high))[:2], steps=scale[2], **options
        )

    @property
    def bar(self) -> ColourBar:
        parts = next(n for n in (4, 5, 3, 2, 1) if self.steps % n == 0)
        ticks = np.linspace(self.low, self.high, parts + 1)
        texts = tuple(wording.number(tick, (self.high - self.low) / 1000) for tick in ticks)
        return ColourBar(self.label, colours.ramp(self.stops, self.steps), texts, self.opacity)


@dataclass(frozen=True, eq=False)
class Band:
    """The region where a 2D field is at least 0, with smooth edges at any zoom.

    With ``upper``, the region where both are: give the two sides of a thin band separately, as
    their minimum on the grid would miss a band that passes between two points.
    """

    grid: Grid
    values: NDArray[Any]
    colour: str
    _: KW_ONLY
    upper: NDArray[Any] | None = None
    opacity: float = 0.3
    outline: float = 0.0
    hover: str = ""
    label: str = ""


@dataclass(frozen=True, eq=False)
class Tint:
    """One colour, as opaque at each point as ``strength`` (0 to 1) says. Several may overlap."""

    grid: Grid
    strength: NDArray[Any]
    colour: str
    _: KW_ONLY
    opacity: float = 1.0
    label: str = ""


Layer = Shading | Tint | Band | Lines | Marks | Words


@dataclass(frozen=True, eq=False)
class MapPicture(Captioned):
    """Layers over a domain: a grid, or a box on the globe.

    Kinds stack in a fixed order: shading, tints, bands, lines, coasts, marks, words. The map adds
    the shared region itself. ``handles`` are marks that the user can drag. ``focus`` is the part
    of the domain to open on; when it changes, the map goes there.
    """

    domain: Grid | Box
    layers: Sequence[Layer] = ()
    _: KW_ONLY
    handles: Marks | None = None
    focus: Box | None = None

    @property
    def on_globe(self) -> bool:
        return isinstance(self.domain, Box) or self.domain.on_globe

    @property
    def caption(self) -> Caption:
        bars = tuple(
            layer.bar for layer in self.layers if isinstance(layer, Shading) and layer.label
        )
        return self._caption(keys_of(self.layers), bars)


def outline(box: Box, points_a_side: int = 32) -> NDArray[np.float64]:
    """A box as a path, with enough points to bend with a projection."""
    east = box.west + box.width
    corners = [(box.west, box.south), (east, box.south), (east, box.north), (box.west, box.north)]
    sides = [np.linspace(corners[i], corners[(i + 1) % 4], points_a_side) for i in range(4)]
    return np.concatenate(sides)


def round_steps(low: float, high: float) -> tuple[float, float, int]:
    """Round ends that cover a range, and a count of round steps that ticks can divide."""
    span = high - low if high > low else abs(high) or 1.0
    power = 10 ** np.floor(np.log10(span / 12))
    for step in power * np.array([1, 2, 2.5, 5, 10, 20]):
        first = np.floor(low / step + 1e-9)
        count = max(1, int(np.ceil((low + span) / step - first - 1e-9)))
        if count <= 12:
            break
    count += count in (7, 11)
    return float(first * step), float((first + count) * step), count
