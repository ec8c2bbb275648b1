import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist, squareform

from compute import surface_density
from compute.density import (
    Lattice,
    _tree,
    as_surfaces,
    density_of,
    level_sets,
    member_distances,
    typical_member,
    ward,
)
from compute.hierarchy import Hierarchy
from data_catalog.demos.synthetic_surfaces import TANGLE_ISOVALUE, tangle_modes

CUBE = [(-1, 1)] * 3


@pytest.fixture(scope="module")
def meshes():
    random = np.random.default_rng(0)
    found = [(random.uniform(-0.7, 0.7, (4, 3)), [(0, 1, 2), (1, 2, 3)]) for _ in range(7)]
    return [*found[:3], ([], []), *found[3:]]


def dense_fields(meshes, grid, sigma):
    surfaces = as_surfaces(meshes)
    members = range(len(meshes))
    return np.array(
        [density_of(surfaces, grid, sigma, [i], method="exact").ravel() for i in members]
    )


def test_tree_equals_scipys_ward_on_the_dense_fields(meshes):
    expected = linkage(dense_fields(meshes, Lattice.spanning((20,) * 3, CUBE), 0.15), "ward")
    found = surface_density(meshes, shape=(20,) * 3, bounds=CUBE, bandwidth=0.15).linkage
    np.testing.assert_array_equal(found[:, [0, 1, 3]], expected[:, [0, 1, 3]])
    np.testing.assert_allclose(found[:, 2], expected[:, 2], rtol=1e-3)


@pytest.mark.parametrize("sigma", [0.04, 0.13, (0.04, 0.2, 0.1)])
def test_distances_by_tiles_equal_those_of_the_dense_fields(meshes, sigma, monkeypatch):
    monkeypatch.setattr(_tree, "_DENSE", 0)
    monkeypatch.setattr(_tree, "_TILE", 0)
    grid = Lattice.spanning((33, 30, 35), CUBE)
    found = member_distances(as_surfaces(meshes), grid, sigma)
    np.testing.assert_allclose(squareform(found), pdist(dense_fields(meshes, grid, sigma)), 5e-3)


def test_tiles_work_on_each_back_end_and_in_the_plane(backend, monkeypatch):
    monkeypatch.setattr(_tree, "_DENSE", 0)
    lines = [([(-0.5, y), (0.5, -y)], [(0, 1)]) for y in (0.0, 0.2, 0.5)]
    grid = Lattice.spanning((8, 8), CUBE[:2])
    found = member_distances(as_surfaces(lines), grid, 0.25)
    np.testing.assert_allclose(squareform(found), pdist(dense_fields(lines, grid, 0.25)), 5e-3)


def test_clustering_inside_a_box_ignores_what_lies_outside_it():
    def contour(west, east):
        return [(0, west), (4, west), (6, east), (10, east)], [(0, 1), (2, 3)]

    surfaces = as_surfaces([contour(2, 2), contour(2, 8), contour(8, 2), contour(8, 8)])
    for span, pairs in (((0, 3), [[0, 1], [2, 3]]), ((7, 10), [[0, 2], [1, 3]])):
        box = Lattice.spanning((10, 30), [span, (0, 10)])
        assert sorted(ward(member_distances(surfaces, box, 0.4))[:2, :2].tolist()) == pairs


def test_typical_member_is_nearest_to_the_mean_field(meshes):
    grid, members = Lattice.spanning((16,) * 3, CUBE), [1, 2, 4, 6, 7]
    fields = dense_fields(meshes, grid, 0.3)[members]
    nearest = np.linalg.norm(fields - fields.mean(axis=0), axis=1).argmin()
    distances = member_distances(as_surfaces(meshes), grid, 0.3)
    assert typical_member(distances, members) == members[nearest]


@pytest.mark.slow
def test_the_tangles_planted_modes_are_subtrees():
    values = tangle_modes(members_a_mode=3)["tangle"].to_numpy()
    found = surface_density(
        level_sets(values, TANGLE_ISOVALUE), shape=(80,) * 3, bounds=[(0, 31)] * 3
    )
    tree = Hierarchy(found.linkage)
    subtrees = {tuple(tree.leaves(node)) for node in range(tree.root)}
    assert {(first, first + 1, first + 2) for first in range(0, 30, 3)} <= subtrees
