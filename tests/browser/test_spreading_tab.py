import re

import numpy as np
import pytest
import xarray as xr
from playwright.sync_api import expect

from tests.browser.driver import ROOT, Server

SMALL = (1366, 768)


def contours(visitor):
    """How many members' lines the map has of each isovalue."""
    texts = [
        text.split(" · ")[1]
        for text in visitor.data("map", "lines")["hover"]
        if text.startswith("Member")
    ]
    return {text: texts.count(text) for text in texts}


def region_of(visitor):
    return [float(edge) for edge in visitor.link()["region"].split(",")]


def test_the_curve_a_box_and_a_heat_map_change_the_map(visit):
    visitor = visit(size=SMALL)
    first = contours(visitor)
    assert list(first.values()) == [51] * 3
    expect(visitor.card("evolution").get_by_role("alert")).to_contain_text("one time")
    expect(visitor.page.get_by_role("button", name="Snapshot")).to_be_in_viewport(ratio=1)

    visitor.click("curve", 575, 10)
    (added,) = set(contours(visitor)) - set(first)
    assert float(added.removesuffix(" dam")) == pytest.approx(575, abs=0.3)

    visitor.press("Draw a region").drag("map", (-35, 30), (-15, 45))
    box = region_of(visitor)
    assert box == pytest.approx([-35, -15, 30, 45], abs=0.3)
    heat = visitor.data("shift", "cells")["hover"]
    assert len(heat) == 121

    visitor.click("shift", 3, 2)
    moved = region_of(visitor)
    assert moved[0] - box[0] == pytest.approx(1.5 * (moved[2] - box[2]))
    outline = visitor.data("map", "region")["xs"][-1]
    assert (min(outline), max(outline)) == pytest.approx(moved[:2], abs=0.01)
    assert moved[0] > box[0]
    assert visitor.data("shift", "cells")["hover"] != heat

    visitor.page.get_by_role("button", name="Member 7", exact=True).hover()
    assert set(visitor.settle().data("map", "hovered_lines")["member"]) == {"7"}
    visitor.page.get_by_role("button", name="Member 7", exact=True).click(button="right")
    assert set(contours(visitor.settle()).values()) == {50}

    lines = visitor.data("map", "lines")
    visitor.page.mouse.move(*visitor.pixel("map", lines["xs"][0][9], lines["ys"][0][9]), steps=3)
    visitor.page.get_by_text(re.compile(r"^Member \d+ · [\d.]+ dam$")).first.wait_for()


def test_time_steps_by_key_and_by_click_and_an_upload_takes_a_box_across_the_date_line(
    visit, tmp_path
):
    visitor = visit(size=SMALL, dataset="demo:simulated", **{"spreading.isovalues": "5400"})
    before = visitor.data("map", "lines")["ys"][0]
    visitor.page.keyboard.press("ArrowRight")
    assert "+126 h" in visitor.settle().card("map").locator(".subtitle").inner_text()
    assert visitor.data("map", "lines")["ys"][0] != before
    assert len(set(visitor.data("evolution", "cells")["left"])) == 41
    visitor.click("evolution", 30, 560)
    assert visitor.link()["time"] == "180h"

    visitor.press("Dataset…")
    chooser = visitor.page.locator("input[type=file]")
    chooser.set_input_files(ROOT / "LICENSE")
    visitor.page.locator(".upload").get_by_text("LICENSE").wait_for()
    place = {"lat": np.arange(-80.0, 81, 10), "lon": np.arange(0.0, 360, 10)}
    values = np.random.default_rng(0).normal(size=(3, 17, 36)) + place["lat"][:, None] / 5
    xr.Dataset({"a": (("member", "lat", "lon"), values)}, place).to_netcdf(tmp_path / "mine.nc")
    chooser.set_input_files(tmp_path / "mine.nc")
    visitor.page.locator("dialog").wait_for(state="hidden")
    assert set(contours(visitor.settle()).values()) == {3}

    visitor.drag("map", (150, 0), (20, 0)).press("Draw a region").drag("map", (150, 10), (215, 50))
    assert region_of(visitor) == pytest.approx([150, 215, 10, 50], abs=1.5)
    assert visitor.card("region").locator(".subtitle").inner_text().endswith("°W")


def test_a_play_goes_round_the_end_and_stops_on_the_step_that_the_map_shows(visit):
    visitor = visit(size=SMALL, dataset="demo:simulated", time="234h", embed=1, view="map")
    page, subtitle = visitor.page, visitor.card("map").locator(".subtitle")
    slider = page.get_by_role("slider", name="Time")
    page.get_by_role("button", name="Play", exact=True).click()
    page.wait_for_function("(it) => it.value > 0 && it.value < 30", arg=slider.element_handle())
    visitor.press("Stop")
    page.wait_for_timeout(600)
    step = int(slider.input_value())
    expect(subtitle).to_contain_text(f"+{6 * step} h")
    page.wait_for_timeout(600)
    assert int(slider.input_value()) == step


def test_the_curve_can_be_clicked_by_keyboard_and_a_lost_server_is_said(visit):
    with Server("demo:ecmwf") as server:
        visitor = visit(at=server, **{"spreading.isovalues": ""})
        keys = visitor.page.keyboard
        keys.press("Tab")
        visitor.card("curve").get_by_role("application").focus()
        for key in ["ArrowRight"] * 10 + ["Enter"]:
            keys.press(key)
        low, high = (visitor.settle().data("curve", "axes")[end][0] for end in ("low", "high"))
        (label,) = visitor.data("curve", "words")["x"]
        assert abs((label - low) / (high - low) - 0.75) < 0.02
    expect(visitor.page.get_by_role("button", name="Reload")).to_be_visible()
