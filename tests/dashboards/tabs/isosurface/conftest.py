import numpy as np
import pytest
import xarray as xr

from dashboards.state import SharedState
from dashboards.tabs.isosurface.state import State
from dashboards.tabs.isosurface.tab import View
from data_catalog import open_ensemble


@pytest.fixture(scope="session")
def bump():
    """Eight members of a ball of high values on the date line, each a little stronger."""
    level = np.array([200.0, 300, 400, 500, 600, 700, 850])
    latitude, longitude = np.arange(-60.0, 61, 10), np.arange(-180.0, 180, 10)
    k, j, i = np.ix_(np.arange(7) - 3, latitude / 15, (180 - np.abs(longitude)) / 15)
    values = 10 - np.sqrt(k**2 + j**2 + i**2) + np.linspace(0, 0.7, 8).reshape(-1, 1, 1, 1)
    coords = {
        "member": np.arange(8),
        "level": ("level", level, {"units": "hPa", "positive": "down"}),
        "latitude": ("latitude", latitude, {"units": "degrees_north"}),
        "longitude": ("longitude", longitude, {"units": "degrees_east"}),
    }
    return open_ensemble(xr.Dataset({"q": (tuple(coords), values)}, coords))


@pytest.fixture
def opened():
    """``opened(dataset, **settings)`` is the tab with its work done; ``tab.change`` does more."""

    def open_tab(dataset, **settings):
        tab = View(State(SharedState(dataset)))

        def change(**changes):
            for name, value in changes.items():
                setattr(tab.state if name in tab.state.param else tab.shared, name, value)
            tab.jobs.settle()
            return tab

        tab.change = change
        return change(**settings)

    return open_tab
