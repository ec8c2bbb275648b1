import numpy as np
import pytest
import xarray as xr
from scipy.spatial import KDTree
from skimage import measure

from compute import edge_crossing, uncertain_isosurface

CLASSIFY = ["mean", "vertex", "edge"]


def ball(size=14):
    offsets = np.indices((size, size + 1, size + 2)) - np.reshape([6.3, 6.6, 7.2], (3, 1, 1, 1))
    return -np.linalg.norm(offsets, axis=0)


def volume(vertices, triangles):
    return np.linalg.det(vertices[triangles]).sum() / 6


def assert_closed_and_oriented(triangles):
    sides = triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
    distinct = set(map(tuple, sides.tolist()))
    assert len(distinct) == len(sides) > 0
    assert distinct == {(end, start) for start, end in distinct}


@pytest.mark.parametrize("classify", CLASSIFY)
@pytest.mark.parametrize("members", [1, 7])
def test_without_noise_it_is_plain_marching_cubes(classify, members):
    surface = uncertain_isosurface(np.stack([ball()] * members), -4.5, classify=classify)
    vertices, triangles, *_ = measure.marching_cubes(ball(), -4.5)
    assert (len(surface.vertices), len(surface.triangles)) == (len(vertices), len(triangles))
    assert KDTree(surface.vertices).query(vertices)[0].max() < 1e-5
    enclosed = volume(surface.vertices, surface.triangles)
    assert enclosed == pytest.approx(abs(volume(vertices, triangles)), rel=2e-3)
    assert not surface.variance.any()
    assert surface.probability == pytest.approx(np.ones(len(vertices)))


def test_without_noise_a_2d_field_gives_the_plain_contour():
    contour = uncertain_isosurface(ball()[None, 6], -4.5)
    (line,) = measure.find_contours(ball()[6], -4.5)
    assert len(contour.segments) == len(line) - 1
    assert contour.triangles.shape == (0, 3)
    assert KDTree(contour.vertices).query(line)[0].max() < 1e-9
    starts, ends = np.sort(contour.segments, axis=0).T
    assert starts.tolist() == ends.tolist() == list(range(len(line) - 1))


@pytest.mark.parametrize("classify", CLASSIFY)
@pytest.mark.parametrize("seed", range(3))
def test_a_random_field_gives_a_closed_oriented_surface(classify, seed):
    values = np.random.default_rng(seed).standard_t(2, (5, 10, 11, 12))
    walled = np.pad(values, [(0, 0)] + [(1, 1)] * 3, constant_values=-9)
    surface = uncertain_isosurface(walled, 0, classify=classify)
    assert_closed_and_oriented(surface.triangles)
    assert volume(surface.vertices, surface.triangles) > 0
    assert np.unique(surface.triangles).tolist() == list(range(len(surface.vertices)))


@pytest.mark.parametrize("kernel", ["uniform", "triangle", "epanechnikov"])
def test_each_vertex_is_the_crossing_of_its_edge(kernel, backend):
    values = np.arange(3) + np.random.default_rng(0).normal(0, 0.4, (6, 2, 2, 3))
    surface = uncertain_isosurface(values, 0.6, kernel=kernel)
    assert len(surface.vertices) >= 4
    for index, ends in enumerate(surface.ends):
        crossing = edge_crossing(*values.reshape(6, -1).T[ends], 0.6, kernel=kernel)
        start, end = np.transpose(np.unravel_index(ends, values.shape[1:]))
        expected = start + crossing.mean * (end - start)
        assert surface.vertices[index] == pytest.approx(expected, abs=2e-4)
        assert surface.variance[index] == pytest.approx(crossing.variance, abs=2e-4)
        assert surface.probability[index] == pytest.approx(crossing.probability)


def test_the_parametric_model_is_one_uniform_density_with_the_samples_moments():
    values = np.arange(2) + np.random.default_rng(0).normal(0, 0.3, (9, 2, 2))
    contour = uncertain_isosurface(values, 0.5, parametric=True, method="exact")
    x, y = values[:, 0].T
    widths = np.sqrt(3) * np.array([x.std(), y.std()])
    crossing = edge_crossing(x.mean(), y.mean(), 0.5, kernel="uniform", bandwidths=widths)
    assert contour.vertices[0] == pytest.approx([0, crossing.mean], abs=1e-12)


@pytest.mark.parametrize("classify", CLASSIFY)
@pytest.mark.parametrize("isovalue", [-99, 99])
def test_an_isovalue_outside_the_data_gives_an_empty_surface(classify, isovalue):
    surface = uncertain_isosurface(np.stack([ball(), ball() + 1]), isovalue, classify=classify)
    assert surface.vertices.shape == surface.triangles.shape == (0, 3)
    assert surface.variance.shape == (0,)


@pytest.mark.parametrize("classify", CLASSIFY)
@pytest.mark.parametrize("parametric", [False, True])
def test_samples_equal_to_the_isovalue_leave_no_hole(classify, parametric):
    steps = np.stack([0.1 * np.round(ball())] * 7)
    surface = uncertain_isosurface(steps, 0.1 * -4, classify=classify, parametric=parametric)
    assert_closed_and_oriented(surface.triangles)
    reached = steps[0][tuple(np.round(surface.vertices).astype(int).T)]
    assert set(reached) == {0.1 * -4}
    assert not len(uncertain_isosurface(np.ones((3, 4, 4)), 1, classify=classify).vertices)


@pytest.mark.parametrize("classify", CLASSIFY)
@pytest.mark.parametrize("missing", [np.nan, np.inf])
def test_the_surface_stops_at_a_missing_region(classify, missing):
    values = ball() + np.random.default_rng(0).normal(0, 0.2, (6, 14, 15, 16))
    expected = uncertain_isosurface(values[:, :7], -4.5, classify=classify)
    values[:, 7:] = missing
    surface = uncertain_isosurface(values, -4.5, classify=classify)
    assert surface.vertices == pytest.approx(expected.vertices)
    assert np.array_equal(surface.triangles, expected.triangles)


def test_a_member_with_gaps_is_left_out_only_there():
    values = ball() + np.random.default_rng(0).normal(0, 0.2, (6, 14, 15, 16))
    with_all, without = (uncertain_isosurface(part, -4.5) for part in (values, values[1:]))
    values[0, 7:] = np.nan
    vertices = uncertain_isosurface(values, -4.5).vertices
    for expected, keep in ((with_all, lambda z: z < 6), (without, lambda z: z > 7)):
        kept = expected.vertices[keep(expected.vertices[:, 0])]
        assert vertices[keep(vertices[:, 0])] == pytest.approx(kept)


@pytest.mark.parametrize(
    "options", [{"classify": "edge"}, {"statistics": "nonlocal"}, {"statistics": "blocks"}]
)
def test_a_contour_round_the_globe_does_not_depend_on_where_the_seam_is(options):
    members = 1 if "statistics" in options else 6
    values = np.arange(16.0)[:, None] + np.random.default_rng(0).normal(0, 0.5, (members, 16, 36))
    coords = {"latitude": ("y", np.linspace(-75, 75, 16)), "longitude": ("x", np.arange(36) * 10)}

    def places(shift):
        field = xr.DataArray(np.roll(values, shift, -1), coords, ("member", "y", "x"))
        contour = uncertain_isosurface(field, 7.5, **options)
        middles = contour.vertices[contour.segments].mean(axis=1)
        return np.stack([middles[:, 0], np.round(middles[:, 1] - shift, 9) % 36], axis=1)

    assert len(places(0)) == len(places(8))
    assert KDTree(places(0)).query(places(8))[0].max() < 0.02


@pytest.mark.parametrize(
    ("field", "options", "message"),
    [
        (np.zeros((2, 3, 3)), {"classify": "median"}, "no classification 'median'"),
        (np.zeros((2, 3, 3)), {"statistics": "local"}, "single field.*2 members"),
        (np.zeros((1, 3, 3)), {"statistics": "local", "window": 4}, "odd number"),
        (np.zeros((1, 3, 9)), {"statistics": "blocks"}, "too large for a grid of 3 × 9"),
        (np.zeros((2, 1, 3, 3)), {}, "at least 2 points along each axis"),
        (np.full((2, 3, 3), np.nan), {}, "no values"),
    ],
)
def test_bad_input_is_named(field, options, message):
    with pytest.raises(ValueError, match=message):
        uncertain_isosurface(field, 0, **options)
