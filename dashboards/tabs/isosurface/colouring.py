"""What a surface's colours stand for. Brighter always means less sure."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from compute.cache import cached
from compute.grid import EARTH_RADIUS, Floats, unit_vectors
from compute.isosurface import quartile_crossings
from dashboards import colours
from dashboards.components.map.picture import round_steps
from dashboards.components.scene.picture import ColourScale
from dashboards.jobs import progress

from .state import State
from .surfaces import Found, Sampling, densities_of

# Without its darkest stops, which would hide the shading of a surface and vanish on a dark page.
_STOPS = colours.VIRIDIS[2:]


def colouring(state: State, surfaces: list[Found]) -> tuple[list[Floats], ColourScale]:
    """A value a vertex for each surface, and one scale for them all."""
    first, kind = surfaces[0], state.colour
    on_map = first.sampling.field.level is not None
    if kind == "auto":
        kind = "distance" if on_map and first.frame.members > 1 else "variance"
    values = [_values(found, kind) for found in surfaces]
    known = np.concatenate([part[np.isfinite(part)] for part in values])
    least, most = np.percentile(known, [1, 99]) if len(known) else (0.0, 0.0)
    if kind == "probability":
        low = float(min(10 * np.floor(least / 10), 50))
        return values, ColourScale(colours.ramp(_STOPS[::-1], 10), low, 100, "Edge crossed (%)")

    label = "Position ± (edges)"
    if kind == "distance":
        unit = " (km)" if first.frame.grid.on_globe else ""
        label = f"Quartiles within ±{unit if on_map else ' (grid steps)'}"
    low, high, steps = round_steps(0, max(most, 0.01) if kind == "variance" else most)
    scale = ColourScale(colours.ramp(_STOPS, steps), low, high, label)
    return [np.minimum(part, high) for part in values], scale


def _values(found: Found, kind: str) -> Floats:
    surface = found.surface
    if kind == "distance":
        return _distances(found.sampling, surface.isovalue, surface.vertices)
    return np.sqrt(surface.variance) if kind == "variance" else 100 * surface.probability


@cached
def _distances(sampling: Sampling, isovalue: float, vertices: Floats) -> Floats:
    """The mean distance to the two quartiles' surfaces: infinite where one does not exist."""
    densities = densities_of(sampling)
    grid = densities.members.grid

    def positions(indices: Floats) -> Floats:
        if indices.shape[1] == 3:
            return indices
        x, y = grid.to_places(*indices.T)
        return (
            unit_vectors(x, y) * EARTH_RADIUS / 1000 if grid.on_globe else np.column_stack([x, y])
        )

    progress("Finding the quartiles")
    here = positions(vertices)
    reach = np.linalg.norm([np.diff(axis).max() for axis in densities.source.axes])

    def distance(indices: Floats) -> Floats:
        """To the nearest vertex, or to a chord from it to a neighbour, which may pass closer."""
        if not len(indices):
            return np.full(len(here), np.inf)
        there = positions(indices)
        nearest = KDTree(there).query(here, range(1, min(5, len(there)) + 1))[1]
        first = nearest[:, :1]
        beside = np.linalg.norm(indices[nearest] - indices[first], axis=-1) <= reach
        offsets, chords = here[:, None] - there[first], there[nearest] - there[first]
        along = np.vecdot(offsets, chords) / np.maximum(np.vecdot(chords, chords), 1e-300)
        gaps = offsets - (along.clip(0, 1) * beside)[..., None] * chords
        return np.linalg.norm(gaps, axis=-1).min(axis=1)

    return np.mean([distance(points) for points in quartile_crossings(densities, isovalue)], axis=0)
