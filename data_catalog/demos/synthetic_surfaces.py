"""The simulated ensembles of the eFESTA paper (He et al. 2020, Sections 8.1 and 8.2.1)."""

from __future__ import annotations

from typing import Literal

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from data_catalog.ensemble import Ensemble
from data_catalog.meshes import Mesh, Meshes

Distribution = Literal["gaussian", "exponential", "bimodal"]

TANGLE_ISOVALUE = -0.6
# The paper gives no means. Seven lie near the true field, whose surface is eight blobs. Three lie
# far from it, where the blobs join into a cage.
TANGLE_MODES = (0.12, 0.0, -0.12, -0.24, -0.36, -0.48, -0.60, -1.05, -1.30, -1.55)
TANGLE_NOISE = 0.06  # standard deviation about a mode


def spheres(members: int = 64, distribution: Distribution = "bimodal", seed: int = 0) -> Meshes:
    """Spheres about the origin, whose radius is uncertain. All lie within [−1, 1]³."""
    vertices, triangles = unit_sphere(24)
    return Meshes(
        [(radius * vertices, triangles) for radius in radii(members, distribution, seed)],
        identity=f"spheres-1-{members}-{distribution}-{seed}",
        title="Simulated spheres",
        simulated=True,
    )


def radii(members: int, distribution: Distribution, seed: int = 0) -> NDArray[np.float64]:
    """Radii drawn from `radius_density`."""
    places = np.linspace(0, 1, 20_001)
    cumulative = np.cumsum(radius_density(places, distribution))
    return np.interp(
        np.random.default_rng(seed).random(members) * cumulative[-1], cumulative, places
    )


def radius_density(radius: NDArray[np.floating], distribution: Distribution) -> NDArray[np.float64]:
    """The probability density of the radius, up to a factor."""

    def bell(mean: float, deviation: float) -> NDArray[np.float64]:
        return np.exp(-0.5 * ((radius - mean) / deviation) ** 2)

    if distribution == "gaussian":
        return bell(0.6, 0.08)
    if distribution == "exponential":
        return np.where((radius >= 0.25) & (radius <= 0.95), np.exp((0.25 - radius) / 0.15), 0)
    if distribution == "bimodal":
        return bell(0.45, 0.045) + bell(0.75, 0.045)
    raise ValueError(f"There is no distribution {distribution!r}.")


def unit_sphere(bands: int) -> Mesh:
    """A sphere cut along ``bands`` parallels and twice as many meridians."""
    around = 2 * bands
    polar, azimuth = np.meshgrid(
        np.pi * np.arange(1, bands) / bands, 2 * np.pi * np.arange(around) / around, indexing="ij"
    )
    rings = np.stack(
        [np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)], -1
    )
    vertices = np.vstack([rings.reshape(-1, 3), [(0, 0, 1), (0, 0, -1)]])
    north, south = np.full(around, len(vertices) - 2), np.full(around, len(vertices) - 1)
    here = np.vstack([north, np.arange(polar.size).reshape(polar.shape), south])
    east = np.roll(here, -1, axis=1)
    pointing_up = np.stack([here[:-2], here[1:-1], east[1:-1]], -1)
    pointing_down = np.stack([here[1:-1], east[2:], east[1:-1]], -1)
    return vertices, np.vstack([pointing_up.reshape(-1, 3), pointing_down.reshape(-1, 3)])


def tangle_modes(points: int = 32, members_a_mode: int = 5, seed: int = 0) -> Ensemble:
    """The tangle function on [−2.5, 2.5]³, with smooth noise whose mean is one of ten modes.

    Member ``m`` is of the mode ``m // members_a_mode``.
    """
    axis = np.linspace(-2.5, 2.5, points)
    quartic = axis**4 - 5 * axis**2
    tangle = (quartic[:, None, None] + quartic[:, None] + quartic + 11.8) * 0.2 + 0.5
    means = np.repeat(TANGLE_MODES, members_a_mode)
    # Noise is drawn on a coarse grid and spread by Gaussians, so it is the same at any `points`.
    spread = np.exp(-0.5 * ((axis[:, None] - np.linspace(-2.5, 2.5, 16)) / 0.25) ** 2)
    spread /= np.linalg.norm(spread, axis=1, keepdims=True)
    coarse = np.random.default_rng(seed).normal(0, TANGLE_NOISE, (len(means), 16, 16, 16))
    noise = np.einsum("mabc,ia,jb,kc->mijk", coarse, spread, spread, spread, optimize=True)
    field = xr.DataArray(
        (tangle + means[:, None, None, None] + noise).astype(np.float32),
        dims=("member", "level", "y", "x"),
        coords={
            "member": np.arange(len(means)),
            "level": ("level", axis, {"long_name": "z", "units": "", "positive": "up"}),
            "y": axis,
            "x": axis,
        },
        attrs={"long_name": "Tangle function", "units": "", "isovalue": TANGLE_ISOVALUE},
    )
    return Ensemble(
        {"tangle": field},
        identity=f"tangle-modes-1-{points}-{members_a_mode}-{seed}",
        title="Simulated tangle with modes",
        simulated=True,
    )
