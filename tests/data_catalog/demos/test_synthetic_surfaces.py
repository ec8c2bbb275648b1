from collections import Counter

import numpy as np
import pytest

from data_catalog.demos.synthetic_surfaces import (
    TANGLE_MODES,
    TANGLE_NOISE,
    radii,
    spheres,
    tangle_modes,
)


def test_spheres_are_closed_and_face_outwards():
    vertices, triangles = spheres(2)[1]
    edges = Counter((a, b) for t in triangles for a, b in zip(t, np.roll(t, -1), strict=True))
    assert all(count == 1 == edges[b, a] for (a, b), count in edges.items())
    volume = np.linalg.det(vertices[triangles]).sum() / 6
    assert volume == pytest.approx(4 / 3 * np.pi * radii(2, "bimodal")[1] ** 3, rel=0.01)


@pytest.mark.parametrize(
    ("distribution", "mean", "deviation"),
    [
        ("gaussian", 0.6, 0.08),
        ("exponential", 0.393, 0.133),
        ("bimodal", 0.6, np.hypot(0.15, 0.045)),
    ],
)
def test_radii_follow_their_distribution(distribution, mean, deviation):
    drawn = radii(20_000, distribution)
    assert (drawn.mean(), drawn.std()) == pytest.approx((mean, deviation), abs=0.004)


def test_tangle_is_the_function_plus_noise_about_each_mode():
    ensemble = tangle_modes()
    field = ensemble["tangle"]
    quartics = sum(field[axis] ** 4 - 5 * field[axis] ** 2 for axis in ("x", "y", "level"))
    noise = (field - (quartics + 11.8) * 0.2 - 0.5).to_numpy().reshape(10, -1)
    np.testing.assert_allclose(noise.mean(axis=1), TANGLE_MODES, atol=0.005)
    np.testing.assert_allclose(noise.std(axis=1), TANGLE_NOISE, rtol=0.05)
    assert ensemble.simulated
