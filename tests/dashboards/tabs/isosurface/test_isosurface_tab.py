import numpy as np
import pytest

from compute import edge_crossing, uncertain_isosurface
from compute.cache import clear_memory
from compute.grid import Box
from dashboards.components.scene.picture import Mesh, Pick
from dashboards.state import Unusable
from dashboards.tabs.isosurface.colouring import colouring
from dashboards.tabs.isosurface.state import COMPARISONS, METHODS, SAMPLES
from dashboards.tabs.isosurface.surfaces import surfaces_of
from data_catalog import open_ensemble, open_tracks
from data_catalog.demos.noisy_fields import tangle

pytestmark = pytest.mark.slow


def meshes(tab):
    return [layer for layer in tab.cards["scene"].picture.layers if isinstance(layer, Mesh)]


def test_two_methods_stand_side_by_side_on_one_scale(opened):
    demo = tangle(20)
    tab = opened(demo, compare="mean")
    assert tab.cards["map"].picture is None
    assert tab.cards["scene"].picture.panes == ("Most probable", "By the mean")
    for mesh, classify in zip(meshes(tab), ("vertex", "mean"), strict=True):
        surface = uncertain_isosurface(demo["tangle"], -0.59, classify=classify)
        assert mesh.vertices == pytest.approx(surface.vertices[:, ::-1] * 5.2 / 19 - 2.6)
        assert mesh.values == pytest.approx(np.minimum(surface.variance**0.5, mesh.scale.high))
        assert mesh.scale == meshes(tab)[0].scale
    tab.change(colour="probability")
    assert meshes(tab)[1].values == pytest.approx(100 * surface.probability)


def test_a_click_on_the_second_surface_shows_its_edge(opened):
    demo = tangle(20)
    tab = opened(demo, compare="mean")
    tab.cards["scene"].view.picked = Pick("surface", 17, (0, 0, 0), pane=1)
    tab.change()
    ends = uncertain_isosurface(demo["tangle"], -0.59, classify="mean").ends[17]
    x, y = demo["tangle"].to_numpy().reshape(50, -1).T[ends]
    crossing = edge_crossing(x, y, -0.59, kernel="epanechnikov")
    chart = tab.cards["crossing"].picture
    assert chart.subtitle == f"probability {crossing.probability:.0%}"
    assert chart.layers[1].paths[0][0, 0] == pytest.approx(crossing.mean)
    rugs = [layer for layer in tab.cards["ends"].picture.layers if getattr(layer, "members", ())]
    assert [rug.points[:, 0].tolist() for rug in rugs] == [x.tolist(), y.tolist()]


def test_a_click_on_the_map_picks_the_nearest_edge_across_the_date_line(opened, bump):
    tab = opened(bump, space="map", isovalue=8.0)
    tab.cards["map"].view.tapped = (181, 36)
    keys = tab.change().cards["ends"].picture.caption.keys
    assert [key.text for key in keys] == ["P: 30°N 180°", "Q: 40°N 180°"]


def test_the_distance_on_the_map_is_in_kilometres(opened, bump):
    tab = opened(bump, space="map", isovalue=8.0)
    (distances,), scale = colouring(tab.state, surfaces_of(tab.state))
    # The members' quartiles are about 0.2 from their median, and 1 is 15° of latitude.
    assert "km" in scale.label
    assert (distances.min(), distances.max()) == pytest.approx((0.2 * 15 * 111,) * 2, rel=0.2)


def test_it_follows_the_selection_and_can_set_it_beside_all_members(opened, bump):
    tab = opened(bump, isovalue=8.0, selected=("0", "1"), compare="everyone")
    assert tab.cards["scene"].picture.panes == ("2 members selected", "All 8")
    selected, everyone = (mesh.vertices[:, 1].max() for mesh in meshes(tab))
    assert (selected, everyone) == pytest.approx((15 * 2.05, 15 * 2.35), abs=1.5)
    tab.change(selected=("3",))
    assert tab.cards["scene"].picture.title.endswith(", member 3")
    assert "1 member · from similar patches" in tab.cards["scene"].picture.subtitle


def test_a_region_across_the_date_line_gives_one_whole_surface(opened, bump):
    tab = opened(bump, isovalue=8.0, region=Box(120, -120, -50, 50))
    (mesh,), picture = meshes(tab), tab.cards["scene"].picture
    assert (picture.x.start, picture.x.end, picture.z.start) == (120, 240, 850)
    assert len(mesh.vertices) - len(mesh.triangles) // 2 == 2
    assert "too few" in str(tab.change(region=Box(0, 1, 0, 1)).cards["scene"].error)
    assert not tab.cards["ends"].layout.visible


@pytest.mark.parametrize("space", ["map", "volume"])
def test_every_choice_draws(opened, bump, space):
    tab = opened(bump, space=space, isovalue=7.0, block=2)
    choices = {"samples": SAMPLES, "compare": COMPARISONS, "method": METHODS}
    for name, options in choices.items():
        for value in options.values():
            tab.change(**{name: value}, colour="distance" if name == "method" else "auto")
            assert [card.error for card in tab.cards.values()] == [None] * 4
            assert tab.cards["crossing"].picture is not None


@pytest.mark.parametrize(("space", "card"), [("map", "map"), ("volume", "scene")])
def test_an_isovalue_outside_the_data_says_where_the_values_are(opened, bump, space, card):
    tab = opened(bump, space=space, isovalue=99.0)
    assert tab.cards[card].picture.note.startswith("Nothing crosses 99: the values run from")
    assert tab.cards[card].picture.note.endswith("to 10.7.")
    assert tab.cards["crossing"].picture is None


def test_height_opens_on_the_map_with_an_isovalue_that_stays_through_time(opened):
    tab = opened(open_ensemble("demo:simulated"))
    title = tab.cards["map"].picture.title
    assert title.startswith("Geopotential height, 500 hPa: 5")
    assert tab.change(time=3).cards["map"].picture.title == title


@pytest.mark.parametrize("space", ["map", "volume"])
def test_a_view_that_is_on_disk_needs_no_densities(opened, bump, space, caplog):
    first = opened(bump, space=space).cards["crossing"].picture
    clear_memory()
    with caplog.at_level("DEBUG", "ensemblescope.cache"):
        again = opened(bump, space=space).cards["crossing"].picture
    assert "tabs.isosurface" not in caplog.text
    assert np.array_equal(again.layers[0].paths[0], first.layers[0].paths[0])


def test_tracks_are_refused_once_with_an_offer(opened):
    cards = opened(open_tracks("demo:storm")).cards.values()
    assert [type(card.error) for card in cards if card.layout.visible] == [Unusable]


@pytest.mark.parametrize(
    "name", ["fields_with_missing_values.grib", "rotated_pole.nc", "ens_50.grib"]
)
def test_real_files_open_with_a_contour(opened, shared_data, name):
    tab = opened(open_ensemble(shared_data / "formats" / name))
    assert len(tab.cards["map"].picture.contours[0].segments) > 0
    assert tab.cards["crossing"].picture.layers
