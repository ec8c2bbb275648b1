import numpy as np
import pytest
import xarray as xr

from data_catalog import open_ensemble


@pytest.fixture
def small():
    """A simulated forecast: height on two levels and temperature on none, at three times."""
    start, hours = np.datetime64("2025-03-01T00"), np.timedelta64(1, "h")
    noise = np.random.default_rng(0).normal(size=(4, 3, 2, 6, 8))
    place = {"latitude": np.arange(40.0, 52, 2), "longitude": np.arange(0.0, 16, 2)}
    coords = {"number": [0, 1, 2, 3], "time": start, "step": np.array([0, 6, 12]) * hours} | place
    level = ("level", [500, 850], {"units": "hPa"})
    dims = ("number", "step", "level", "latitude", "longitude")
    fields = {
        "gh": (dims, 5500 + 30 * noise, {"units": "gpm", "long_name": "geopotential height"}),
        "t2m": (
            dims[:2] + dims[3:],
            280 + noise[:, :, 0],
            {"units": "K", "long_name": "temperature"},
        ),
    }
    return open_ensemble(xr.Dataset(fields, coords | {"level": level}))
