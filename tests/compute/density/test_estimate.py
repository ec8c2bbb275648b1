import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr, owens_t
from scipy.stats import norm

from compute import surface_density
from compute.density import Lattice, as_surfaces, density_of
from data_catalog.demos.synthetic_surfaces import unit_sphere

TRIANGLE = np.array([(-0.8, -0.3, 0.2), (0.7, -0.9, 0.4), (0.1, 0.8, -0.2)]), [(0, 1, 2)]
SQUARE = np.array([(-0.5, -0.4, 0.1), (0.5, -0.4, 0.1), (0.5, 0.6, 0.1), (-0.5, 0.6, 0.1)])
CUBE = [(-1, 1)] * 3
BOTH = pytest.mark.parametrize("method", ["fast", "exact"])


def density(meshes, bandwidth=0.12, method="fast", shape=(21, 22, 23), bounds=CUBE):
    grid = Lattice.spanning(shape, bounds)
    return density_of(as_surfaces(meshes), grid, bandwidth, method=method)


def error(found, expected):
    return abs(found - expected).max() / expected.max()


def test_exact_form_gives_the_values_of_the_authors_program():
    found = surface_density(
        [TRIANGLE], shape=(65,) * 3, bounds=CUBE, bandwidth=0.05, method="exact"
    )
    assert found.density.max() == pytest.approx(6.863979, abs=1e-6)
    assert found.density.sum() / 32**3 == pytest.approx(0.9999954, abs=2e-7)
    assert (found.bandwidth, found.linkage.shape) == (0.05, (0, 4))


def test_exact_form_equals_scipys_owens_t():
    corners = np.array([(-0.61, -0.33), (0.72, -0.47), (0.13, 0.58)])
    found = density([(np.c_[corners, np.zeros(3)], [(0, 1, 2)])], 0.2, "exact")
    x, y, z = Lattice.spanning((21, 22, 23), CUBE).axes
    points = np.stack(np.meshgrid(x, y, indexing="ij"), -1)
    mass, area = 0, 0
    for a, b in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        along = (b - a) / np.linalg.norm(b - a)
        h = (a - points) @ [along[1], -along[0]] / 0.2
        for end, sign in ((b, 1), (a, -1)):
            slope = (end - points) @ along / 0.2 / h
            mass += sign * (np.arctan(slope) / (2 * np.pi) - owens_t(h, slope))
        area += (a[0] * b[1] - a[1] * b[0]) / 2
    expected = mass[..., None] * np.exp(-0.5 * (z / 0.2) ** 2) / (0.2 * np.sqrt(2 * np.pi) * area)
    assert error(found, expected) < 1e-7


@BOTH
def test_a_square_with_a_bandwidth_an_axis_has_its_closed_form(method, backend):
    sigma, shape = (0.2, 0.5, 0.3), (7, 6, 5)
    x, y, z = Lattice.spanning(shape, CUBE).axes
    expected = np.einsum(
        "i,j,k",
        ndtr((x + 0.5) / 0.2) - ndtr((x - 0.5) / 0.2),
        ndtr((y + 0.4) / 0.5) - ndtr((y - 0.6) / 0.5),
        np.exp(-0.5 * ((z - 0.1) / 0.3) ** 2) / (0.3 * np.sqrt(2 * np.pi)),
    )
    found = density([(SQUARE, [(0, 1, 2), (0, 2, 3)])], sigma, method, shape)
    assert error(found, expected) < {"fast": 1e-3, "exact": 1e-7}[method]


@BOTH
def test_a_segment_in_the_plane_has_its_closed_form(method, backend):
    x, y = np.meshgrid(np.linspace(-1, 1, 9), np.linspace(-1, 1, 8), indexing="ij")
    along, across = 0.6 * x + 0.8 * y, 0.8 * x - 0.6 * y
    expected = (ndtr(along / 0.3) - ndtr((along - 1) / 0.3)) * np.exp(-0.5 * (across / 0.3) ** 2)
    found = density([([(0, 0), (0.6, 0.8)], [(0, 1)])], 0.3, method, (9, 8), CUBE[:2])
    assert error(found, expected / (0.3 * np.sqrt(2 * np.pi))) < 1e-3


@given(
    seed=st.integers(0, 10**6),
    size=st.floats(0.01, 3),
    cells=st.tuples(*[st.floats(0.2, 9)] * 3),
    flat=st.booleans(),
)
@pytest.mark.slow
def test_fast_route_is_within_a_thousandth_of_the_peak(seed, size, cells, flat):
    random = np.random.default_rng(seed)
    vertices = random.normal(0, size, (4, 3)) * [1, 1, not flat]
    vertices += random.uniform(-0.3, 0.3, 3) - vertices[:3].mean(axis=0)
    meshes, sigma = [(vertices, [(0, 1, 2), (1, 2, 3)])], 0.1 * np.array(cells)
    assert error(density(meshes, sigma), density(meshes, sigma, "exact")) < 1e-3


@pytest.mark.parametrize("bandwidth", [0.04, 0.06, 0.11])
def test_estimate_integrates_to_one_and_the_members_parts_sum_to_it(bandwidth):
    vertices, triangles = unit_sphere(8)
    surfaces = as_surfaces([(radius * vertices, triangles) for radius in (0.2, 0.3, 0.5)])
    grid = Lattice.spanning((41,) * 3, CUBE)
    whole = density_of(surfaces, grid, bandwidth)
    parts = [density_of(surfaces, grid, bandwidth, members) for members in ([2], [1, 0])]
    assert whole.sum() * grid.cell_volume == pytest.approx(1, abs=1e-4)
    assert parts[0].sum() * grid.cell_volume == pytest.approx(25 / 38, abs=1e-4)
    assert error(sum(parts), whole) < 1e-5
    assert whole.min() >= 0


@BOTH
def test_remeshing_changes_nothing(method):
    (a, b, c), fan = TRIANGLE[0], np.linspace(0, 1, 12)[:, None] ** 3
    slivers = np.vstack([a, b + fan * (c - b)]), [(0, k + 1, k) for k in range(1, 12)]
    found, expected = density([slivers], method=method), density([TRIANGLE], method=method)
    assert error(found, expected) < {"fast": 1e-3, "exact": 1e-7}[method]


@BOTH
def test_empty_members_and_degenerate_triangles_add_nothing(method):
    vertices = np.vstack([TRIANGLE[0], TRIANGLE[0][:2].mean(axis=0), [np.nan] * 3])
    messy = [([], []), (vertices, [(0, 0, 1), (0, 1, 2), (0, 3, 1)]), (vertices, [(1, 1, 1)])]
    assert error(density(messy, method=method), density([TRIANGLE], method=method)) < 1e-6


@pytest.mark.slow
def test_polygons_count_by_their_area_even_where_not_convex():
    ell = np.c_[[(1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1), (0, 0), (1, 0)], np.zeros(6)] - 0.3
    triangles = [(1, 2, 3), (1, 3, 4), (1, 4, 5), (1, 5, 0)]
    expected = density([(ell, triangles)])
    for faces in (np.array([range(6)]), [(1, 2, 3, 4), (1, 4, 5), (1, 5, 0)]):
        assert error(density([(ell, faces)]), expected) < 1e-3


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e9, 0), (1, 6.4e6)])
def test_the_unit_and_origin_of_length_do_not_matter(scale, shift):
    moved = [(TRIANGLE[0] * scale + shift, TRIANGLE[1])]
    found = density(moved, 0.12 * scale, bounds=np.array(CUBE) * scale + shift)
    assert error(found.astype(float) * scale**3, density([TRIANGLE])) < 1e-4


def test_a_triangle_far_larger_than_the_grid_is_right_inside_it():
    meshes = [(TRIANGLE[0] * [300, 300, 1], TRIANGLE[1])]
    assert error(density(meshes), density(meshes, method="exact")) < 1e-3


def test_a_circular_axis_has_no_seam():
    grid = Lattice.spanning((21, 41), [(0, 20), (0, 40)])
    round_the_globe = as_surfaces([([(10, 0), (10, 40)], [(0, 1)])])
    crest = density_of(round_the_globe, grid, 2, wraps=True)[10]
    np.testing.assert_allclose(crest, 1 / (40 * 2 * np.sqrt(2 * np.pi)), rtol=1e-3)


@pytest.mark.parametrize("sigma", [1.5, 4, 9])
def test_a_circular_axis_sums_the_kernel_over_every_lap(sigma):
    grid = Lattice.spanning((11, 21), [(0, 10), (0, 20)])
    across = as_surfaces([([(-100, 3), (110, 3)], [(0, 1)])])
    offsets = np.arange(21) - 3 + 20 * np.arange(-5, 6)[:, None]
    expected = norm.pdf(offsets, scale=sigma).sum(axis=0) / 210
    found = density_of(across, grid, sigma, wraps=True)[5]
    np.testing.assert_allclose(found, expected, atol=1e-3 * expected.max())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"meshes": []}, "no members"),
        ({"meshes": [([], [])]}, "No member has a surface"),
        ({"meshes": TRIANGLE}, "Mesh 0 is not a pair"),
        ({"meshes": [TRIANGLE, (SQUARE, [(0, 1, 4)])]}, "Mesh 1 uses vertex 4"),
        ({"meshes": [(SQUARE, [(0, 1, -1)])]}, "uses vertex -1"),
        ({"meshes": [(SQUARE, [(0, 1, 1.5)])]}, "not whole numbers"),
        ({"meshes": [(SQUARE, [3, 0, 1, 2])]}, "a row of vertex indices"),
        ({"meshes": [(SQUARE, [(0, 1)])]}, "three corners or more"),
        ({"meshes": [(SQUARE * np.nan, [(0, 1, 2)])]}, "not a finite number"),
        ({"meshes": [(SQUARE[:, :2], [(0, 1)])]}, "3 axes, and the vertices 2"),
        ({"shape": (2000,) * 3}, "past the limit"),
        ({"shape": (9, 9, 1)}, "2 or more"),
        ({"bounds": [(1, -1)] * 3}, "below its high"),
        ({"bounds": CUBE[:2]}, "each of 3 axes"),
        ({"bandwidth": 0}, "positive"),
        ({"bandwidth": (1, 1)}, "one for each"),
        ({"bandwidth": 1e-4}, "between the points"),
        ({"method": "quick"}, "'fast' or 'exact'"),
    ],
)
def test_unusable_input_is_refused_with_its_cause(change, message):
    usable = {"meshes": [TRIANGLE], "shape": (9,) * 3, "bounds": CUBE, "bandwidth": 0.3}
    with pytest.raises(ValueError, match=message):
        surface_density(**(usable | change))
