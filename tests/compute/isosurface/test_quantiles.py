import numpy as np
import pytest
from scipy import optimize, stats

from compute import uncertain_isosurface
from compute.isosurface import DensityField, Model, quartile_crossings
from compute.isosurface._quantiles import quantile

ROWS, COLUMNS = np.indices((12, 60), float)
SHIFTS = stats.norm.ppf((np.arange(51) + 0.5) / 51, scale=6)
SHIFTED_RAMPS = COLUMNS + 0.1 * ROWS + SHIFTS[:, None, None]


def test_a_quantile_is_where_the_distribution_reaches_its_share():
    field = DensityField(np.random.default_rng(0).exponential(size=(9, 2, 2)), Model("triangle"))
    points = np.arange(4)
    densities = field.at(points)

    def share_below(value, point):
        kernels = stats.triang(0.5, -1, 2)
        return kernels.cdf((value - densities.centres[point]) / densities.bandwidths[point]).mean()

    expected = [optimize.brentq(lambda v, p=p: share_below(v, p) - 0.25, -9, 9) for p in points]
    assert quantile(field, points, 0.25) == pytest.approx(expected, abs=1e-4)


def test_the_median_is_straight_where_the_expected_crossing_is_a_staircase():
    expected, median = (
        uncertain_isosurface(SHIFTED_RAMPS, 30.03, position=position).vertices @ [0.1, 1] - 30.03
        for position in ("expected", "median")
    )
    assert np.abs(expected).max() > 0.3
    assert np.abs(median).max() < 1e-3


def test_the_quartiles_surfaces_lie_as_far_off_as_the_members_quartiles():
    lower, upper = quartile_crossings(DensityField(SHIFTED_RAMPS, Model(parametric=True)), 30.0)
    reach = np.sqrt(3) * SHIFTS.std() / 2
    for vertices, side in ((lower, 1), (upper, -1)):
        assert len(vertices) >= 12
        assert np.abs(vertices @ [0.1, 1] - 30 - side * reach).max() < 1e-3
