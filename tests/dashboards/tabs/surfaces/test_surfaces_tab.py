import numpy as np
import pytest
import xarray as xr

from compute.cache import clear_memory
from compute.density import density_of
from compute.grid import Box
from dashboards.components.map.picture import Lines, Shading
from dashboards.components.scene.picture import Mesh, Volume
from dashboards.state import Scenarios, SharedState, Unusable
from dashboards.state.links import tab_from_query, tab_to_query
from dashboards.tabs.surfaces import space
from dashboards.tabs.surfaces.analysis import smoothing_of
from dashboards.tabs.surfaces.clusters import as_scenarios
from dashboards.tabs.surfaces.state import State
from dashboards.tabs.surfaces.tab import View
from data_catalog import open_ensemble
from data_catalog.demos.atmosphere import planted, simulated
from data_catalog.demos.synthetic_surfaces import unit_sphere
from data_catalog.meshes import Meshes

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def small_lattices(monkeypatch):
    monkeypatch.setattr(space, "_POINTS", {2: 20_000, 3: 40_000})
    monkeypatch.setattr("compute.density._bandwidth._BUDGETS", (300_000,))
    monkeypatch.setattr("dashboards.tabs.surfaces.flows._PARTICLES", 20_000)


def opened(dataset, **settings):
    return changed(View(State(SharedState(dataset))), **settings)


def changed(tab, **settings):
    tab.state.param.update(**settings)
    tab.jobs.settle()
    return tab


def layers(tab, card, kind):
    assert tab.cards[card].error is None
    return [layer for layer in tab.cards[card].picture.layers if isinstance(layer, kind)]


def drawn_members(tab):
    return {int(mesh.label.split()[1]) for mesh in layers(tab, "scene", Mesh) if mesh.label}


def gesture(tab, name, number):
    setattr(tab.cards["tree"].view, name, number)
    tab.jobs.settle()


def groups(tab):
    return {frozenset(map(int, group)) for group in as_scenarios(tab.state).groups}


def node_of(tab, members):
    tree = tab.cards["tree"].picture.hierarchy
    return next(node for node in range(tree.root) if tree.leaves(node).tolist() == members)


@pytest.fixture(scope="module")
def balls():
    """Each member has a ball in the west and one in the east. Members 0 to 3 have the western one
    high, and even members the eastern one, which differs less."""
    vertices, triangles = unit_sphere(6)
    meshes = []
    for member in range(8):
        places = [(0, 0, 3 * (member < 4)), (10, 0, 0.3 * (member % 2 == 0))]
        points = np.vstack([vertices * (1 + member / 200) + place for place in places])
        meshes.append((points, np.vstack([triangles, triangles + len(vertices)])))
    return Meshes(meshes, identity="balls", title="Balls")


def test_hovering_previews_a_node_alone_and_its_density_lies_on_its_surfaces(balls):
    tab = opened(balls, clusters=1)
    assert drawn_members(tab) == set(range(8))
    gesture(tab, "hovered", node_of(tab, [0, 1, 2, 3]))
    (volume,) = layers(tab, "scene", Volume)
    west = volume.values[..., volume.x < 5].sum(axis=(1, 2))
    assert drawn_members(tab) == {0, 1, 2, 3}
    assert np.average(volume.z, weights=west) == pytest.approx(3, abs=0.05)


def test_clicked_nodes_keep_colours_of_their_own_survive_a_link_and_become_scenarios(balls):
    tab = opened(balls, clusters=1)
    for members in ([4, 5, 6, 7], [1, 3]):
        gesture(tab, "clicked", node_of(tab, members))
    assert len({volume.scale.palette for volume in layers(tab, "scene", Volume)}) == 2
    assert as_scenarios(tab.state).groups == (("4", "5", "6", "7"), ("1", "3"), ("0", "2"))
    twin = State(SharedState(balls))
    assert tab_from_query("surfaces", twin, tab_to_query("surfaces", tab.state)) == []
    assert as_scenarios(twin) == as_scenarios(tab.state)


def test_a_picture_from_the_disk_cache_is_the_same(balls):
    first = opened(balls).cards["scene"].picture
    clear_memory()
    assert opened(balls).cards["scene"].picture.description == first.description


def test_kept_nodes_are_let_go_when_the_tree_changes(balls):
    tab = opened(balls, clusters=1)
    gesture(tab, "clicked", node_of(tab, [1, 3]))
    tab.shared.members_off = ("0",)
    assert drawn_members(changed(tab)) == set(range(1, 8))


def test_a_box_decides_what_the_tree_compares(balls):
    tab = opened(balls, clusters=2)
    assert groups(tab) == {frozenset({0, 1, 2, 3}), frozenset({4, 5, 6, 7})}
    assert groups(changed(tab, west=5.0)) == {frozenset({0, 2, 4, 6}), frozenset({1, 3, 5, 7})}


def test_smoothing_along_one_axis_widens_the_density_along_it_alone(balls):
    def variances(tab):
        (volume,) = layers(tab, "scene", Volume)
        sums = volume.values.sum(axis=(0, 2)), volume.values.sum(axis=(0, 1))
        return np.array(
            [np.cov(a, aweights=w, ddof=0) for a, w in zip((volume.y, volume.x), sums, strict=True)]
        )

    tab = opened(balls, clusters=1, smoothing=0.15)
    before = variances(tab)
    assert variances(changed(tab, stretch_y=2)) - before == pytest.approx([0.0675, 0], abs=0.005)


def test_the_selection_and_the_scenarios_of_other_tabs_show(balls):
    tab = opened(balls)
    tab.shared.scenarios = Scenarios((("0", "7"), tuple("123456")))
    gesture(tab, "leaf_clicked", 5)
    assert (tab.shared.selected, tab.cards["tree"].picture.ring.selected) == (("5",), [5])
    legend = [text for text, _ in tab.cards["scene"].picture.legend]
    assert [text.split(" (")[0] for text in legend] == [
        "Scenario A: 2 members",
        "Scenario B: 6 members",
        "Selected: 1 member",
    ]
    gesture(tab, "clicked", node_of(tab, [1, 3]))
    assert tab.cards["scene"].picture.legend[0][0].startswith("Cluster A: 2 members")
    tab.shared.scenarios = Scenarios((("0", "1", "2"), tuple("34567")))
    assert changed(tab).cards["scene"].picture.legend[0][0].startswith("Scenario A: 3 members")


def test_a_density_summed_from_kept_parts_is_that_of_the_members_together(balls, monkeypatch):
    monkeypatch.setattr("dashboards.tabs.surfaces.clusters._PARTS", 3)
    tab = opened(balls, smoothing=0.3)
    tab.shared.scenarios = Scenarios((("0", "1", "6"), tuple("23457")))
    summed = layers(changed(tab), "scene", Volume)[0].values
    feature = smoothing_of(tab.state).feature
    direct = density_of(feature.surfaces, feature.space.lattice, 0.3, [0, 1, 6], method="exact")
    np.testing.assert_allclose(summed / summed.max(), direct / direct.max(), atol=2e-3)


@pytest.fixture(scope="module")
def atmosphere():
    whole = simulated(resolution=3.0)
    return open_ensemble(xr.Dataset({name: whole[name] for name in whole}))


def test_it_opens_on_the_jet_stream_in_its_planted_scenarios(atmosphere):
    tab = opened(atmosphere)
    assert tab.cards["scene"].picture.title.startswith("Wind speed")
    assert "as surfaces of geopotential height are" in tab.cards["scene"].picture.caption.note
    assert groups(tab) == {frozenset(np.flatnonzero(planted().groups == n)) for n in range(3)}
    for kind in ("crossing", "probability", "mean"):
        second = [each for each in layers(changed(tab, compare=kind), "scene", object) if each.pane]
        assert [type(each) for each in second] == [Mesh if kind == "mean" else Volume] * 3
    error = changed(tab, isovalue=1e4).cards["scene"].error
    assert "No member's field crosses" in str(error)
    assert tab.cards["tree"].picture is None


def test_stream_surfaces_start_on_the_seed_line_and_ridges_follow_time(atmosphere):
    tab = View(State(SharedState(atmosphere)))
    tab.shared.members_off = tab.shared.all_members[4:]
    changed(changed(tab, feature="stream"), seed_x=-50.0, seed_y=45.0)
    for mesh in layers(tab, "scene", Mesh):
        np.testing.assert_allclose(mesh.vertices[0, :2], (-50, 45), atol=1e-6)
        assert np.median(mesh.vertices[:, 0]) > -45
    changed(tab, feature="ridges", space="map")
    assert layers(tab, "map", Lines)
    assert tab.cards["map"].picture.note == ""
    tab.shared.time = len(tab.shared.timeline) - 1
    assert "held still" in changed(tab).cards["map"].picture.note


def test_contours_round_the_globe_have_no_seam_and_a_region_may_cross_it():
    latitude, longitude = np.arange(-60, 61, 4.0), np.arange(-180, 180, 6.0)
    bump = np.exp(-(((longitude % 360 - 180) / 12) ** 2))
    shifts = np.outer([0, 0, 9, 9, np.nan], bump) + np.outer([0, 20, 0, 20, 0], np.roll(bump, 30))
    values = latitude[:, None] + shifts[:, None] + 0.5
    coords = {"latitude": latitude, "longitude": longitude}
    dataset = xr.Dataset({"h": (("member", "latitude", "longitude"), values)}, coords)
    tab = opened(open_ensemble(dataset), isovalue=0.0, clusters=1, smoothing=1.0)
    (shading,) = layers(tab, "map", Shading)
    crest = np.nanmax(shading.values, axis=0)
    assert shading.grid.wraps
    assert crest[len(crest) // 4] == pytest.approx(100, abs=1)
    assert crest[0] == pytest.approx(crest[[1, -1]].mean(), rel=0.02)
    assert groups(changed(tab, clusters=2)) == {frozenset({0, 2}), frozenset({1, 3})}
    tab.shared.region = Box(150, -150, -30, 30)
    assert groups(tab) == {frozenset({0, 1}), frozenset({2, 3})}
    assert isinstance(changed(tab, feature="stream").cards["scene"].error, Unusable)


@pytest.mark.parametrize(
    ("name", "card"),
    [
        ("forecasts/era5_ensemble_winds.nc", "scene"),
        ("forecasts/wrf", "map"),
        ("formats/rotated_pole.nc", "map"),
        ("formats/ens_50.grib", "map"),
    ],
)
def test_real_files_open_on_a_picture(shared_data, name, card):
    tab = opened(open_ensemble(shared_data / name))
    assert layers(tab, card, Mesh if card == "scene" else Lines)
