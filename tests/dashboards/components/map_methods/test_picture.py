import numpy as np
import pytest
import xarray as xr

from dashboards import colours
from dashboards.components.map.picture import Band, Lines, Shading
from dashboards.components.map_methods import MapSettings, map_picture
from dashboards.components.map_methods.settings import METHODS, SHADINGS
from dashboards.state import Scenarios, SharedState
from data_catalog import open_ensemble

DRAWN = [method for method in METHODS.values() if method != "none"]
EAST, NORTH = np.arange(-180.0, 180, 15), np.arange(0.0, 61, 2)


def settings_for(latitudes, masked=False, **chosen):
    """Members whose 5500 m contours run along the given parallels, and rise by 10 m a degree."""
    values = 5500 + 10 * (NORTH[:, None] - np.array(latitudes)[:, None, None]) + 0 * EAST
    if masked:
        values[:, 10:20, 3:6] = np.nan
    attrs = {"units": "gpm", "long_name": "Geopotential height"}
    heights = (("member", "latitude", "longitude"), values, attrs)
    dataset = xr.Dataset({"gh": heights}, {"latitude": NORTH, "longitude": EAST})
    return MapSettings(SharedState(open_ensemble(dataset)), **chosen)


def layers(settings, kind):
    return [layer for layer in map_picture(settings, [5500]).layers if isinstance(layer, kind)]


def span(band):
    """The parallels between which a band lies."""
    return np.interp(0, band.upper[:, 0], NORTH), np.interp(0, -band.values[:, 0], NORTH)


def test_spaghetti_goes_once_round_the_globe_and_leaves_out_members_that_are_off():
    settings = settings_for([21, 25, 33])
    settings.shared.members_off = ("1",)
    (lines,) = layers(settings, Lines)
    assert lines.members == ["0", "2"]
    np.testing.assert_allclose(lines.paths[1][:, 1], 33)
    assert np.ptp(lines.paths[1][:, 0]) == 360


def test_scenarios_colour_their_members():
    settings = settings_for([21, 25, 33])
    settings.shared.scenarios = Scenarios((("2",), ("0",)))
    expected = [colours.category(1), colours.MUTED, colours.category(0)]
    assert layers(settings, Lines)[0].colour == expected
    settings.by_scenario = False
    assert set(layers(settings, Lines)[0].colour) == {colours.ACCENT}


def test_boxplot_has_the_middle_member_in_the_middle_half():
    settings = settings_for([11, 21, 23, 25, 29, 31, 51], method="boxplot")
    np.testing.assert_allclose(
        [span(band) for band in layers(settings, Band)], [[21, 31], [21, 29]]
    )
    outliers, _, median = layers(settings, Lines)
    assert outliers.members == ["0", "6"]
    np.testing.assert_allclose(median.paths[0][:, 1], 25)


def test_probability_bands_lie_between_the_percentiles_of_the_contours():
    settings = settings_for(np.linspace(20, 40, 11), method="probability")
    spans = [span(band) for band in layers(settings, Band)]
    np.testing.assert_allclose(spans, [[20, 40], [22, 38], [25, 35]])


def test_variability_band_of_each_scenario_widens_with_the_confidence():
    settings = settings_for([19, 21, 23, 40, 41, 42], method="variability", confidence=2)
    settings.shared.scenarios = Scenarios((("3", "4", "5"), ("0", "1", "2")))
    spans = [span(band) for band in layers(settings, Band)]
    np.testing.assert_allclose(spans, [[39, 43], [17, 25]], atol=0.3)


@pytest.mark.parametrize(
    ("chosen", "expected"),
    [
        ({"shading": "mean"}, 551),
        ({"shading": "spread"}, np.std([556, 552, 545], ddof=1)),
        ({"shading": "percentile", "percentile": 75}, 554),
        ({"shading": "above"}, 200 / 3),
        ({"shading": "below", "threshold": 5550}, 200 / 3),
        ({"shading": "member", "member": "1"}, 552),
        ({"shading": "member"}, 545),
        ({"shading": "difference"}, -6),
    ],
)
def test_shadings_are_in_display_units(chosen, expected):
    settings = settings_for([24, 28, 35], **chosen)
    settings.shared.selected = ("2",)
    (shading,) = layers(settings, Shading)
    assert shading.values[15, 0] == pytest.approx(expected)
    assert shading.low <= expected <= shading.high


@pytest.mark.parametrize("method", DRAWN)
@pytest.mark.parametrize(
    ("latitudes", "note"),
    [
        ([21, 25, 99, 33], "1 member has no 550 dam contour."),
        ([25] * 4, ""),
        ([21, 25], ""),
        ([25], ""),
        ([21, np.nan, 25, 33], ""),
    ],
)
def test_awkward_ensembles_over_masked_land_give_a_picture(method, latitudes, note):
    picture = map_picture(settings_for(latitudes, masked=True, method=method), [5500])
    paths = [path for layer in picture.layers if isinstance(layer, Lines) for path in layer.paths]
    assert 21 <= np.nanmedian(np.concatenate(paths)[:, 1]) <= 33
    assert note in picture.note
    assert "nan" not in str(picture.caption).lower()


@pytest.mark.parametrize("shading", SHADINGS.values())
def test_an_isovalue_that_no_member_reaches_says_so(shading):
    picture = map_picture(settings_for([21, 25], method="variability", shading=shading), [9000])
    assert "No member has a 900 dam contour." in picture.note
