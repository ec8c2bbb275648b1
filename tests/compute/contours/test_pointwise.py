import numpy as np
import pytest

from compute import contours


@pytest.fixture
def values(rough):
    values = rough(11, 170, 160)
    values[4, 2, 3] = np.nan
    return values


def test_percentiles_equal_numpys(values):
    percents = [0, 12.5, 50, 99, 100]
    expected = np.percentile(values, percents, axis=0)
    np.testing.assert_allclose(contours.percentiles(values, percents), expected, atol=1e-12)


def test_probability_plot_has_its_bands_from_the_widest_inwards(values):
    plot = contours.contour_probability(values)
    np.testing.assert_allclose(plot.median, np.median(values, axis=0))
    np.testing.assert_allclose(plot.low, np.percentile(values, [0, 10, 25], axis=0), atol=1e-12)
    np.testing.assert_allclose(plot.high, np.percentile(values, [100, 90, 75], axis=0), atol=1e-12)


def test_mean_and_spread_leave_a_missing_member_out(values):
    gapped = np.insert(values, 2, np.nan, axis=0)
    np.testing.assert_allclose(contours.mean(gapped), values.mean(axis=0))
    np.testing.assert_allclose(contours.spread(gapped), values.std(axis=0, ddof=1))


def test_members_equal_to_the_threshold_pass_it_on_neither_side():
    values = np.array([[0, 0, 1, 2, 3], [np.nan, 0, 1, 2, 3]]).T[:, None]
    np.testing.assert_allclose(contours.exceedance(values, 2), [[0.2, np.nan]])
    np.testing.assert_allclose(contours.exceedance(values, 2, below=True), [[0.6, np.nan]])


def test_percentile_outside_its_range_is_refused(values):
    with pytest.raises(ValueError, match="0 to 100"):
        contours.percentiles(values, 101)
