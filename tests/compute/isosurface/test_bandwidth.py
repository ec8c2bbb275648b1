import numpy as np
import pytest
from scipy import special, stats

from compute.isosurface._bandwidth import plug_in, rule_of_thumb
from compute.isosurface._densities import Samples, equally_weighted


def textbook_plug_in(x):
    """Wand and Jones (1995), Section 3.6.1, for the Epanechnikov kernel."""
    n, scale = len(x), min(x.std(ddof=1), stats.iqr(x) / 1.349)

    def psi(order, pilot):
        z = (x[:, None] - x) / pilot
        return np.mean(special.eval_hermitenorm(order, z) * stats.norm.pdf(z)) / pilot ** (
            order + 1
        )

    psi8 = 105 / (32 * np.sqrt(np.pi) * scale**9)
    psi6 = psi(6, (30 / np.sqrt(2 * np.pi) / (psi8 * n)) ** (1 / 9))
    psi4 = psi(4, (-6 / np.sqrt(2 * np.pi) / (psi6 * n)) ** (1 / 7))
    return (0.6 / (0.2**2 * psi4 * n)) ** 0.2


def test_the_plug_in_rule_is_the_textbook_one(backend):
    random = np.random.default_rng(0)
    rows = np.stack(
        [
            random.normal(5500, 30, 20),
            random.standard_cauchy(20),
            random.normal([0, 9] * 10),
            [*random.random(7), *[np.nan] * 13],
            [1, 2, *[np.nan] * 18],
        ]
    )
    expected = [textbook_plug_in(row[~np.isnan(row)]) for row in rows]
    assert plug_in(equally_weighted(rows), "epanechnikov") == pytest.approx(expected, rel=1e-5)


def test_equal_and_mostly_equal_samples_stay_point_masses():
    rows = np.array([[0.1] * 10, [0] * 8 + [3, 7], [4] + [np.nan] * 9])
    assert plug_in(equally_weighted(rows), "triangle").tolist() == [0, 0, 0]


@pytest.mark.parametrize(
    ("kernel", "constant"), [("uniform", 1.843), ("triangle", 2.576), ("epanechnikov", 2.345)]
)
def test_the_rule_of_thumb_counts_only_samples_with_weight(kernel, constant):
    samples = Samples(np.array([[-2, 2, -2, 2, 99.0]]), np.array([[0.25] * 4 + [0]]))
    assert rule_of_thumb(samples, kernel) == pytest.approx(constant * 2 * 4**-0.2, rel=1e-3)
