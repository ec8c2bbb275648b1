import itertools

import numpy as np
import pytest

from compute.grid import Box, Grid
from compute.spreading import (
    REACH,
    curve_of,
    extended,
    recommended_regions,
    region_stability,
    sample,
    shifted,
)
from tests.compute.spreading.plain import plain_curve

LATITUDE, LONGITUDE = np.arange(-60.0, 61, 5), np.arange(-180.0, 180, 5)
GRID = Grid(LONGITUDE, LATITUDE, on_globe=True)
ISOVALUES = np.linspace(-4, 4, 21)
VALUES = np.random.default_rng(0).normal(size=(3, *GRID.shape)) * 0.4 + np.sin(
    np.radians(LONGITUDE * 5)
)


def plain(box):
    x, y = np.arange(-178.75, 180, 2.5), np.arange(-58.75, 60, 2.5)[:, None]
    inside = ((x - box.west) % 360 <= box.width) & (y >= box.south) & (y <= box.north)
    return plain_curve(VALUES, ISOVALUES, LATITUDE, wraps=True, inside=inside)


@pytest.mark.parametrize(
    "box", [Box(-30, 12, -22, 31), Box(160, -150, 30, 55), Box(-170, 172, -10, 10)]
)
def test_both_heat_maps_equal_the_definition_also_across_the_date_line(box):
    samples = sample(VALUES, GRID, ISOVALUES)
    found = region_stability(samples, box)
    np.testing.assert_allclose(found.curve.spreading, plain(box), atol=1e-8)
    np.testing.assert_allclose(curve_of(samples, box).spreading, plain(box), atol=1e-8)
    for east, north in itertools.product((-5, -1, 0, 2, 5), repeat=2):
        at, moved = (REACH + north, REACH + east), plain(shifted(box, east, north, (5, 5)))
        np.testing.assert_allclose(found.shifted[at], moved, atol=1e-8)
        assert found.shift[at] == pytest.approx(moved.max() - plain(box).max(), abs=1e-8)
        grown = extended(box, east, north, (5, 5))
        if grown.width <= 360:
            assert found.extend[at] == pytest.approx(
                plain(grown).max() - plain(box).max(), abs=1e-8
            )


def test_a_box_grows_on_the_sides_that_the_signs_name():
    assert extended(Box(0, 10, 0, 10), -2, 3, (1, 2)) == Box(-2, 10, 0, 16)


def test_a_box_off_the_grid_is_refused_and_one_that_leaves_it_has_no_value():
    samples = sample(VALUES, GRID, ISOVALUES)
    assert np.isnan(region_stability(samples, Box(0, 20, 50, 60)).shift[-1]).all()
    with pytest.raises(ValueError, match="no cell here"):
        region_stability(samples, Box(0, 20, 70, 80))


def test_recommended_regions_find_planted_doubt_and_do_not_overlap():
    def bump(longitude, latitude):
        return np.exp(
            -(
                ((LONGITUDE - longitude + 180) % 360 - 180) ** 2
                + (LATITUDE[:, None] - latitude) ** 2
            )
            / 200
        )

    doubt = 3 * bump(180, 20) + 1.5 * bump(-60, -30)
    values = LATITUDE[:, None] / 30 + np.array([-1, 0, 1])[:, None, None] * doubt
    boxes = recommended_regions(sample(values, GRID, np.linspace(-6, 6, 100)), count=6)
    assert boxes[0].holds(180, 20, on_globe=True)
    assert any(box.holds(-60, -30, on_globe=True) for box in boxes)
    x, y = np.arange(-179.9, 180), np.arange(-59.9, 60)[:, None]
    assert sum(box.holds(x, y, on_globe=True).astype(int) for box in boxes).max() == 1
