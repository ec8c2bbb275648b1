"""What a surface's colours stand for. Brighter always means less sure."""

from __future__ import annotations

import numpy as np

from compute.grid import Floats
from dashboards import colours
from dashboards.components.map.picture import round_steps
from dashboards.components.scene.picture import ColourScale

from .state import State
from .surfaces import Found

# Without its darkest stop, which would hide the shading of a surface and vanish on a dark page.
_STOPS = colours.VIRIDIS[2:]


def coloured_values(state: State, found: Found) -> Floats:
    surface = found.surface
    return np.sqrt(surface.variance) if state.colour == "variance" else 100 * surface.probability


def colour_scale(state: State, surfaces: list[Found]) -> ColourScale:
    """One scale for all the surfaces, with a step of colour for each round step of value."""
    values = np.concatenate([coloured_values(state, found) for found in surfaces])
    least, most = np.percentile(values, [1, 99]) if len(values) else (0.0, 0.0)
    if state.colour == "variance":
        low, high, steps = round_steps(0, max(most, 0.01))
        label = "Standard deviation of the position (grid steps)"
        if any(found.sampling.model.statistics == "blocks" for found in surfaces):
            label = "Standard deviation of the position (edges)"
        return ColourScale(colours.ramp(_STOPS, steps), low, high, label)
    low = min(10 * np.floor(least / 10), 50)
    palette = colours.ramp(_STOPS[::-1], 10)
    return ColourScale(palette, float(low), 100, "Probability that the edge is crossed (%)")
