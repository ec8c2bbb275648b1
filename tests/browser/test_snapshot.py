"""Snapshots opened from disk."""

import json

import numpy as np
import pytest
import xarray as xr

from dashboards.cli import main
from tests.browser import driver
from tests.operations.samples import wait_for

MARKUP = "</script><b id=injected>x</b>"


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """Two groups of members, whose warm spot moves east with time."""
    level, latitude, longitude = (
        np.array([850, 700, 500, 300]),
        np.arange(40.0, 56),
        np.arange(20.0),
    )
    member, time, z, y, x = np.ix_(np.arange(6), np.arange(2), np.arange(4), latitude, longitude)
    distance = (
        (x - 6 - 7 * time) ** 2
        + (y - 45 - 5 * (member % 2) - 0.1 * member) ** 2
        + 4 * (z - 1.5) ** 2
    )
    dims = ("number", "step", "level", "latitude", "longitude")
    coordinates = {
        "time": np.datetime64("2025-01-01", "ns"),
        "step": np.array([0, 12], "m8[h]").astype("m8[ns]"),
        "level": ("level", level, {"units": "hPa"}),
        "latitude": latitude,
        "longitude": longitude,
    }
    path = tmp_path_factory.mktemp("snapshot") / "run.nc"
    field = (dims, np.exp(-distance / 20), {"long_name": MARKUP})
    xr.Dataset({"w": field}, coordinates).to_netcdf(path)
    return path


@pytest.fixture
def opened(browser, source):
    visitor = driver.Visitor(browser, (1366, 768))
    requests = []
    visitor.page.on("request", lambda request: requests.append(request.url))

    def export_and_open(*options):
        output = source.with_name("snapshot.html")
        assert main(["export", str(source), "-o", str(output), "--strict", *options]) == 0
        visitor.page.goto(output.as_uri())
        settle(visitor.page)
        return visitor

    yield export_and_open
    assert visitor.page.locator("#injected").count() == 0
    visitor.close()
    assert visitor.problems == []
    assert len([url for url in requests if not url.startswith(("blob:", "data:"))]) == 1


def settle(page):
    page.locator("body[aria-busy=false]").wait_for()


def test_the_slider_moves_the_contours_and_the_map_pans_and_saves(opened):
    visitor = opened("--link", "tab=spreading&time=0h&spreading.isovalues=0.5", "--title", MARKUP)
    page = visitor.page

    def centre():
        lines = visitor.data("map", "lines")
        paths = [xs for xs, member in zip(lines["xs"], lines["member"], strict=True) if member]
        return np.nanmean(np.array([x for xs in paths for x in xs], float))

    assert page.locator("h1").inner_text() == MARKUP
    assert MARKUP in page.locator(".card-map .title").inner_text()
    assert page.locator(".hint:not(:empty)").count() == 0
    assert centre() == pytest.approx(6, abs=0.2)
    page.keyboard.press("ArrowRight")
    page.locator(".time output", has_text="+12 h").wait_for()
    settle(page)
    assert centre() == pytest.approx(13, abs=0.2)

    x, y = visitor.pixel("map", 10, 48)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 80, y, steps=4)
    page.mouse.up()
    wait_for(lambda: visitor.pixel("map", 10, 48)[0] == pytest.approx(x + 80, abs=25))
    with page.expect_download() as saving:
        page.get_by_role("button", name="Save as GeoJSON").click()
    assert json.loads(saving.value.path().read_text())["type"] == "FeatureCollection"


def test_a_briefing_answers_to_members_tree_nodes_and_turning(opened):
    visitor = opened("--tab", "scenarios,surfaces", "--steps", "0h", "--link", "theme=dark")
    page = visitor.page
    page.locator("[data-member='3']:visible").first.hover()
    wait_for(lambda: set(visitor.data("map", "hovered_lines")["member"]) == {"3"})

    page.get_by_role("tab", name="Surfaces").click()
    canvas = page.locator(".scene[aria-busy=false] canvas:visible")
    whole = canvas.screenshot()
    page.get_by_role("treeitem").nth(1).click()
    page.mouse.move(5, 5)
    held = wait_for(lambda: (image := canvas.screenshot()) != whole and image)
    wait_for(lambda: page.locator(".highlight .mark").count() == 3)
    canvas.press("Shift+ArrowLeft")
    wait_for(lambda: canvas.screenshot() not in (whole, held))


def test_the_button_keeps_the_visitors_camera(visit, tmp_path):
    visitor = visit(tab="isosurface", dataset="demo:tangle", size=(1000, 600))
    page = visitor.page
    page.locator(".scene[aria-busy=false]").wait_for()
    page.get_by_label("Vertical scale").fill("-1")
    page.locator(".scene[aria-busy=false]").wait_for()
    # The scene reports its camera from a timer, which ends before any later and longer one.
    page.evaluate("new Promise((done) => setTimeout(done, 500))")
    visitor.settle()
    with page.expect_download() as saving:
        page.get_by_role("button", name="Snapshot").click()
    saving.value.save_as(tmp_path / "saved.html")
    page.goto((tmp_path / "saved.html").as_uri())
    page.locator(".scene[aria-busy=false]").wait_for()
    assert page.get_by_label("Vertical scale").input_value() == "-1"
