"""An edge of the scene's box: where a value lies along it, and its ticks."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ticks = tuple[tuple[float, str], ...]

_PRESSURE_LEVELS = (1000, 850, 700, 500, 300, 200, 100, 50, 20, 10, 5, 2, 1)


@dataclass(frozen=True)
class Axis:
    """`start` is drawn at the left, front or bottom: pressure is `Axis("hPa", 1000, 100, "log")`.

    Longitudes may pass 180. `ticks`, as (value, text), replace the round numbers.

    >>> Axis("Pressure (hPa)", 1000, 10, "log").share([100, 10])
    array([0.5, 1. ])
    >>> [text for _, text in Axis("", 150, 210, "longitude").labelled_ticks()]
    ['150°E', '165°E', '180°', '165°W', '150°W']
    """

    label: str
    start: float
    end: float
    kind: Literal["linear", "log", "longitude", "latitude"] = "linear"
    ticks: Ticks = ()

    def __post_init__(self) -> None:
        name = f"The axis {self.label or self.kind!r} from {self.start:g} to {self.end:g}"
        if not math.isfinite(self.end - self.start) or self.start == self.end:
            raise ValueError(f"{name} has no extent.")
        if self.kind == "log" and min(self.start, self.end) <= 0:
            raise ValueError(f"{name} cannot be logarithmic.")

    @classmethod
    def of_levels(cls, levels: ArrayLike, attrs: Mapping[str, Any]) -> Axis:
        """The vertical axis for a level coordinate with these attributes: the ground is below.

        >>> Axis.of_levels([200, 850], {"long_name": "pressure", "units": "hPa"})
        Axis(label='Pressure (hPa)', start=850.0, end=200.0, kind='log', ticks=())
        """
        low, high = float(np.min(levels)), float(np.max(levels))
        name, units = str(attrs.get("long_name") or "level"), str(attrs.get("units", ""))
        name = name if len(name) == 1 else name[0].upper() + name[1:]
        pressure = units in ("Pa", "hPa", "kPa", "mbar", "millibar", "millibars", "mb")
        down = attrs.get("positive", "down" if pressure else "up") == "down"
        label = name if units in ("", "1") else f"{name} ({units})"
        return cls(
            label,
            *((high, low) if down else (low, high)),
            "log" if pressure and low > 0 else "linear",
        )

    def share(self, values: ArrayLike) -> NDArray[np.float64]:
        """0 at `start` and 1 at `end`."""
        values = np.asarray(values, dtype=float)
        if self.kind != "log":
            return (values - self.start) / (self.end - self.start)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(values / self.start) / math.log(self.end / self.start)

    def value(self, share: float) -> float:
        if self.kind == "log":
            return float(self.start * (self.end / self.start) ** share)
        return float(self.start + share * (self.end - self.start))

    def labelled_ticks(self) -> Ticks:
        low, high = sorted((self.start, self.end))
        slack = 1e-6 * (high - low)
        ticks = self.ticks or tuple((value, self._text(value)) for value in self._round(low, high))
        return tuple(tick for tick in ticks if low - slack <= tick[0] <= high + slack)

    def _round(self, low: float, high: float) -> list[float]:
        if self.kind == "log" and high / low > 2:
            # The standard pressure levels are also well spread on any other logarithmic axis.
            top = math.ceil(math.log10(high / 1.2))
            levels = [level * 10.0 ** (top - 3) for level in _PRESSURE_LEVELS]
            return levels + [10.0**power for power in range(top - 4, int(math.log10(low)) - 1, -1)]
        least = (high - low) / 5.5
        if self.kind in ("longitude", "latitude") and least > 5:
            step = float(next((step for step in (10, 15, 20, 30, 60) if step >= least), 90))
        else:
            decade = 10.0 ** math.floor(math.log10(least))
            step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)
        return [step * count for count in range(math.floor(low / step), math.ceil(high / step) + 1)]

    def _text(self, value: float) -> str:
        if self.kind == "longitude":
            value = (value + 180) % 360 - 180
            return f"{abs(value):g}°" + ("" if value in (0, -180) else "E" if value > 0 else "W")
        if self.kind == "latitude":
            return f"{abs(value):g}°" + ("" if value == 0 else "N" if value > 0 else "S")
        return f"{value:.10g}".replace("-", "−")
