"""Other pictures of the same members' level sets, to set beside the density."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import zoom

from compute.cache import cached
from compute.density import level_crossing_probability, level_sets, share_above
from compute.grid import Floats

from .features import LevelSets, sample_of

TITLES = {
    "crossing": "Level-crossing probability",
    "probability": "Contour probability plot",
    "mean": "The mean field's",
}


@dataclass(frozen=True, eq=False)
class Chances:
    """Percentages, at the coordinates that ``axes`` gives for each axis."""

    values: NDArray[Any]
    axes: list[Floats]
    label: str


@cached(disk=False)
def chances(recipe: LevelSets, members: tuple[int, ...], kind: str) -> Chances:
    sample = sample_of(recipe.field)
    values = sample.values[list(members)]
    if kind == "crossing":
        crossing = level_crossing_probability(values, recipe.isovalue)
        # A cell's value holds out to the grid's edge.
        axes = [np.r_[0, np.arange(count) + 0.5, count] for count in crossing.shape]
        return Chances(100 * np.pad(crossing, 1, "edge"), axes, "Members crossing the cell (%)")
    lattice = sample.space.lattice
    share = share_above(values, recipe.isovalue)
    share = zoom(share, np.divide(lattice.shape, share.shape), order=1, mode="nearest")
    return Chances(100 - 100 * abs(2 * share - 1), lattice.axes, "Split of members (100: even)")


@cached(disk=False)
def mean_mesh(recipe: LevelSets, members: tuple[int, ...]) -> tuple[Any, Any]:
    values = sample_of(recipe.field).values[list(members)]
    return level_sets(values.mean(axis=0, keepdims=True), recipe.isovalue)[0]
