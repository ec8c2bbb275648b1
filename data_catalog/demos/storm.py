"""A simulated hurricane east of the Bahamas, whose 51 tracks follow three planted scenarios."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd
import xxhash
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

from data_catalog.demos import DEMOS
from data_catalog.tracks.collection import Tracks
from data_catalog.tracks.fixes import Role, fix_table

START = pd.Timestamp("2025-09-10T00:00")
HOURS = np.arange(0, 169, 6)

# Longitude, latitude and wind (kt) at these leads: the first two are shared by all scenarios.
_KNOT_HOURS = (0, 36, 72, 108, 144, 168)
_SHARED = ((-58, 18.5, 65), (-65, 21, 90))
SCENARIOS = {
    "out to sea": ((-69, 25.5, 110), (-69, 31.5, 100), (-62, 38, 80), (-53, 42, 60)),
    "the Carolinas": ((-71.5, 24.5, 115), (-76, 29, 120), (-78.5, 34, 95), (-78, 38, 45)),
    "the Gulf": ((-72.5, 22.7, 105), (-79.5, 23.9, 115), (-85.5, 25.7, 135), (-88, 28, 125)),
}
SIZES = (25, 16, 10)


def planted_groups() -> NDArray[np.intp]:
    """Each member's scenario, as its place in `SCENARIOS`. They part at +36 h."""
    groups = np.repeat(np.arange(len(SCENARIOS)), SIZES)
    return np.r_[groups[:1], np.random.default_rng(0).permutation(groups[1:])]


def storm() -> Tracks:
    """A seven-day forecast in which a few members lose the storm in the last two days."""
    groups, random = planted_groups(), np.random.default_rng(1)
    paths = [
        CubicSpline(_KNOT_HOURS, _SHARED + knots, bc_type="natural") for knots in SCENARIOS.values()
    ]
    pace = 1 + 0.03 * random.normal(size=groups.size).clip(-2, 2)
    states = np.array(
        [paths[group](HOURS * rate) for group, rate in zip(groups, pace, strict=True)]
    )
    drift = gaussian_filter1d(random.normal(size=states.shape), 2, axis=1).cumsum(axis=1)
    offset = random.normal(size=(groups.size, 1, 3))
    states += drift * (0.17, 0.13, 2.2) + offset * (0.1, 0.1, 3)
    longitude, latitude, wind = states.transpose(2, 0, 1)
    wind = wind.clip(25)
    pressure = 1010 - (wind / 6.7) ** (1 / 0.644)  # the relation of Atkinson and Holliday
    last = np.where(random.random(groups.size) < 0.15, random.choice(HOURS[-5:], groups.size), 168)

    member, step = np.nonzero(last[:, None] >= HOURS)
    fixes = pd.DataFrame(
        {
            "storm": "SIMULATED",
            "model": "Simulated ensemble",
            "member": member.astype(str),
            "role": np.where(member == 0, Role.CONTROL, Role.PERTURBED),
            "start": START,
            "time": START + pd.to_timedelta(HOURS[step], unit="h"),
            "latitude": latitude[member, step],
            "longitude": longitude[member, step],
            "wind": wind[member, step],
            "pressure": pressure[member, step],
        }
    )
    return Tracks(
        fix_table(fixes),
        sizes={"Simulated ensemble": groups.size},
        identity="storm-" + xxhash.xxh64_hexdigest(Path(__file__).read_bytes()),
        title=DEMOS["storm"].title,
        credit="Simulated by EnsembleScope",
        simulated=True,
    )
