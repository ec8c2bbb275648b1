import numpy as np
import pytest
import xarray as xr

from compute import extreme_points
from compute.grid import Box
from dashboards.state import SharedState
from dashboards.tabs.spreading import isovalues, results
from dashboards.tabs.spreading.state import State
from dashboards.tabs.spreading.tab import View
from data_catalog import open_ensemble
from data_catalog.demos.atmosphere import simulated


def tab_of(dataset):
    tab = View(State(SharedState(dataset)))
    tab.jobs.settle()
    return tab


def tap(tab, card, *point):
    tab.cards[card].view.fire("tapped", point)
    tab.jobs.settle()


def fields(values):
    dims = ("member", "y", "x") if values.ndim == 3 else ("member", "time", "y", "x")
    return open_ensemble(xr.Dataset({"a": (dims, values)}))


@pytest.fixture
def ecmwf():
    return tab_of(open_ensemble("demo:ecmwf"))


def test_the_map_opens_on_extreme_points_with_every_members_contour(ecmwf):
    points, drawn = extreme_points(results.curve(ecmwf.state)), isovalues.drawn(ecmwf.state)
    assert len(drawn) == 3
    assert set(drawn) <= {*points.uncertain, *points.stable}
    assert len([m for m in ecmwf.cards["map"].view.scene.frame["lines"]["member"] if m]) == 3 * 51
    assert "one time" in str(ecmwf.cards["evolution"].error)


@pytest.mark.slow
def test_a_click_on_the_curve_adds_an_isovalue_and_another_removes_it(ecmwf):
    before = list(isovalues.drawn(ecmwf.state))
    tap(ecmwf, "curve", 575.03, 10)
    assert list(isovalues.drawn(ecmwf.state)) == [*before, 5750]
    tap(ecmwf, "curve", 575.2, 30)
    assert list(isovalues.drawn(ecmwf.state)) == before


@pytest.mark.slow
def test_a_suggested_region_is_taken_then_shifted_and_extended_by_whole_cells(ecmwf):
    box = results.suggestions(ecmwf.state)[1]
    width, height = ecmwf.shared.field.grid.cell
    tap(ecmwf, "map", box.west + 1, box.south + 1)
    assert ecmwf.shared.region == box
    tap(ecmwf, "shift", 2.2, -0.9)
    tap(ecmwf, "extend", -1, 0)
    assert ecmwf.shared.region == Box(
        box.west + width, box.east + 2 * width, box.south - height, box.north - height
    )


@pytest.mark.slow
def test_only_analysis_makes_the_isovalues_the_regions_own(ecmwf):
    whole = isovalues.drawn(ecmwf.state)
    ecmwf.shared.region = Box(-30, -10, 55, 64)
    assert isovalues.drawn(ecmwf.state) == whole
    ecmwf.state.isovalues_from = "region"
    assert max(isovalues.drawn(ecmwf.state)) < 5650 < max(whole)


@pytest.mark.slow
def test_a_click_through_time_picks_the_step_and_follows_a_track():
    tab = tab_of(simulated(resolution=3, members=10))
    track = max(results.tracks(tab.state), key=lambda it: len(it.steps))
    first, last = track.steps[0], track.steps[-1]
    tap(tab, "evolution", first + 0.2, track.at(first) / 10)
    assert (tab.shared.time, list(isovalues.drawn(tab.state))) == (first, [track.at(first)])
    tab.shared.time = last
    assert list(isovalues.drawn(tab.state)) == [track.at(last)]


NOISE = np.random.default_rng(0).normal(size=(4, 9, 9))


@pytest.mark.parametrize(
    ("values", "cause", "has_map"),
    [
        (NOISE[:1], "one member", True),
        (0 * NOISE, "constant", True),
        (np.nan * NOISE, "no values", False),
    ],
)
@pytest.mark.slow
def test_a_field_with_no_curve_says_why(values, cause, has_map):
    tab = tab_of(fields(values))
    assert all(cause in str(tab.cards[name].error) for name in ("curve", "region", "shift"))
    card = tab.cards["map"]
    assert cause in (card.picture.note if has_map else str(card.error))


@pytest.mark.slow
def test_a_member_that_is_stored_as_missing_values_is_named_on_the_map():
    holed = NOISE.copy()
    holed[2] = np.nan
    note = tab_of(fields(holed)).cards["map"].picture.note
    assert "left out: 1 member (2)" in note


@pytest.mark.slow
def test_rain_that_starts_at_nothing_still_has_an_evolution():
    tab = tab_of(fields(np.stack([0 * NOISE, NOISE.clip(0), 2 * NOISE.clip(0)], axis=1)))
    tab.shared.time = 0
    tab.jobs.settle()
    assert set(tab.cards["evolution"].view.scene.frame["cells"]["left"]) == {0.5, 1.5}
    assert "constant" in str(tab.cards["curve"].error)
