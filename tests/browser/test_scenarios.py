from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect


def selected(visitor):
    chips = visitor.page.locator(".chips .chip[aria-pressed=true]")
    return sorted(chips.all_inner_texts(), key=int)


def test_a_scenario_and_its_plume_survive_another_variable_and_a_new_browser(visit):
    first = visit(size=(1366, 768), tab="scenarios", dataset="demo:simulated")
    card = first.card("cards").get_by_role("region", name="Scenario B")
    expect(card.locator(".members button")).to_have_count(16, timeout=90_000)
    members = card.locator(".members button").all_inner_texts()
    card.locator(".pick").click()
    first.settle().choose("Variable", "Temperature (t)").click("map", -5, 52)
    expect(first.card("plume").locator(".title")).to_have_text("At 52°N 5°W", timeout=90_000)
    assert selected(first) == members
    plume = first.data("plume", "lines")
    strong = [
        m
        for m, opacity in zip(plume["member"], plume["opacity"], strict=True)
        if m and opacity > 0.8
    ]
    assert strong == members

    second = visit(size=(1366, 768), **first.link())
    assert selected(second) == members
    assert second.data("plume", "lines") == plume
    expect(second.card("cards").locator(".verdict h3")).to_have_text("3 distinct scenarios")

    with second.page.expect_download() as download:
        second.press("Download as CSV")
    table = pd.read_csv(Path(download.value.path()))
    assert table[table["scenario"] == "B"]["member"].astype(str).unique().tolist() == members
    assert table[table["member"] == 0]["value"].tolist() == pytest.approx(plume["ys"][0], abs=0.01)

    stamps = second.press("Clear").press("Postage stamps").card("stamps").locator(".stamp")
    expect(stamps).to_have_count(50, timeout=90_000)
    stamps.last.click()
    assert selected(second.settle()) == [stamps.last.get_attribute("data-member")]
