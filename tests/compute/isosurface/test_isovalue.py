import numpy as np
import pytest
from skimage.filters import threshold_otsu

from compute.isosurface import telling_isovalue


def test_a_single_field_is_parted_at_otsus_threshold():
    field = np.random.default_rng(0).normal(np.where(np.arange(100) < 30, 4, 0), 1, (1, 100, 100))
    best, low, high = telling_isovalue(field)
    assert best == pytest.approx(threshold_otsu(field), abs=0.1)
    assert (low, high) == (field.min(), field.max())


def test_of_two_fronts_it_takes_the_one_where_members_disagree():
    x, shifts = np.linspace(0, 3, 300) * np.ones((4, 1)), np.linspace(-0.2, 0.2, 9)[:, None, None]
    field = 5 * np.tanh(20 * (x - 1)) + 5 + np.tanh(20 * (x - 2 + shifts)) + 1
    assert 10.2 < telling_isovalue(field)[0] < 11.8


def test_gaps_wild_points_and_constant_fields_give_a_value_in_range():
    field = np.random.default_rng(0).normal(size=(3, 40, 40))
    field[:, 0, 0], field[1, 1], field[2, 2] = 1e30, np.nan, np.inf
    assert abs(telling_isovalue(field)[0]) < 0.5
    assert telling_isovalue(np.full((2, 3, 3), 7.0)) == (7, 7, 7)
