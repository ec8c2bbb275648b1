import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from compute.likelihood import distributions, likelihood_fields, range_likelihood_tree
from tests.compute.likelihood import plain


@pytest.mark.parametrize("smoothing", [0, 1, 2.5])
@pytest.mark.parametrize("members", [2, 3, 20])
def test_likelihoods_are_integrals_of_the_kernel_density(members, smoothing):
    field = plain.smooth_field((2, 3, 7), members)
    tree = range_likelihood_tree(field, 40, smoothing=smoothing)
    expected = np.apply_along_axis(plain.likelihoods_at, 0, field, tree.edges, smoothing)
    np.testing.assert_allclose(likelihood_fields(field, tree), expected, atol=2e-5)


@given(
    arrays(float, (5, 3, 4), elements=st.floats(-1e30, 1e30) | st.sampled_from([0, np.nan, np.inf]))
)
def test_likelihoods_sum_to_one_wherever_a_member_has_a_value(field):
    field[:2, 0, 0] = 0, 1
    fields = likelihood_fields(field, range_likelihood_tree(field, 32))
    known = np.isfinite(field).any(axis=0)
    np.testing.assert_allclose(fields.sum(axis=0)[known], 1, atol=1e-5)
    assert (fields[:, known] >= 0).all()
    assert np.isnan(fields[:, ~known]).all()


def test_a_point_uses_the_members_that_it_has():
    field = plain.smooth_field((1, 4, 5), 12)[:, 0]
    field[:5, 1, 2], field[3, 2, 2] = np.nan, -np.inf
    tree = range_likelihood_tree(field, 30)
    expected = np.apply_along_axis(plain.likelihoods_at, 0, field, tree.edges)
    np.testing.assert_allclose(likelihood_fields(field, tree), expected, atol=2e-5)


def test_a_group_is_the_sum_of_its_ranges_even_where_they_are_apart():
    field = plain.smooth_field((3, 60, 50), 8)  # several blocks, and a last tile that is not full
    tree = range_likelihood_tree(field, 24)
    each, groups = likelihood_fields(field, tree), [[0, 1, 9, 23], [8, 9, 10], list(range(24))]
    expected = [each[group].sum(axis=0) for group in groups]
    np.testing.assert_allclose(likelihood_fields(field, tree, groups), expected, atol=2e-6)
    np.testing.assert_allclose(
        distributions(field, tree, [8999, 5]), each.reshape(24, -1)[:, [8999, 5]].T, atol=1e-6
    )


def test_dry_members_stay_dry():
    field = np.zeros((20, 5, 5))
    field[:6, 2, 2] = [3, 5, 8, 12, 20, 30]
    tree = range_likelihood_tree(field)
    dry = likelihood_fields(field, tree, [[0]])[0]
    assert dry[2, 2] == pytest.approx(0.7, abs=1e-3)
    assert (np.delete(dry, 12) == 1).all()


def test_two_peaks_are_not_blurred_into_one():
    field, truth = plain.three_regions(peak=0.2)
    tree = range_likelihood_tree(field)
    between = np.flatnonzero(abs(tree.partition.centres - 10) < 0.5)
    assert likelihood_fields(field, tree, [between])[0][truth == 2].mean() < 0.02


def test_a_group_of_unknown_ranges_is_refused():
    field = plain.smooth_field((1, 3, 3), 4)
    with pytest.raises(ValueError, match="ranges 0 to 7"):
        likelihood_fields(field, range_likelihood_tree(field, 8), [[8]])
