import pytest

from compute.grid import Box
from dashboards.state import Scenarios
from dashboards.tabs.scenarios.cards import cards_picture
from dashboards.tabs.scenarios.place import spot_of
from data_catalog import open_ensemble, open_tracks

FIRST_EIGHT = {"0", "1", "2", "3", "4", "5", "6", "7"}
LAST_NINE = {str(member) for member in range(3, 12)}
EAST = Box(10, 20, 40, 60)


@pytest.fixture
def tab(open_tab, forecast):
    return open_tab(forecast)


def largest(tab):
    tab.jobs.settle()
    return set(tab.shared.scenarios.groups[0])


def test_scenarios_stay_through_other_variables_times_and_contours_until_asked_for(tab):
    assert largest(tab) == FIRST_EIGHT
    tab.shared.time = 2
    assert largest(tab) == FIRST_EIGHT
    tab.shared.variable = "b"
    tab.state.isovalue = 281
    tab.shared.region = EAST
    assert largest(tab) == FIRST_EIGHT
    tab.state.find_here()
    assert largest(tab) == LAST_NINE


def test_another_number_regroups_the_field_that_they_came_from(tab):
    tab.shared.variable = "b"
    tab.state.count = 3
    tab.jobs.settle()
    assert [len(group) for group in tab.shared.scenarios.groups] == [4, 4, 4]


def test_a_region_regroups_at_once_but_not_from_another_tab(tab):
    tab.state.param.update(by="field", count=2)
    tab.jobs.settle()
    tab.jobs.activate(False)
    tab.shared.region = Box(9, 20, 40, 60)
    tab.jobs.activate(True)
    assert largest(tab) == FIRST_EIGHT
    tab.shared.region = EAST
    assert len({int(member) % 2 for member in largest(tab)}) == 1


def test_a_chosen_contour_regroups_and_comes_back_with_its_variable(tab):
    tab.state.isovalue = 2.5
    tab.jobs.settle()
    assert "2.5 m contour" in tab.shared.scenarios.origin
    tab.shared.variable = "b"
    tab.shared.variable = "a"
    tab.jobs.settle()
    assert tab.state.contour == 2.5
    assert "2.5 m contour" in tab.shared.scenarios.origin


def test_a_window_takes_in_the_neighbouring_times(tab):
    tab.state.param.update(window=1, count=3)
    tab.jobs.settle()
    assert ("0", "1", "2") in tab.shared.scenarios.groups


def test_members_that_are_switched_off_leave_the_scenarios(tab):
    tab.shared.members_off = ("0", "1")
    assert largest(tab) == FIRST_EIGHT - {"0", "1"}
    tab.shared.members_off = ()
    assert largest(tab) == FIRST_EIGHT


def test_scenarios_from_another_tab_are_shown_and_not_replaced(tab):
    tab.jobs.activate(False)
    tab.shared.scenarios = theirs = Scenarios((("0", "1", "11"), ("5",)), "Tracks")
    tab.shared.members_off = ("3",)
    tab.jobs.activate(True)
    tab.jobs.settle()
    assert tab.shared.scenarios == theirs
    first, second = cards_picture(tab.state).content["cards"]
    assert first["typical"] in ("0", "1")
    assert (second["typical"], second["share"]) == ("5", "9%")


def test_forgotten_scenarios_are_found_anew_in_the_view(tab):
    tab.shared.param.update(variable="b", scenarios=Scenarios())
    assert largest(tab) == LAST_NINE


def test_the_first_contour_is_round_in_the_unit_on_view(open_tab, forecast):
    tab = open_tab(forecast, variable="b", unit_name="K")
    assert tab.state.contour * 2 % 1 == 0
    assert f"{tab.state.contour:g} K contour" in tab.shared.scenarios.origin


def test_the_plume_of_another_variable_is_in_the_unit_chosen_for_it(open_tab, forecast):
    tab = open_tab(forecast, variable="b", unit_name="°F")
    tab.shared.variable = "a"
    tab.state.plume_variable = "b"
    assert spot_of(tab.state).unit.name == "°F"


def test_stability_in_time_outlives_datasets_that_have_no_times_or_fields(tab, forecast):
    tab.shared.use(open_tracks("demo:storm"))
    assert tab.state.stability == "time"
    tab.shared.use(open_ensemble(forecast.isel(time=0)))
    assert tab.state.stability == "number"
    tab.shared.use(open_ensemble(forecast))
    assert tab.state.stability == "time"
