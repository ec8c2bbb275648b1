import time

import numpy as np
from playwright.sync_api import expect

from dashboards.colours import category
from tests.browser.seeing import pixels, tinted

SIZE = (1366, 768)


def painted(locator, holds):
    """The first image of the element of which that holds, since painting may lag behind."""
    deadline = time.monotonic() + 90
    while not holds(image := pixels(locator)):
        assert time.monotonic() < deadline, "This was never painted."
    return image


def least_of_three(image):
    return min(tinted(image, category(cluster)).sum() for cluster in range(3))


def test_lobes_follow_the_seed_and_the_confidence_and_turn_in_3d(visit):
    visitor = visit(size=SIZE, tab="streamlines", dataset="demo:simulated")
    card = visitor.card("map")
    expect(card.locator(".key")).to_have_text(["A: 24 members", "B: 16 members", "C: 10 members"])
    narrow = tinted(painted(card, lambda image: least_of_three(image) > 500), category(1)).sum()
    visitor.type("Confidence", 3)
    painted(card, lambda image: tinted(image, category(1)).sum() > 1.3 * narrow)
    visitor.type("Confidence", 1.5)

    handles = visitor.data("map", "handles")
    visitor.drag("map", (handles["x"][0], handles["y"][0]), (-70, 35))
    seed = np.array(visitor.link()["streamlines.seeds"].split(","), float)
    np.testing.assert_allclose(seed, (-70, 35), atol=0.5)
    lines = visitor.data("map", "lines")
    np.testing.assert_allclose((lines["xs"][0][0], lines["ys"][0][0]), seed, atol=0.1)

    visitor.press("Use as scenarios")
    assert visitor.link()["scenarios"].count(";") >= 1

    visitor.page.get_by_label("Rise and sink (3D)").check()
    visitor.settle()
    scene, mouse = visitor.page.locator(".scene[aria-busy=false] canvas").first, visitor.page.mouse
    before = tinted(
        painted(scene, lambda image: tinted(image, category(0)).sum() > 150), category(0)
    )
    scene.hover(position={"x": 60, "y": 40})
    mouse.down()
    scene.hover(position={"x": 220, "y": 70})
    mouse.up()

    def turned(image):
        after = tinted(image, category(0))
        return after.sum() > 150 and (before & after).sum() < 0.7 * before.sum()

    painted(scene, turned)


def test_storm_shows_lobes_strike_probability_and_plume(visit):
    visitor = visit(size=SIZE, tab="streamlines", dataset="demo:storm")
    for name in "map", "plume":
        painted(visitor.card(name), lambda image: least_of_three(image) > 300)
    expect(visitor.card("sizes").locator(".verdict")).to_contain_text("3 distinct scenarios")
    assert len(visitor.data("strike", "shading")["image"]) == 1

    bar = visitor.data("sizes", "cells")
    widest = np.argmax(np.subtract(bar["right"], bar["left"]))
    visitor.click("sizes", bar["left"][widest] + 0.1, 0.5)
    assert len(visitor.link()["selected"].split(",")) == 25
    visitor.click("plume", 96, 60)
    assert visitor.link()["time"] == "96h"
