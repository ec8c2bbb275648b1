import numpy as np
import pytest
from scipy import integrate

from compute import edge_crossing

KERNELS = ["uniform", "triangle", "epanechnikov"]
METHODS = ["exact", "fast"]


def draw(random, samples, kernel, width, count):
    noise = {
        "uniform": lambda: random.uniform(-1, 1, count),
        "triangle": lambda: random.triangular(-1, 0, 1, count),
        "epanechnikov": lambda: 2 * random.beta(2, 2, count) - 1,
    }[kernel]()
    return random.choice(samples, count) + width * noise


def moments(crossing):
    return crossing.probability, crossing.mean, crossing.variance


@pytest.mark.parametrize(("method", "tolerance"), [("exact", 1e-8), ("fast", 1e-4)])
def test_gives_the_values_of_the_authors_program(method, tolerance):
    x, y = [-1, -0.4, 0.2], [0.1, 0.9, 1.5]
    crossing = edge_crossing(x, y, 0, kernel="uniform", bandwidths=(0.3, 0.35), method=method)
    assert crossing.mean == pytest.approx(0.43256482, abs=tolerance)
    assert crossing.variance == pytest.approx(0.05715693, abs=tolerance)
    x_below, y_below = (2 + 0.1 / 0.6) / 3, 0.25 / 0.7 / 3
    assert crossing.probability == pytest.approx(x_below + y_below - 2 * x_below * y_below)


def test_two_uniforms_that_touch_the_isovalue_give_the_textbook_variance():
    crossing = edge_crossing([-1], [1], 0, kernel="uniform", bandwidths=1)
    assert moments(crossing) == pytest.approx((1, 0.5, 0.75 - np.log(2)), abs=1e-13)


@pytest.mark.parametrize("kernel", KERNELS)
def test_closed_form_fast_route_and_monte_carlo_agree(kernel, backend):
    random = np.random.default_rng(1)
    x, y = random.normal([-1] * 9 + [3] * 3), random.normal(0.8, 0.5, 7)
    exact, fast = (edge_crossing(x, y, 0.2, kernel=kernel, method=method) for method in METHODS)
    assert moments(fast) == pytest.approx(moments(exact), abs=1e-4)

    drawn_x, drawn_y = (
        draw(random, samples, kernel, width, 400_000)
        for samples, width in zip((x, y), exact.ends.bandwidths, strict=True)
    )
    z = (0.2 - drawn_x) / (drawn_y - drawn_x)
    crossed = (z >= 0) & (z <= 1)
    sampled = crossed.mean(), z[crossed].mean(), z[crossed].var()
    assert moments(exact) == pytest.approx(sampled, abs=2e-3)
    histogram, _ = np.histogram(z[crossed], 10, (0, 1), density=True)
    binned = exact.density((np.arange(1000) + 0.5) / 1000).reshape(10, -1).mean(axis=1)
    assert binned == pytest.approx(histogram, abs=0.03)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("widths", [(0.7, 0.4), (0, 0.5), (0.5, 0), (1e-4, 2.0), (30, 0.01)])
def test_the_density_has_the_moments_of_the_closed_form(kernel, widths):
    crossing = edge_crossing([-1, 0.3], [0.6, -0.2], 0, kernel=kernel, bandwidths=widths)
    logits = np.linspace(-18, 18, 400_001)
    z = 1 / (1 + np.exp(-logits))
    weighted = crossing.density(z) * z * (1 - z)
    integrals = [integrate.trapezoid(weighted * z**power, logits) for power in range(3)]
    expected = 1, crossing.mean, crossing.variance + crossing.mean**2
    assert integrals == pytest.approx(expected, abs=2e-4 if kernel == "uniform" else 1e-6)


@pytest.mark.parametrize("kernel", KERNELS)
def test_the_fast_route_holds_with_far_outliers_and_unlike_scales(kernel):
    random = np.random.default_rng(2)
    for _ in range(40):
        x, y = (
            10 ** random.uniform(-2, 2) * (random.normal(random.normal(), 1, 12))
            + 10 ** random.uniform(0, 5) * (random.random(12) < 0.15)
            for _ in range(2)
        )
        exact, fast = (edge_crossing(x, y, 0, kernel=kernel, method=method) for method in METHODS)
        assert moments(fast) == pytest.approx(moments(exact), abs=1e-3, nan_ok=True)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("width", [1e-3, 1e-6, 1e-12, 0])
def test_narrow_kernels_far_from_the_isovalue_lose_no_digits(method, width):
    crossing = edge_crossing(
        [50_000], [50_400], 50_100, kernel="epanechnikov", bandwidths=width, method=method
    )
    assert moments(crossing) == pytest.approx((1, 0.25, 0), abs=1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_a_sample_at_the_isovalue_is_below_it(method):
    crossing = edge_crossing([2, 2, 2], [5, 5], 2, kernel="triangle", method=method)
    assert moments(crossing) == pytest.approx((1, 0, 0))
    assert edge_crossing([2, 2], [1, 1], 2, kernel="triangle", method=method).probability == 0
    assert edge_crossing([2, 2], [2, 2], 2, kernel="triangle", method=method).probability == 0


@pytest.mark.parametrize("method", METHODS)
def test_an_edge_that_cannot_be_crossed_has_no_position(method):
    crossing = edge_crossing([1, 2, 3], [2, 3, 4], 100, kernel="uniform", method=method)
    assert moments(crossing) == pytest.approx((0, np.nan, np.nan), nan_ok=True)


def test_missing_samples_are_left_out():
    whole = edge_crossing([-1, -2, 1], [1, 3], 0, kernel="triangle")
    masked = np.ma.masked_equal([1, -999, 3], -999)
    gappy = edge_crossing([-1, np.nan, -2, np.inf, 1], masked, 0, kernel="triangle")
    assert moments(gappy) == pytest.approx(moments(whole))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"kernel": "gaussian"}, "no kernel 'gaussian'.*epanechnikov"),
        ({"x": [np.nan]}, "x has no values"),
        ({"y": [[1, 2]]}, "samples at one point"),
        ({"bandwidths": (1, -1)}, "half-widths"),
        ({"bandwidths": (1, 2, 3)}, "half-widths"),
        ({"isovalue": np.nan}, "finite number"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        edge_crossing(**{"x": [0], "y": [1], "isovalue": 0.5, "kernel": "uniform"} | changes)
