"""Members that are stored, but only as missing values. No header tells of them."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from ..assembly.gaps import members_are
from ..ensemble import Ensemble
from ..naming import listed

_MOST_VALUES = 60_000_000  # one step of 51 members on the globe at 0.25°


def notes_on_empty_members(ensemble: Ensemble) -> list[str]:
    """Reads the last step and the middle level of as many variables as take about a second."""
    found, left = defaultdict(list), _MOST_VALUES
    for name, variable in ensemble.items():
        size = variable.sizes["member"] * math.prod(variable.shape[-2:])
        if "derived_from" in variable.attrs or size > left:
            continue
        left -= size
        place = {"time": -1, "level": variable.sizes.get("level", 0) // 2}
        empty = np.isnan(variable.isel(place, missing_dims="ignore").to_numpy()).all(axis=(1, 2))
        if empty.any():
            when = " at the last step" * ("time" in variable.dims)
            who = members_are(variable["member"].to_numpy()[empty].tolist())
            found[f"{who} without any value{when}."].append(name)
    return [f"{listed(names)}: {sentence}" for sentence, names in found.items()]
