"""The tangle and the teardrop of Athawale et al. (2016), with simulated noise and outliers.

As in the paper, each point gets five samples from each of ten triangle kernels: eight near the
true value and two far from it. The paper gives no positions or widths, so those are ours.
"""

from __future__ import annotations

from typing import Any

import dask
import dask.array as da
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from data_catalog.ensemble import Ensemble

MEMBERS = 50


def tangle(size: int = 64, *, near: float = 0.14, far: float = 1.4, seed: int = 0) -> Ensemble:
    """x⁴ − 5x² + y⁴ − 5y² + z⁴ − 5z² + 11.8: at −0.59, eight blobs and twelve thin links."""
    axis = np.linspace(-2.6, 2.6, size)
    along = axis**4 - 5 * axis**2
    truth = along[:, None, None] + along[:, None] + along + 11.8
    return _noisy("tangle", truth, (axis, axis, axis), -0.59, near, far, seed)


def teardrop(
    size: int = 64, *, near: float = 0.0004, far: float = 0.009, seed: int = 0
) -> Ensemble:
    """½x⁵ + ½x⁴ − y² − z²: at −0.002, a drop that hangs by a thin neck."""
    x, across = np.linspace(-1.15, 0.55, 2 * size), np.linspace(-0.42, 0.42, size)
    truth = (x**5 + x**4) / 2 - across[:, None] ** 2 - across[:, None, None] ** 2
    return _noisy("teardrop", truth, (across, across, x), -0.002, near, far, seed)


def _noisy(
    name: str,
    truth: NDArray[Any],
    axes: tuple[NDArray[Any], ...],
    isovalue: float,
    near: float,
    far: float,
    seed: int,
) -> Ensemble:
    identity = f"demo:{name}:{truth.shape}:{near}:{far}:{seed}"
    truth = truth.astype(np.float32)
    members = dask.delayed(_members, pure=True)(truth, near, far, seed)
    white = np.random.default_rng(seed).standard_normal(truth.shape, np.float32)

    def variable(values: Any, long_name: str) -> xr.DataArray:
        level = ("level", axes[0], {"long_name": "z", "units": "", "positive": "up"})
        return xr.DataArray(
            values,
            {"member": np.arange(len(values)), "level": level, "y": axes[1], "x": axes[2]},
            ("member", "level", "y", "x"),
            attrs={"long_name": long_name, "units": "", "isovalue": isovalue},
        )

    title = name.capitalize()
    variables = {
        name: variable(
            da.from_delayed(members, (MEMBERS, *truth.shape), np.float32), f"{title} with outliers"
        ),
        "single": variable((truth + far / 4 * white)[None], f"{title}, one field with white noise"),
        "truth": variable(truth[None], f"{title} without noise"),
    }
    return Ensemble(variables, identity=identity, title=f"Simulated noisy {name}", simulated=True)


def _members(truth: NDArray[Any], near: float, far: float, seed: int) -> NDArray[np.float32]:
    """Eight kernels of half-width ``near`` lie within ±``near``, and two at about ``far``."""
    random = np.random.default_rng([seed, 1])
    shifts = np.array([*np.linspace(-near, near, 8), 0.9 * far, 1.1 * far], np.float32)
    members = np.empty((MEMBERS, *truth.shape), np.float32)
    for member, shift in zip(members, np.resize(shifts, MEMBERS), strict=True):
        one, other = random.random((2, *truth.shape), np.float32)
        member[...] = truth + shift + near * (one - other)
    return members
