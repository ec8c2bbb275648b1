import numpy as np
import pytest

from compute.grid import Box
from dashboards.components.map.picture import Shading, Tint
from dashboards.components.scene.picture import ClassifiedVolume, Pick
from dashboards.state import Unusable
from dashboards.tabs.ranges.sample import fields_of
from tests.compute.likelihood import plain
from tests.dashboards.tabs.ranges.opening import shown, tab_of

pytestmark = pytest.mark.slow


def layers(picture, kind):
    return [layer for layer in picture.layers if isinstance(layer, kind)]


def painted(picture, shape):
    """The class drawn at each point of the data's own grid, or −1."""
    strengths = np.array([tint.strength for tint in layers(picture, Tint)])
    step = (strengths.shape[1] - 1) // (shape[0] - 1)
    strengths = strengths[:, ::step, ::step]
    return np.where(strengths.any(axis=0), strengths.argmax(axis=0), -1)


def test_the_map_paints_the_planted_regions_and_the_legend_names_them():
    field, truth = plain.three_regions()
    tab = tab_of(field)
    picture, rows = shown(tab, "map"), shown(tab, "classes").rows
    assert plain.share_right(painted(picture, truth.shape), truth) >= 0.95
    assert [row.colour for row in rows] == [tint.colour for tint in layers(picture, Tint)][::-1]
    assert len({row.colour for row in rows}) == 3
    assert {row.share for row in rows} <= {"33%", "34%"}


def test_only_places_within_the_brush_are_painted():
    tab = tab_of(plain.smooth_field((1, 20, 24), 20)[:, 0])
    tab.cards["parallel"].view.brushed = ((0, 1), (0, 1), (0.3, 0.6), (0, 1), (0, 1))
    choice = tab.state.choice
    middle = fields_of(choice.sample, choice.groups)[2]
    inside = (middle >= 0.3) & (middle <= 0.6)
    assert 0 < inside.mean() < 0.5
    np.testing.assert_array_equal(painted(shown(tab, "map"), middle.shape) >= 0, inside)


def test_an_empty_brush_says_so_and_can_still_be_changed():
    tab = tab_of(plain.smooth_field((1, 20, 24), 20)[:, 0])
    tab.cards["parallel"].view.brushed = ((0.9, 1),) * 5
    assert shown(tab, "map").note.startswith("No place lies within the brush")
    assert shown(tab, "classes").rows == []
    assert [spoke.brush for spoke in shown(tab, "parallel").spokes] == [(0.9, 1)] * 5


def test_with_one_range_or_none_the_tab_still_draws():
    tab = tab_of(plain.smooth_field((1, 20, 24), 20)[:, 0])
    for _ in range(4):
        tab.state.drop(tab.state.choice, 0)
    assert len(shown(tab, "parallel").spokes) == 1
    assert len(shown(tab, "classes").rows) > 1
    tab.state.drop(tab.state.choice, 0)
    assert shown(tab, "map").note.startswith("No range is chosen")
    assert shown(tab, "tree").kept == {}


def test_a_node_under_the_pointer_shows_its_likelihood_in_display_units():
    field = np.linspace(273.15, 283.15, 480).reshape(20, 24) + np.arange(4)[:, None, None] / 30
    tab = tab_of(field, units="K")
    choice = tab.state.choice
    tab.cards["tree"].view.hovered = choice.nodes_in(choice.groups[0])[0]
    picture = shown(tab, "map")
    limit = float(
        picture.title.removeprefix("Simulated value: likelihood of below ").removesuffix(" °C")
    )
    clear = abs(field[0] - 273.15 - limit) > 0.3
    values = layers(picture, Shading)[0].values
    np.testing.assert_allclose(values[clear], 100 * (field[0] - 273.15 < limit)[clear], atol=1e-3)


def test_a_click_shows_the_members_at_that_place():
    field = plain.smooth_field((1, 20, 24), 20)[:, 0]
    tab = tab_of(field, units="1")
    tab.cards["map"].view.fire("tapped", (3.1, 41.9))
    picture = shown(tab, "place")
    assert picture.title == "42°N 3°E"
    np.testing.assert_allclose(picture.layers[-1].points[:, 0], field[:, 4, 6])


def test_dry_places_and_masked_land_are_left_clear():
    y, x = np.mgrid[:40, :40]
    row, column = np.random.default_rng(0).normal(20, 1.5, (2, 20, 1, 1))
    rain = np.maximum(30 * np.exp(-((y - row) ** 2 + (x - column) ** 2) / 6) - 2, 0)
    rain[:, :, :19] = np.nan
    tab = tab_of(rain, units="mm")
    drawn = painted(shown(tab, "map"), (40, 40)) >= 0
    assert drawn[20, 20]
    assert not drawn[~(rain > 0).any(axis=0)].any()
    tab.cards["map"].view.fire("tapped", (1, 45))
    tab.jobs.settle()
    assert "has no values" in str(tab.cards["place"].error)


def test_one_huge_outlier_leaves_the_ranges_readable():
    field = plain.smooth_field((1, 20, 24), 20)[:, 0]
    usual = [tile.name for tile in shown(tab_of(field), "ranges").tiles]
    field[3, 5, 5] = 1e30
    tab = tab_of(field)
    assert len(shown(tab, "ranges").tiles) == len(usual)
    assert shown(tab, "tree").ring.edges[-1] < 5


@pytest.mark.parametrize(
    ("field", "region", "message"),
    [
        (np.full((5, 6, 7), 3.0), None, "one value everywhere"),
        (np.eye(6)[None], None, "several members or several times"),
        (np.stack([np.eye(6)] * 2), Box(100, 110, 0, 5), "region holds no point"),
    ],
)
def test_unusable_data_gets_one_message(field, region, message):
    tab = tab_of(field)
    tab.shared.region = region
    tab.jobs.settle()
    assert [name for name, card in tab.cards.items() if card.layout.visible] == ["map"]
    assert message in str(tab.cards["map"].error)
    assert isinstance(tab.cards["map"].error, Unusable) == (len(field) == 1)


def test_all_levels_show_as_volumes():
    field = plain.smooth_field((4, 12, 14), 10)
    tab = tab_of(field, ("member", "level", "latitude", "longitude"), units="1")
    tab.state.space = "volume"
    (volume,) = layers(shown(tab, "volume"), ClassifiedVolume)
    panes = shown(tab, "volumes")
    assert shown(tab, "map") is None
    np.testing.assert_allclose(sum(layer.values for layer in panes.layers), 100, atol=1e-3)
    np.testing.assert_array_equal(volume.colours[..., 3] > 0, panes.layers[-1].values >= 10)
    tab.cards["volume"].view.picked = Pick("classes", -1, (2.0, 41.0, 620.0))
    assert shown(tab, "place").title == "41°N 2°E, 600 hPa"
    np.testing.assert_allclose(shown(tab, "place").layers[-1].points[:, 0], field[:, 2, 2, 4])


def test_the_storm_has_a_class_of_severe_gusts_in_the_channel(shared_data):
    tab = tab_of(shared_data / "forecasts" / "ens_storm.grib")
    tab.shared.variable = "fg10_3"
    tab.shared.time = 1
    classes = tab.state.classes_in(tab.state.choice)
    row, column = (round(float(at)) for at in tab.shared.field.grid.to_indices(-4, 49.5))
    assert classes.labels[row, column] == classes.present[-1]
    assert shown(tab, "ranges").tiles[-1].name.startswith("above 5")
