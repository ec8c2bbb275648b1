import numpy as np
import pytest
from scipy import ndimage, stats

from compute import uncertain_isosurface
from compute.isosurface import DensityField, Model
from compute.isosurface._topology import FIDELITY, THRESHOLD, classify_points, midpoint_probability

# The three kernels as SciPy knows them.
SHAPES = {
    "uniform": stats.uniform(-1, 2),
    "triangle": stats.triang(0.5, -1, 2),
    "epanechnikov": stats.beta(2, 2, -1, 2),
}


def plain_probability(field, isovalue):
    densities = field.at(np.arange(np.prod(field.shape)))
    z = (isovalue - densities.centres) / densities.bandwidths[:, None]
    return np.vecdot(SHAPES[field.kernel].sf(z), densities.weights)


def noisy_blobs(seed):
    random = np.random.default_rng(seed)
    truth = ndimage.gaussian_filter(random.normal(size=(60, 60)), 5)
    truth /= truth.std()
    return truth, truth + 0.6 * random.standard_t(3, (12, 60, 60))


@pytest.mark.parametrize("kernel", SHAPES)
def test_a_point_is_above_where_that_is_more_likely_than_not(kernel):
    values = np.random.default_rng(0).exponential(size=(9, 40, 40))
    field = DensityField(values, Model(kernel))
    above = classify_points(field, 0.75, "vertex")
    assert np.array_equal(above, plain_probability(field, 0.75) > 0.5 + 1e-9)
    assert np.array_equal(classify_points(field, 0.75, "mean"), values.mean(axis=0).ravel() > 0.75)


def test_an_even_split_of_the_members_is_not_decided_by_rounding():
    random = np.random.default_rng(0)
    values = random.normal(np.repeat([-50, 50], 25)[:, None, None], 1, (50, 20, 20))
    field = DensityField(values, Model())
    assert field.probability_above(np.arange(400), 0.0) == pytest.approx(np.full(400, 0.5))
    assert not classify_points(field, 0.0, "vertex").any()


@pytest.mark.slow
def test_edges_lead_to_a_minimum_of_the_energy():
    field = DensityField(noisy_blobs(0)[1], Model())
    p = plain_probability(field, 0.0).reshape(field.shape)
    signs = np.where(classify_points(field, 0.0, "edge"), 1, -1).reshape(field.shape)

    def energy(s):
        total = -FIDELITY * np.sum((2 * p - 1) * s)
        for q, t in ((p, s), (p.T, s.T)):
            crossed = 1 - q[1:] * q[:-1] - (1 - q[1:]) * (1 - q[:-1])
            total += np.sum((crossed - THRESHOLD) * t[1:] * t[:-1])
        return total

    least = energy(signs)
    assert least < energy(np.where(p > 0.5, 1, -1))
    for index in np.ndindex(signs.shape):
        signs[index] *= -1
        assert energy(signs) > least - 1e-6
        signs[index] *= -1


def test_edges_misplace_fewer_points_than_vertices_alone():
    truth, values = noisy_blobs(1)
    field = DensityField(values, Model())
    vertex, edge = (
        np.sum(classify_points(field, 0.0, how) != (truth.ravel() > 0))
        for how in ("vertex", "edge")
    )
    assert edge < 0.75 * vertex


@pytest.mark.parametrize("corners", [4, 8])
def test_the_midpoint_decider_agrees_with_monte_carlo(corners, backend):
    random = np.random.default_rng(corners)
    values = random.normal(size=(6, 2, 4)) + 6 * (random.random((6, 2, 4)) < 0.2)
    field, points = DensityField(values, Model("triangle")), np.arange(corners)
    densities = field.at(points)
    drawn = [
        random.choice(centres, 200_000) + width * random.triangular(-1, 0, 1, 200_000)
        for centres, width in zip(densities.centres, densities.bandwidths, strict=True)
    ]
    found = midpoint_probability(field, 1.0, points[None])
    assert found == pytest.approx([np.mean(np.mean(drawn, axis=0) > 1)], abs=4e-3)


@pytest.mark.parametrize(("classify", "cut_off"), [("vertex", {0, 3}), ("mean", {1, 2})])
def test_an_outlier_does_not_decide_a_saddle(classify, cut_off):
    values = np.tile([[1.0, -2.0], [-2.0, 1.0]], (10, 1, 1))
    values[0, 0, 0] = 500
    contour = uncertain_isosurface(values, 0, classify=classify)
    shared = [np.intersect1d(*contour.ends[segment]).item() for segment in contour.segments]
    assert set(shared) == cut_off


@pytest.mark.parametrize(("corner", "tunnel"), [(2.9, False), (3.1, True)])
def test_the_middle_of_a_cell_decides_a_tunnel(corner, tunnel):
    values = np.full((1, 2, 2, 2), -1.0)
    values[0, 0, 0, 0] = values[0, 1, 1, 1] = corner
    surface = uncertain_isosurface(values, 0)
    assert (len(surface.triangles) > 2) == tunnel
    assert len(surface.ends) == len(surface.variance) == len(surface.vertices)
