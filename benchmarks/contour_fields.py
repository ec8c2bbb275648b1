"""Simulated fields on which the contour methods are timed and validated."""

import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter


def unstructured(seed: int, *, skewed: bool = False, members: int = 50) -> xr.DataArray:
    """A wavy slope plus smooth Gaussian noise: one unbroken spread, whose 0 contour has loops.

    Skewed, it is the exponential of that, as gusts and rain are, and the contour to take is 1.
    """
    noise = np.random.default_rng(seed).normal(size=(members, 31, 48))
    noise = gaussian_filter(noise, (0, 5, 5))
    down, across = np.mgrid[-1:1:31j, -1:1:48j]
    values = down + 0.3 * np.sin(4 * across) + 0.35 * noise / noise.std()
    coords = {"latitude": ("y", np.arange(31.0) + 35), "longitude": ("x", np.arange(48.0) - 30)}
    return xr.DataArray(np.exp(values) if skewed else values, coords, ("member", "y", "x"))


def global_heights(resolution: float, members: int = 50) -> xr.DataArray:
    """The simulated 500 hPa height of the whole globe at +120 h."""
    from data_catalog.demos.atmosphere import simulated

    heights = simulated(resolution=resolution, members=min(members, 50), extent="global")["gh"]
    field = heights.sel(level=500).isel(time=20).compute()
    if members <= 50:
        return field
    # Further members are mixtures of the first fifty, with the same mean and spread.
    mixtures = np.random.default_rng(0).normal(size=(members, 50)).astype("f4") / np.float32(7)
    centre = field.mean("member").to_numpy()
    values = np.tensordot(mixtures, field.to_numpy() - centre, 1)
    values += centre
    return xr.DataArray(values, field.isel(member=0, drop=True).coords, field.dims)
