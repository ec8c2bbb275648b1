"""The contour that parts the scenarios is the one that the other tabs start on."""

import pytest

from dashboards.state import Scenarios
from dashboards.tabs.isosurface.surfaces import isovalue_of
from dashboards.tabs.scenarios.threshold import split_at_line
from dashboards.tabs.spreading.isovalues import drawn
from dashboards.tabs.surfaces.analysis import recipe_of
from dashboards.visit import Visit
from data_catalog.catalog import Catalog

CHOSEN = 5503.25  # no tab would choose it


@pytest.fixture
def visit(small):
    visit = Visit(Catalog())
    visit.shared.use(small)
    state = visit.state_of("scenarios")
    state.isovalue = CHOSEN
    state.find_here()
    visit.shared.scenarios = state.outcome.scenarios
    return visit


def tabs_showing(visit):
    shown = {
        "spreading": drawn(visit.state_of("spreading")),
        "surfaces": [recipe_of(visit.state_of("surfaces")).isovalue],
        "isosurface": [isovalue_of(visit.state_of("isosurface"))],
    }
    return {tab for tab, values in shown.items() if CHOSEN in values}


def test_it_is_carried_through_time_but_not_to_another_level_or_variable(visit):
    visit.shared.time = 0
    assert tabs_showing(visit) == {"spreading", "surfaces", "isosurface"}
    visit.shared.level = "850 hPa"
    assert tabs_showing(visit) == set()
    visit.shared.variable = "t2m"
    assert tabs_showing(visit) == set()


def test_a_tabs_own_choice_wins_and_forgetting_the_scenarios_ends_it(visit):
    visit.state_of("isosurface").isovalue = 5490
    assert tabs_showing(visit) == {"spreading", "surfaces"}
    visit.shared.scenarios = Scenarios()
    assert tabs_showing(visit) == set()


def test_a_split_at_the_plumes_line_carries_that_line(visit):
    visit.shared.scenarios = split_at_line(visit.state_of("scenarios"))
    assert tabs_showing(visit) == {"spreading", "surfaces", "isosurface"}


@pytest.mark.parametrize(
    "text", ["gh,500 hPa", "gh,501 hPa,5500", "none,500 hPa,5500", "gh,500 hPa,nan", "gh,500 hPa,"]
)
def test_a_link_with_a_bad_contour_keeps_its_scenarios(text):
    query = {"dataset": "demo:ecmwf", "scenarios": "1,2;3", "contour": text}
    visit = Visit.from_query(Catalog(), query)
    assert visit.notes == (f"Ignored in the link: contour={text}",)
    assert visit.shared.scenarios == Scenarios((("1", "2"), ("3",)))
