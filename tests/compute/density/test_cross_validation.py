import numpy as np
import pytest
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist
from scipy.special import erf
from scipy.stats import norm

from compute import surface_density
from compute.density import Lattice, as_surfaces, select_bandwidth
from data_catalog.demos.synthetic_surfaces import radii, unit_sphere

CUBE = [(-1, 1)] * 3


def brute_force(pairs, areas, sigmas):
    """Eq. 16 at each bandwidth, from the kernel's integral over each two members."""
    total, others = areas.sum(), ~np.eye(len(areas), dtype=bool)
    return np.array(
        [
            pairs(np.sqrt(2) * sigma).sum() / total**2
            - 2 / total * ((pairs(sigma) * others).sum(axis=1) / (total - areas)).sum()
            for sigma in sigmas
        ]
    )


@pytest.mark.parametrize(("members", "distribution"), [(2, "gaussian"), (12, "bimodal")])
@pytest.mark.slow
def test_bandwidth_of_spheres_equals_a_search_of_the_closed_form(members, distribution):
    r = radii(members, distribution, seed=1)

    def pairs(s):
        near, far = (np.exp(-0.5 * ((r[:, None] + side * r) / s) ** 2) for side in (-1, 1))
        return 4 * np.pi * np.outer(r, r) * (near - far) / (np.sqrt(2 * np.pi) * s)

    vertices, triangles = unit_sphere(24)
    surfaces = as_surfaces([(radius * vertices, triangles) for radius in r])
    search = select_bandwidth(surfaces, Lattice.spanning((40,) * 3, CUBE))
    sigmas = np.geomspace(0.03, 1, 1500)
    best = sigmas[brute_force(pairs, 4 * np.pi * r**2, sigmas).argmin()]
    expected = brute_force(pairs, 4 * np.pi * r**2, search.bandwidths)
    assert (search.best, search.note) == (pytest.approx(best, rel=0.01), "")
    np.testing.assert_allclose(search.scores, expected, atol=0.015 * abs(expected).max())


@pytest.mark.parametrize("aspect", [(1, 1), (1, 2.5)])
@pytest.mark.slow
def test_bandwidth_of_uneven_contours_equals_a_search_over_all_pairs_of_points(aspect):
    random = np.random.default_rng(3)
    ends = random.normal([(-0.6, 0), (0.6, 0)], (0.2, 0.25), (7, 2, 2))
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    along = (np.arange(50)[:, None] + 0.5) / 50
    points = np.vstack([a + along * (b - a) for a, b in ends]) / aspect
    squared = cdist(points, points, "sqeuclidean").reshape(7, 50, 7, 50)

    def pairs(s):
        mean = np.exp(-0.5 * squared / s**2).mean(axis=(1, 3))
        return np.outer(lengths, lengths) * mean / (2 * np.pi * s**2)

    surfaces = as_surfaces([([], []), *((pair, [(0, 1)]) for pair in ends)])
    search = select_bandwidth(surfaces, Lattice.spanning((36, 36), CUBE[:2]), aspect=aspect)
    sigmas = np.geomspace(0.04, 0.5, 200)
    best = sigmas[brute_force(pairs, lengths, sigmas).argmin()]
    assert best > 0.05
    assert search.best == pytest.approx(best, rel=0.015)
    expected = brute_force(pairs, lengths, search.bandwidths) / np.prod(aspect)
    np.testing.assert_allclose(search.scores, expected, atol=0.01 * abs(expected).max())


@pytest.mark.parametrize(("members", "cause"), [(4, "agree more closely"), (1, "Only one member")])
def test_identical_members_stop_at_the_grids_resolution_and_say_so(members, cause):
    vertices, triangles = unit_sphere(6)
    found = surface_density([(vertices / 2, triangles)] * members, shape=(21,) * 3, bounds=CUBE)
    assert found.bandwidth == pytest.approx(0.07)
    assert cause in found.search.note
    assert not found.linkage[:, 2].any()
    assert found.density.sum() * 0.1**3 == pytest.approx(1, abs=1e-3)


@pytest.mark.slow
def test_bandwidth_of_parallel_squares_is_right_however_they_are_meshed():
    heights, corners = np.array([0.0, 0.07, 0.1, 0.2, 0.24]), [(0, 0), (1, 0), (1, 1), (0, 1)]

    def pairs(s):
        side = erf(1 / (np.sqrt(2) * s)) + s * np.sqrt(2 / np.pi) * np.expm1(-0.5 / s**2)
        return side**2 * norm.pdf(heights[:, None] - heights, scale=s)

    points = np.stack(np.meshgrid(*[np.linspace(0, 1, 60)] * 2), -1).reshape(-1, 2)
    sigmas = np.geomspace(0.03, 1, 1500)
    best = sigmas[brute_force(pairs, np.ones(5), sigmas).argmin()]
    for flat, triangles in (
        (corners, [(0, 1, 2), (0, 2, 3)]),
        (points, Delaunay(points).simplices),
    ):
        surfaces = as_surfaces(
            [(np.insert(np.array(flat, float), 2, z, 1), triangles) for z in heights]
        )
        search = select_bandwidth(surfaces, Lattice.spanning((50,) * 3, CUBE))
        assert search.best == pytest.approx(best, rel=0.01)
