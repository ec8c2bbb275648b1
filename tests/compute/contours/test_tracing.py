import contourpy
import numpy as np

from compute.contours import contour_places
from compute.grid import Grid


def test_bands_far_apart_give_the_vertices_of_tracing_the_whole_field():
    grid = Grid.of_shape(120, 30)
    x, y = grid.places
    values = np.abs(y - 60) + 4 * np.sin(x / 3)
    path = contour_places(values, grid, 40.5)
    expected = np.concatenate(contourpy.contour_generator(z=values).lines(40.5))
    assert np.isnan(path[:, 0]).sum() == 1
    found = path[np.isfinite(path[:, 0])]
    np.testing.assert_allclose(np.sort(found, axis=0), np.sort(expected, axis=0), atol=1e-12)
