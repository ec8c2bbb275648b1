import contourpy
import numpy as np
import pytest

from compute.contours._distance import signed_distances
from compute.field import as_members
from compute.grid import EARTH_RADIUS, unit_vectors


def distances(field, isovalue):
    members = as_members(field)
    rows, columns = np.indices(members.grid.shape).reshape(2, -1)
    return signed_distances(members, isovalue, rows, columns).reshape(members.values.shape)


def test_distance_to_a_slanted_line_is_exact(backend):
    y, x = np.mgrid[:7, :7]
    found = distances((0.6 * x + 0.8 * y)[None], 4.2)[0]
    np.testing.assert_allclose(found[1:-1, 2:-2], (0.6 * x + 0.8 * y - 4.2)[1:-1, 2:-2], atol=1e-5)


@pytest.mark.parametrize(("longitude", "latitude"), [(179.0, 30.0), (20.0, 80.0)])
def test_distance_to_a_circle_crosses_the_date_line_and_the_pole(placed, longitude, latitude):
    field = placed(np.zeros((1, 91, 180)))
    points = unit_vectors(field.longitude.to_numpy(), field.latitude.to_numpy()[:, None])
    angle = np.arccos(points @ unit_vectors(longitude, latitude))
    found = distances(field.copy(data=angle[None]), 0.4)[0]
    np.testing.assert_allclose(found, EARTH_RADIUS * (angle - 0.4), atol=6000)


@pytest.mark.parametrize("kind", ["curvilinear", "plane"])
def test_tiles_drop_no_segment_that_is_nearest(rough, placed, kind):
    field = placed(rough(1, 45, 50), kind)
    grid, values = as_members(field).grid, field[0].to_numpy()
    nearest = np.full(grid.shape, np.inf)
    for line in contourpy.contour_generator(z=values).lines(1.5):
        ends = grid.interpolate(np.moveaxis(grid.positions, -1, 0), line[:, 1], line[:, 0]).T
        for start, step in zip(ends, np.diff(ends, axis=0), strict=False):
            offset = grid.positions - start
            offset -= np.clip(offset @ step / (step @ step), 0, 1)[..., None] * step
            nearest = np.minimum(nearest, np.linalg.norm(offset, axis=-1))
    if grid.on_globe:
        nearest = 2 * EARTH_RADIUS * np.arcsin(nearest / (2 * EARTH_RADIUS))
    expected = np.where(values > 1.5, nearest, -nearest)
    np.testing.assert_allclose(distances(field, 1.5)[0], expected, atol=1e-5 * nearest.max())


def test_a_coast_is_no_contour_and_a_member_without_one_is_infinitely_far():
    values = np.broadcast_to(np.arange(10.0), (3, 6, 10)) + np.array([0, 20, -20])[:, None, None]
    values[:, :, 7] = np.nan
    found = distances(values, 2.5)[:, 3]
    np.testing.assert_allclose(found[0], values[0, 3] - 2.5, atol=1e-5)
    assert (found[1, 0], found[2, 0]) == (np.inf, -np.inf)
    assert np.isnan(found[:, 7]).all()
