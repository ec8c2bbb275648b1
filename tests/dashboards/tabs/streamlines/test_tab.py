import numpy as np
import pytest
import xarray as xr

from compute.cache import clear_memory
from dashboards.components.map.picture import Band, Lines, Shading
from dashboards.components.scene.picture import Mesh
from dashboards.state import Scenarios, SharedState, Unusable
from dashboards.state.links import tab_from_query, tab_to_query
from dashboards.tabs.streamlines import charts, maps, winds
from dashboards.tabs.streamlines.bundles import seeds_of, storm_of
from dashboards.tabs.streamlines.plots import active_plot
from dashboards.tabs.streamlines.plumes import plume
from dashboards.tabs.streamlines.scene import lobes_scene
from dashboards.tabs.streamlines.state import State
from dashboards.tabs.streamlines.tab import View
from data_catalog import open_ensemble, open_tracks
from data_catalog.demos.storm import planted_groups

DEGREES_A_DAY = 10 * 86400 / 111_199  # at 10 m/s
NORTH, SOUTH = tuple("01234567"), ("8", "9", "10", "11")


def forking_wind(change=lambda data: data):
    """Eastward at 10, 20, 30 m/s on three days. Eight members turn north and rise; four do not."""
    coords = {
        "member": np.arange(12),
        "time": np.datetime64("2024-01-01", "ns") + np.arange(3) * np.timedelta64(1, "D"),
        "level": ("level", [300.0, 500, 850], {"units": "hPa", "positive": "down"}),
        "latitude": np.arange(-20.0, 21, 2),
        "longitude": np.arange(0.0, 61, 2),
    }
    ones = xr.DataArray(np.ones((12, 3, 3, 21, 31), np.float32), coords, tuple(coords))
    turn = np.where(np.arange(12) < 8, 2, -2) + np.random.default_rng(0).normal(0, 0.15, 12)
    turn = xr.DataArray(turn.astype(np.float32), dims="member")
    parts = {
        "u": (ones * xr.DataArray(np.float32([10, 20, 30]), dims="time")).assign_attrs(units="m/s"),
        "v": (ones * turn).assign_attrs(units="m/s"),
        "w": (ones * turn / -40).assign_attrs(units="Pa/s"),
    }
    return open_ensemble(change(xr.Dataset(parts)))


def state_of(dataset, **settings):
    shared = SharedState(dataset)
    shared.time = 0
    return State(shared, **settings)


@pytest.fixture
def state():
    return state_of(forking_wind(), seeds=((10, 0),), duration=24)


def kinds(picture, kind):
    return [layer for layer in picture.layers if isinstance(layer, kind)]


def travelled(state):
    return active_plot(state).result.lines[:, -1, 0].mean() - 10


@pytest.mark.slow
def test_tab_opens_on_two_lobes_with_no_settings():
    view = View(state_of(forking_wind()))
    view.jobs.settle()
    assert not [card.error for card in view.cards.values() if card.error]
    picture = view.cards["map"].picture
    assert [key.text for key in picture.caption.keys] == ["A: 8 members", "B: 4 members"]
    assert (len(kinds(picture, Band)), picture.note) == (2, "")
    assert picture.title.startswith("Wind, 500 hPa: streamlines")


def test_streamlines_keep_the_wind_of_the_time_and_trajectories_follow_it(state):
    state.shared.time = 1
    assert travelled(state) == pytest.approx(2 * DEGREES_A_DAY, rel=0.01)
    state.motion = "trajectories"
    assert travelled(state) == pytest.approx(2.5 * DEGREES_A_DAY, rel=0.01)
    state.param.update(direction="backward", duration=12)
    assert travelled(state) == pytest.approx(-1.75 / 2 * DEGREES_A_DAY, rel=0.01)


def test_trajectories_end_with_the_data(state):
    state.param.update(motion="trajectories", duration=500)
    assert maps.lobes_map(state).title.endswith("trajectories over 48 h")
    state.shared.time = 2
    with pytest.raises(ValueError, match="last time of the data"):
        maps.lobes_map(state)


def test_suggested_seed_stays_put_as_time_moves_on(state):
    state.param.update(seeds=None, duration=None)
    before = seeds_of(state)
    state.shared.time = 2
    assert seeds_of(state) == before


def test_confidence_widens_the_lobes(state):
    def texels():
        return (kinds(maps.lobes_map(state), Band)[0].values >= 0).sum()

    narrow = texels()
    state.confidence = 3
    assert texels() == pytest.approx(2 * narrow, rel=0.1)


@pytest.mark.parametrize(
    ("change", "seed", "note"),
    [
        (lambda data: data, (100, 0), "outside the data"),
        (lambda data: data.where(data.longitude > 20), (10, 0), "masked ground"),
        (lambda data: data.map(lambda part: part.copy(data=0 * part.data)), (10, 0), "calm"),
        (lambda data: data.assign(v=data.u), (10, 0), "All lines are the same"),
        (lambda data: data, (58, 0), "12 of 12 lines leave the data"),
        (lambda data: data.where(data.member != 3), (10, 0), "One member has no values"),
        (lambda data: data.isel(member=[0]), (10, 0), "seeds scattered"),
    ],
)
def test_map_keeps_its_seed_and_explains(change, seed, note):
    picture = maps.lobes_map(state_of(forking_wind(change), seeds=(seed,), duration=24))
    assert note in picture.note
    assert picture.handles.points == (seed,)


def test_dataset_without_a_flow_offers_a_demo():
    dataset = forking_wind(lambda data: data[["w"]])
    with pytest.raises(Unusable, match="need a wind"):
        maps.lobes_map(state_of(dataset))


def test_outlier_is_a_dashed_line_without_a_lobe(state):
    state.shared.members_off = SOUTH[1:]
    picture = maps.lobes_map(state)
    assert len(kinds(picture, Band)) == 1
    assert [line.label for line in kinds(picture, Lines) if line.dashed] == ["B: member 8"]


@pytest.mark.slow
def test_gestures_move_seeds_select_members_and_share_scenarios(state):
    view = View(state)
    view.jobs.settle()
    view.cards["map"].view.fire("dragged", (0, (12.0, 3.0)))
    state.move_seed(state.seeds, 1, (20, -5))
    view.cards["map"].view.fire("tapped", (22.0, -4.0))
    view.jobs.settle()
    assert state.seeds == ((12, 3), (22, -4))
    assert len(kinds(view.cards["map"].picture, Band)) == 4

    view.cards["sizes"].view.fire("tapped", (0.9, 0.5))
    assert state.shared.selected == SOUTH
    view.cards["components"].view.fire("brushed", (0, 1e6, -1e6, 1e6))
    assert state.shared.selected == NORTH
    tree = view.cards["tree"].picture
    view.cards["tree"].view.fire("tapped", tuple(tree.spots[tree.spots[:, 1].argmax()]))
    assert len(state.shared.selected) == 12


def test_clusters_become_scenarios_also_with_several_lines_a_member(state):
    state.param.update(copies=5, jitter=0.1)
    assert active_plot(state).scenarios("").groups == (NORTH, SOUTH)


def test_shared_scenarios_are_shown_as_lobes(state):
    state.shared.scenarios = Scenarios((("0", "1", "8"), (), ("9", "10")), "elsewhere")
    state.colour_by = "scenarios"
    assert [key.text for key in maps.lobes_map(state).caption.keys] == [
        "A: 3 members",
        "C: 2 members",
    ]
    assert charts.size_bar(state).subtitle == "elsewhere"


def test_many_lines_are_a_density_and_a_pruned_tree(state):
    state.copies = 50
    assert kinds(maps.lobes_map(state), Lines)[0].density
    assert len(charts.dendrogram(state).spots) == 2 * 64 - 1


def test_3d_lobes_rise_and_sink_with_omega(state):
    assert lobes_scene(state) is None
    state.vertical = True
    rising, sinking = (mesh.vertices[:, 2] for mesh in kinds(lobes_scene(state), Mesh))
    assert rising.min() == pytest.approx(500 - 43.2, abs=12)
    assert sinking.max() == pytest.approx(500 + 43.2, abs=12)
    assert plume(state).y.low > plume(state).y.high


def test_wind_beyond_the_memory_limit_is_thinned_and_the_map_says_so(state, monkeypatch):
    monkeypatch.setattr(winds, "MOST_BYTES", 20_000)
    state.seeds = ((10, 0.5),)
    assert "1 in 2 rows" in maps.lobes_map(state).note
    assert travelled(state) == pytest.approx(DEGREES_A_DAY, rel=0.01)


@pytest.mark.slow
def test_every_view_works_on_a_cartesian_flow_in_plain_numbers():
    def plain(data):
        data = data.rename(latitude="y", longitude="x").drop_attrs()
        return data.assign_coords(time=[0.0, 1, 2], level=[1.0, 2, 3], x=data.x / 2)

    state = state_of(forking_wind(plain), seeds=((2, 0),), duration=1, motion="trajectories")
    state.param.update(vertical=True, boxplot=True, lobe="visitation")
    view = View(state)
    view.jobs.settle()
    assert [name for name, card in view.cards.items() if card.picture is None] == ["strike"]
    plot = active_plot(state)
    np.testing.assert_allclose(
        plot.result.medians[:, -1], [(17, 2, 1.95), (17, -2, 2.05)], atol=0.2
    )


def test_known_lines_come_from_the_disk_without_reading_the_wind(state, monkeypatch):
    before = travelled(state)
    clear_memory()
    monkeypatch.delattr(winds, "_flow")
    assert travelled(state) == before


def test_link_restores_the_settings(state):
    state.param.update(
        seeds=((10, 0), (20.5, 3)), active=1, confidence=2.0, clusters=3, boxplot=True
    )
    other = state_of(state.shared.dataset)
    assert tab_from_query("streamlines", other, tab_to_query("streamlines", state)) == []
    assert active_plot(other) is active_plot(state)


def test_simulated_storm_gives_its_planted_groups():
    state = state_of(open_tracks("demo:storm"), strike=True, boxplot=True)
    labels = active_plot(state).labels
    assert len(set(zip(labels, planted_groups(), strict=True))) == len(set(labels)) == 3
    assert np.nanmax(kinds(maps.strike_map(state), Shading)[0].values) == 100
    assert len(kinds(maps.boxplot_map(state), Band)) == 2


@pytest.mark.slow
def test_tracks_of_different_lengths_are_counted(shared_data):
    state = state_of(open_tracks(shared_data / "tracks" / "aep182023.dat.gz"))
    state.shared.start = "2023-10-23T00:00"
    storm = storm_of(state)
    state.shared.time = int(np.searchsorted(storm.hours, 168))
    left = int(storm.tracks["latitude"][:, state.shared.time :].notnull().any("time").sum())
    assert 0 < left < 31
    assert maps.lobes_map(state).note == f"{left} of 31 members have the storm at +168 h."
    assert plume(state).title == "Maximum wind"
    state.duration = 72
    assert "past the end of the lines" in maps.lobes_map(state).note


def test_the_picked_variable_lies_behind_the_lines(state):
    state.shared.variable = "v"
    (backdrop,) = kinds(maps.lobes_map(state), Shading)
    np.testing.assert_allclose(
        backdrop.values, state.shared.dataset["v"][:, 0, 1].mean("member"), 1e-5
    )
    assert backdrop.label == "V: mean (m/s)"


def test_the_verdict_on_a_storm_gives_the_chances_of_the_scenarios_on_the_map():
    state = state_of(open_tracks("demo:storm"))
    verdict = charts.size_bar(state).caption.verdict
    assert verdict.headline == "3 distinct scenarios"
    assert verdict.reason.endswith("Chances: A 49%, B 31%, C 20%.")
    assert active_plot(state).result.sizes.tolist() == [25, 16, 10]


@pytest.mark.slow
def test_hurricane_lee_is_one_spread_though_the_tree_splits_two_strays_off(shared_data):
    state = state_of(open_tracks(shared_data / "tracks" / "ecmwf_20230907.bufr"))
    state.shared.storm = "LEE"
    assert active_plot(state).result.sizes.tolist() == [49, 2]
    verdict = charts.size_bar(state).caption.verdict
    assert verdict.headline == "No distinct scenarios"
    assert "Only 2 (4%) stray from the rest" in verdict.reason
