"""The Ranges tab on an array or a source, with no browser."""

import numpy as np
import xarray as xr

from dashboards.state import SharedState
from dashboards.tabs.ranges.state import State
from dashboards.tabs.ranges.tab import View
from data_catalog import open_ensemble


def as_dataset(values, dims=("member", "latitude", "longitude"), units="m s-1"):
    sizes = dict(zip(dims, values.shape, strict=True))
    coords = {
        "member": np.arange(sizes["member"]),
        "latitude": (
            "latitude",
            40 + 0.5 * np.arange(sizes["latitude"]),
            {"units": "degrees_north"},
        ),
        "longitude": ("longitude", 0.5 * np.arange(sizes["longitude"]), {"units": "degrees_east"}),
    }
    if "time" in dims:
        coords["time"] = np.datetime64("2024-01-01", "ns") + np.timedelta64(6, "h") * np.arange(
            sizes["time"]
        )
    if "level" in dims:
        coords["level"] = ("level", 1000 - 200.0 * np.arange(sizes["level"]), {"units": "hPa"})
    return xr.Dataset(
        {"value": (dims, values, {"units": units, "long_name": "Simulated value"})}, coords
    )


def state_of(source, *dims, **options):
    if isinstance(source, np.ndarray):
        source = as_dataset(source, *dims, **options)
    return State(SharedState(open_ensemble(source)))


def tab_of(source, *dims, **options):
    tab = View(state_of(source, *dims, **options))
    tab.jobs.settle()
    return tab


def shown(tab, card):
    tab.jobs.settle()
    assert tab.cards[card].error is None
    return tab.cards[card].picture
