"""The fields that can colour the map."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashboards import colours
from dashboards.components.map.picture import Shading
from dashboards.state import Slice, wording

from . import results
from .settings import MapSettings

_OPACITY_UNDER_LINES = 0.6


def shading(settings: MapSettings, isovalue: float | None, under_lines: bool) -> Shading | str:
    """The chosen field, or the reason why there is none. ``isovalue`` stands in for a threshold."""
    shared, kind = settings.shared, settings.shading
    if kind == "none":
        return ""
    field, unit, dark = shared.field, shared.unit, shared.dark
    opacity = _OPACITY_UNDER_LINES if under_lines else 0.9
    present = results.member_ranges(field)

    def labelled(text: str) -> str:
        return f"{text} ({unit.name})" if unit.name else text

    def of_values(values: NDArray[Any], text: str) -> Shading:
        # Coloured lines need a quiet field behind them.
        stops = colours.backdrop(dark) if under_lines else colours.VIRIDIS
        shown = values * unit.scale + unit.offset
        return Shading.rounded(field.grid, shown, stops, label=labelled(text), opacity=0.8)

    if kind == "mean":
        return of_values(results.mean(field), "Mean")
    if kind == "percentile":
        percent = settings.percentile
        return of_values(results.percentile(field, percent), f"Percentile {percent}")
    if kind == "member":
        label = settings.member or next(m for m in (*shared.selected, *present) if m in present)
        if label not in present:
            return f"Member {label} is switched off or has no values here."
        return of_values(field.load().to_numpy()[field.labels.index(label)], f"Member {label}")
    if kind == "spread":
        if len(present) < 2:
            return "One member has no spread."
        spread, label = results.spread(field) * unit.scale, labelled("Spread")
        stops = colours.backdrop(dark) if under_lines else colours.amounts(dark)
        return Shading.rounded(field.grid, spread, stops, low=0, opacity=0.85, label=label)
    if kind == "difference":
        chosen = tuple(label for label in shared.selected if label in present)
        if not chosen:
            return "Select members in the strip to see how they differ from the mean."
        change = difference(field, chosen) * unit.scale
        label = labelled(f"{wording.members(len(chosen))} − mean")
        stops, reach = colours.differences(dark), round_reach(change)
        return Shading(
            field.grid, change, stops, -reach, reach, label=label, steps=9, opacity=opacity
        )

    threshold = isovalue if settings.threshold is None else settings.threshold
    if threshold is None:
        return "Enter a threshold."
    chance = 100 * results.exceedance(field, threshold, kind == "below")
    label = f"Chance {kind} {shared.text(threshold)} (%)"
    return Shading(field.grid, chance, colours.amounts(dark), 0, 100, label=label, opacity=opacity)


def difference(field: Slice, labels: tuple[str, ...]) -> NDArray[Any]:
    """The mean of some members less that of all."""
    return results.mean(field.only(labels)) - results.mean(field)


def round_reach(changes: NDArray[Any]) -> float:
    """A round end for a scale of nine steps about zero that holds the changes."""
    step = float(np.abs(changes).max(where=np.isfinite(changes), initial=0)) / 4.5 or 1.0
    power = 10.0 ** np.floor(np.log10(step))
    return 4.5 * next(
        size * power for size in (1, 1.2, 1.6, 2, 3, 4, 6, 8, 10) if size * power >= step
    )
