from urllib.parse import parse_qsl, urlencode

import param
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compute.grid import Box
from dashboards import tabs
from dashboards.state import Contour, Scenarios, SharedState, links
from dashboards.visit import Visit
from data_catalog.catalog import Catalog

CATALOG = Catalog()
# A link of format version 1. It must open like this for good.
STORED = (
    "v=1&dataset=demo:simulated&tab=spreading&theme=dark&variable=t&level=850+hPa&unit=K&time=48h"
    "&region=170,190,40.5,60&off=3,4&selected=7&scenarios=0,1;2,5&origin=by+eye&projection=north"
    "&units=u:km/h&contour=t,850+hPa,271.5"
    "&spreading.isovalues=270.5,280&spreading.discount=0.5&spreading.isovalues_from=region"
)


def visit_to(query):
    return Visit.from_query(CATALOG, dict(parse_qsl(query, keep_blank_values=True)))


def test_a_stored_link_opens_whole():
    visit = visit_to(STORED)
    shared, state = visit.shared, visit.state_of("spreading")
    assert visit.notes == ()
    assert (shared.field.title, shared.timeline.short(shared.time)) == (
        "Temperature, 850 hPa",
        "+48 h",
    )
    assert (shared.region, shared.projection, shared.dark, shared.unit.name) == (
        Box(170, 190, 40.5, 60),
        "north",
        True,
        "K",
    )
    assert shared.unit_of(shared.field.of("wind_speed")).name == "km/h"
    assert (shared.members_off, shared.selected) == (("3", "4"), ("7",))
    contour = Contour("t", "850 hPa", 271.5)
    assert shared.scenarios == Scenarios((("0", "1"), ("2", "5")), "by eye", contour)
    assert (state.isovalues, state.discount, state.isovalues_from) == ((270.5, 280), 0.5, "region")


def test_a_link_leads_to_the_same_link_even_for_tabs_not_yet_shown():
    query = visit_to(STORED).query()
    assert dict(parse_qsl(STORED)).items() <= query.items()
    assert visit_to(urlencode(query)).query() == query


@pytest.mark.parametrize(
    "bad",
    [
        "dataset=/etc/passwd",
        "run=1999-01-01T00:00",
        "tab=nothing",
        "variable=<b>",
        "time=5h",
        "region=1,2,3",
        "region=0,9,nan,3",
        "region=0,9,5,3",
        "off=999",
        "scenarios=1;1",
        "surprise=1",
        "spreading.surprise=1",
        "spreading.resolution=1e9",
        "spreading.discount=inf",
        "spreading.smoothing=1.5",
        "spreading.isovalues=" + "1," * 50 + "1",
    ],
)
def test_what_a_link_cannot_ask_is_ignored_with_a_note(bad):
    visit, plain = visit_to(f"selected=7&{bad}"), visit_to("selected=7")
    for each in (visit, plain):
        each.state_of("spreading")
    assert len(visit.notes) == 1
    assert visit.notes[0].startswith(f"Ignored in the link: {bad[:40]}")
    assert visit.query() == plain.query()


def test_a_link_from_a_later_version_says_so():
    assert "another version" in visit_to("v=2").notes[0]


def test_a_dataset_opens_on_a_tab_that_can_use_it():
    assert [visit_to(f"dataset=demo:{name}").tab for name in ("ecmwf", "storm")] == [
        "spreading",
        "streamlines",
    ]


def test_a_tab_stays_when_it_suits_the_next_dataset_too():
    visit = visit_to("dataset=demo:storm")
    entry = visit.find("demo:ecmwf")
    visit.use(entry, entry.open())
    assert visit.tab == "streamlines"


@given(st.lists(st.text(min_size=1), unique=True).map(tuple))
def test_any_member_labels_survive_a_link(labels):
    setting = SharedState.param.selected
    assert links._decode(setting, links._encode(setting, labels)) == labels


@pytest.mark.parametrize("tab", tabs.TITLES)
def test_every_count_in_a_link_is_bounded_and_every_setting_has_a_form(tab):
    state = visit_to("dataset=demo:simulated").state_of(tab)
    for name in links.linked_settings(state):
        setting, value = state.param[name], getattr(state, name)
        assert links._decode(setting, links._encode(setting, value)) == value
        if isinstance(setting, param.Integer):
            assert None not in (setting.bounds or (None,)), name
