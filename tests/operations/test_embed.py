import logging
import re
from urllib.parse import parse_qsl

import pytest

from compute.cache import clear_memory
from dashboards import tabs
from dashboards.components.controls.view import Control
from dashboards.page.embed import Byline, EmbeddedPage
from dashboards.page.header import Header
from dashboards.page.pickers import TimeBar
from dashboards.visit import Visit
from data_catalog.catalog import Catalog
from tests.browser.driver import ROOT
from tests.operations.samples import write_forecast

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    return Catalog([write_forecast(tmp_path_factory.mktemp("embedded")), "demo:storm"])


def embed(catalog, **query):
    page = EmbeddedPage(Visit(catalog), None, {"embed": "1"} | query, "/ensembles")
    if page.tab is not None:
        page.tab.jobs.settle()
    return page


def drawn(page):
    return {name for name, card in page.tab.cards.items() if card.picture is not None}


def words(page):
    return [it.spec["label"] for it in page.layout.select(Control) if it.visible]


def test_a_tab_comes_with_its_controls_and_time_but_no_frame(catalog):
    page = embed(catalog, tab="spreading")
    assert {"map", "curve"} <= drawn(page)
    assert "Isovalues" in words(page)
    assert len(page.layout.select(TimeBar)[0].steps) == 3
    assert not page.layout.select(Header)
    assert page.visit.notes == ()

    bare = embed(catalog, tab="spreading", controls="0")
    assert (drawn(bare), words(bare), bare.visit.notes) == (drawn(page), [], ())


@pytest.mark.parametrize("tab", ["scenarios", "isosurface"])
def test_each_card_shows_alone_as_it_does_in_its_tab(catalog, tab):
    whole = embed(catalog, tab=tab)
    assert drawn(whole)
    for name in drawn(whole):
        alone = embed(catalog, tab=tab, view=name)
        assert drawn(alone) == {name}
        caption = whole.tab.cards[name].heading.caption
        assert alone.tab.cards[name].heading.caption == caption | {"hint": ""}


def test_one_card_computes_nothing_for_the_others(catalog, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("ENSEMBLESCOPE_CACHE", str(tmp_path))
    caplog.set_level(logging.DEBUG, "ensemblescope.cache")
    clear_memory()
    embed(catalog, tab="spreading", view="curve")
    alone = set(caplog.messages)
    embed(catalog, tab="spreading")
    assert any("contours" in message for message in set(caplog.messages) - alone)
    assert not any("contours" in message for message in alone)


def test_an_unknown_view_gives_a_note_that_lists_the_views_and_shows_them_all(catalog):
    page = embed(catalog, tab="spreading", view="mop")
    assert "view=mop" in page.visit.notes[0]
    assert "curve" in page.visit.notes[0]
    assert {"map", "curve"} <= drawn(page)


def test_a_view_that_these_settings_hide_says_so(catalog):
    page = embed(catalog, tab="isosurface", view="scene")
    assert words(page) == ["This view has nothing to show with these settings."]


def test_simulated_data_says_so_and_the_link_leads_to_the_same_view_in_full(catalog):
    page = embed(catalog, dataset="demo:storm", view="map", time="24h")
    (byline,) = page.layout.select(Byline)
    address, query = byline.link.split("?")
    assert (byline.badge, address) == ("Simulated data", "/ensembles")
    link = dict(parse_qsl(query))
    assert (link["dataset"], link["tab"], link["time"]) == ("demo:storm", "streamlines", "24h")
    assert not {"embed", "view"} & link.keys()


def test_a_tab_that_cannot_use_the_data_says_why_and_offers_no_demo(catalog):
    status = embed(catalog, dataset="demo:storm", tab="ranges").tab.cards["map"].heading.status
    assert list(status) == ["message"]


def test_no_other_forecast_stands_in_for_a_mistyped_one(catalog):
    page = embed(catalog, dataset="forcast")
    assert (page.tab, words(page)) == (None, ["There is no dataset 'forcast' here."])


def test_data_that_is_not_there_is_named(tmp_path):
    assert "late.grib" in words(embed(Catalog([tmp_path / "late.grib"])))[0]


@pytest.mark.parametrize("tab", tabs.TITLES)
def test_the_manual_lists_each_view_by_the_name_that_portals_use(catalog, tab):
    manual = (ROOT / "docs" / "deployment.md").read_text(encoding="utf-8")
    row = re.search(rf"^\| `{tab}` \|(.*)", manual, re.MULTILINE)[1]
    cards = tabs.view_class(tab)(Visit.from_query(catalog, {}).state_of(tab)).cards
    assert set(re.findall(r"`(\w+)`", row)) == set(cards)
