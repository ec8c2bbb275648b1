import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial import KDTree

from compute.grid import unit_vectors
from compute.lines import confidence_lobe, line_variability, visitation_lobe
from compute.lines.raster import texel_indices

PLACES = {
    "plane": (1, (0, 0), False),
    "far plane": (1e3, (5e6, -3e6), False),
    "date line": (50, (160, 45), True),
    "pole": (None, None, True),
    "round the globe": ((420, 40), (0, 30), True),
}


def trend_of(bundles, place, coordinates=2, count=4):
    lines = bundles(1, count=count, coordinates=coordinates, noise=0.08)[0]
    scale, offset, on_globe = PLACES[place]
    x, y = lines[..., 0], lines[..., 1]
    if place == "pole":
        lines[..., :2] = np.stack(
            [np.degrees(np.arctan2(y, x - 0.6)), 90 - 40 * np.hypot(x - 0.6, y)], -1
        )
    else:
        lines[..., :2] = lines[..., :2] * scale + offset
    return line_variability(lines, 1, on_globe=on_globe, vertical_scale=1000).trends[0]


def dense(trend):
    return trend.at(np.linspace(0, len(trend.centre) - 1, 300))


def area(polygons):
    rings = [ring for polygon in polygons for ring in polygon]
    return sum(ring[:-1, 0] @ ring[1:, 1] - ring[:-1, 1] @ ring[1:, 0] for ring in rings) / 2


@pytest.mark.slow
@pytest.mark.parametrize("coordinates", [2, 3])
@pytest.mark.parametrize("place", PLACES)
def test_sampled_lines_stay_inside_the_lobe_and_fill_it(bundles, place, coordinates):
    trend = trend_of(bundles, place, coordinates)
    lobe, on_globe = confidence_lobe(trend, 2), trend.space.on_globe
    lines = dense(trend).sample(800, 2).reshape(-1, coordinates)
    indices = texel_indices(lobe.axes, lines, on_globe)
    between = ndimage.map_coordinates(lobe.values.T, indices.T, order=1, mode="nearest")
    assert np.quantile(between, 0.99) < 2.01
    # None is outside by more than the raster resolves. In 3D, a thin tip falls between texels.
    outside_by = ndimage.distance_transform_edt(lobe.values.T > 2)
    gaps = outside_by[tuple(indices.round().astype(int).T)]
    assert np.quantile(gaps, 0.9999) <= 2
    assert gaps.max() <= (1.5 if coordinates == 2 else 4)

    inside = np.argwhere(lobe.values.T <= 2)[::7]
    passed = KDTree(indices, compact_nodes=False, balanced_tree=False)
    gaps, _ = passed.query(inside, distance_upper_bound=2)
    assert np.mean(gaps < 2) > 0.97


def test_lobe_of_a_straight_fan_is_the_closed_form_cone():
    ends = np.array([(10, -1), (10, 1), (9, 0), (11, 0)])
    lines = np.linspace(0, 1, 20)[:, None] * ends[:, None]
    lobe = line_variability(lines, 1).lobes[0]
    for alpha in 1, 1.5, 3:
        radius = alpha * np.sqrt(2 / 3)
        cone = radius * np.sqrt(100 - radius**2) + radius**2 * (np.pi - np.arccos(radius / 10))
        assert area(lobe.at(alpha).polygons()) == pytest.approx(cone, rel=0.01)


def test_two_lines_sweep_the_strip_between_them():
    lines = np.array([[(0, 1), (5, 1), (10, 1)], [(0, -1), (5, -1), (10, -1)]])
    lobe = line_variability(lines, 1, alpha=1).lobes[0]
    assert area(lobe.polygons()) == pytest.approx(10 * 2 * np.sqrt(2), rel=0.01)


@pytest.mark.parametrize("place", ["plane", "date line"])
def test_visitation_map_agrees_with_the_exact_lobe(bundles, place):
    trend = trend_of(bundles, place)
    exact, visited = (area(make(trend).polygons()) for make in (confidence_lobe, visitation_lobe))
    assert visited == pytest.approx(exact, rel=0.1)


@pytest.mark.parametrize("place", ["plane", "date line"])
def test_ellipse_is_the_edge_of_the_sampled_places_at_its_time(bundles, place):
    trend = trend_of(bundles, place)
    outline = trend.ellipse(30, 2.5)
    places = trend.at(np.array([30.0, 30])).sample(50_000, 2.5)[:, 0]
    size = np.ptp(outline, axis=0).min()
    for extreme in np.min, np.max:
        np.testing.assert_allclose(
            extreme(places, axis=0), extreme(outline, axis=0), atol=0.015 * size
        )


def test_ellipse_on_the_globe_is_a_true_circle_for_even_spread():
    ends = [(0, 88), (90, 88), (180, 88), (270, 88)]
    trend = line_variability([[(0, 70), end] for end in ends], 1, on_globe=True).trends[0]
    radius = np.degrees(np.arccos(unit_vectors(*trend.ellipse(1, 1).T)[:, 2]))
    np.testing.assert_allclose(radius, 2 * np.sqrt(2 / 3), rtol=2e-3)


def test_3d_surface_is_closed_and_ends_at_the_levels(bundles):
    trend = trend_of(bundles, "plane", 3, count=10)
    vertices, triangles = confidence_lobe(trend, levels=(-0.03, 1)).surface()
    edges = np.sort(triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1)
    assert (np.unique(edges, axis=0, return_counts=True)[1] == 2).all()
    assert vertices[:, 2].min() == pytest.approx(-0.03)
    assert vertices[:, 0].max() == pytest.approx(trend.ellipse(39, 1.5)[:, 0].max(), abs=0.02)


@pytest.mark.parametrize(("place", "coordinates"), [("date line", 2), ("plane", 3)])
def test_cuda_gives_the_cpu_s_lobe(bundles, monkeypatch, place, coordinates):
    trend = trend_of(bundles, place, coordinates).at(np.array([0.0, 20, 39]))
    expected = confidence_lobe(trend, resolution=4).values
    monkeypatch.setenv("ENSEMBLESCOPE_BACKEND", "cuda")
    assert expected.min() < 1.5
    np.testing.assert_allclose(confidence_lobe(trend, resolution=4).values, expected, atol=2e-3)


@pytest.mark.parametrize("place", ["plane", "pole", "round the globe"])
def test_a_lobe_that_goes_no_further_than_its_alpha_has_the_same_outline(bundles, place):
    trend = trend_of(bundles, place)
    whole, part = confidence_lobe(trend), confidence_lobe(trend, up_to=1.5)
    near = ndimage.binary_dilation(whole.values <= 1.5)
    np.testing.assert_allclose(part.values[near], whole.values[near], atol=1e-3)
    assert (part.values[~near] > 1.5).all()
