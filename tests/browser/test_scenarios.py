from pathlib import Path

import pandas as pd
import pytest


def selected(visitor):
    chips = visitor.page.locator(".chips .chip[aria-pressed=true]")
    return sorted(chips.all_inner_texts(), key=int)


def test_a_scenario_and_its_plume_survive_another_variable_and_a_new_browser(visit):
    first = visit(size=(1366, 768), tab="scenarios", dataset="demo:simulated")
    card = first.card("cards").get_by_role("region", name="Scenario B")
    members = card.locator(".members button").all_inner_texts()
    assert len(members) == 16
    card.locator(".pick").click()
    first.settle().choose("Variable", "Temperature (t)").click("map", -5, 52)
    assert selected(first) == members
    assert "At 52°N 5°W" in first.card("plume").locator(".title").inner_text()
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
    assert (
        second.card("cards").get_by_role("status").inner_text().startswith("3 distinct scenarios")
    )

    with second.page.expect_download() as download:
        second.press("Download as CSV")
    table = pd.read_csv(Path(download.value.path()))
    assert table[table["scenario"] == "B"]["member"].astype(str).unique().tolist() == members
    assert table[table["member"] == 0]["value"].tolist() == pytest.approx(plume["ys"][0], abs=1e-4)

    stamps = second.press("Clear").press("Postage stamps").card("stamps").locator(".stamp")
    assert stamps.count() == 50
    stamps.last.click()
    assert selected(second.settle()) == [stamps.last.get_attribute("data-member")]
