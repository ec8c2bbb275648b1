import numpy as np
import pytest
import xarray as xr
from scipy.ndimage import gaussian_filter

import data_catalog
from data_catalog.demos.atmosphere import planted, simulated


@pytest.fixture(scope="session")
def rough():
    """Makes smooth random fields, cyclic in x, whose 0 contours have many loops."""

    def make(members, rows=13, columns=24, seed=0):
        noise = np.random.default_rng(seed).normal(size=(members, rows, columns))
        smooth = gaussian_filter(noise, (0, 2, 2), mode="wrap")
        return smooth / smooth.std() + np.linspace(-1.5, 1.5, rows)[:, None]

    return make


@pytest.fixture(scope="session")
def placed():
    """Puts values on the whole globe, on a warped regional grid, or in the plane."""

    def place(values, kind="global"):
        _, rows, columns = values.shape
        if kind == "global":
            coords = {
                "latitude": ("y", np.linspace(-90, 90, rows)),
                "longitude": ("x", np.arange(columns) * 360 / columns - 180),
            }
        elif kind == "curvilinear":
            down, across = np.mgrid[0 : 1 : rows * 1j, 0 : 1 : columns * 1j]
            coords = {
                "latitude": (("y", "x"), 20 + 40 * down + 9 * across**2),
                "longitude": (("y", "x"), 150 + 60 * across + 8 * down**2),
            }
        else:
            coords = {"y": 5e6 + 30.0 * np.arange(rows), "x": 4e5 + 10.0 * np.arange(columns)}
        return xr.DataArray(values, coords, ("member", "y", "x"))

    return place


@pytest.fixture(scope="session")
def truth():
    return planted()


@pytest.fixture(scope="session")
def heights():
    """The simulated 500 hPa height at a lead in hours."""
    series = simulated(resolution=2.0)["gh"].sel(level=500)
    return lambda hours: series.isel(time=hours // 6).compute()


@pytest.fixture(scope="session")
def ecmwf():
    return data_catalog.open_ensemble("demo:ecmwf")["gh"].compute()
