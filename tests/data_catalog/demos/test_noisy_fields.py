import numpy as np
import pytest
from scipy.sparse import coo_array, csgraph

from compute import uncertain_isosurface
from data_catalog.demos.noisy_fields import tangle, teardrop


@pytest.mark.parametrize(("demo", "name"), [(tangle, "tangle"), (teardrop, "teardrop")])
def test_ten_of_fifty_members_are_outliers(demo, name):
    ensemble = demo(6, near=0.1, far=5)
    noise = ensemble[name].to_numpy() - ensemble["truth"].to_numpy()
    assert ensemble.simulated
    assert np.unique((np.abs(noise) <= 0.2001).sum(axis=0)).tolist() == [40]
    assert np.unique((np.abs(noise - 5) <= 0.6001).sum(axis=0)).tolist() == [10]


@pytest.mark.slow
def test_the_tangles_links_hold_by_vertex_and_break_by_the_mean():
    field = tangle()["tangle"].compute()

    def pieces(classify):
        surface = uncertain_isosurface(field, field.attrs["isovalue"], classify=classify)
        sides = surface.triangles[:, [[0, 1], [1, 2]]].reshape(-1, 2).T
        links = coo_array((np.ones(sides.shape[1]), sides), (len(surface.vertices),) * 2)
        euler = len(surface.vertices) - len(surface.triangles) // 2
        return csgraph.connected_components(links, directed=False)[0], euler

    assert pieces("vertex") == (1, -8)  # the edges of a cube make five loops
    assert pieces("mean") == (8, 16)
