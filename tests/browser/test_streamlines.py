import io

import numpy as np
from PIL import Image

from dashboards import colours

SIZE = (1366, 768)


def pixels(locator):
    return np.asarray(Image.open(io.BytesIO(locator.screenshot())).convert("RGB"), float)


def tinted(image, cluster):
    """Where the image has a cluster's hue, however pale."""
    hue = colours.rgb(colours.category(cluster)) - np.mean(colours.rgb(colours.category(cluster)))
    chroma = image - image.mean(axis=-1, keepdims=True)
    along = chroma @ hue / np.linalg.norm(hue)
    return (along > 22) & (along > 0.97 * np.linalg.norm(chroma, axis=-1))


def test_lobes_follow_the_seed_and_the_confidence_and_turn_in_3d(visit):
    visitor = visit(size=SIZE, tab="streamlines", dataset="demo:simulated")
    card = visitor.card("map")
    assert all(f"{size} members" in card.aria_snapshot() for size in (24, 16, 10))
    narrow = pixels(card)
    assert min(tinted(narrow, cluster).sum() for cluster in range(3)) > 500

    visitor.type("Confidence", 3)
    assert tinted(pixels(card), 1).sum() > 1.3 * tinted(narrow, 1).sum()
    visitor.type("Confidence", 1.5)

    def coloured_near(image, *place):
        box = card.bounding_box()
        x, y = np.subtract(visitor.pixel("map", *place), (box["x"], box["y"])).astype(int)
        return sum(tinted(image[y - 25 : y + 25, x - 10 : x + 35], k).sum() for k in range(3))

    handles = visitor.data("map", "handles")
    visitor.drag("map", (handles["x"][0], handles["y"][0]), (-70, 35))
    seed = np.array(visitor.link()["streamlines.seeds"].split(","), float)
    np.testing.assert_allclose(seed, (-70, 35), atol=0.5)
    assert coloured_near(narrow, -70, 35) < 5
    assert coloured_near(pixels(card), -70, 35) > 40

    visitor.press("Use as scenarios")
    assert visitor.link()["scenarios"].count(";") >= 1

    visitor.page.get_by_label("Rise and sink (3D)").check()
    visitor.settle()
    scene = visitor.page.locator(".scene[aria-busy=false] canvas").first
    before = tinted(pixels(scene), 0)
    box, mouse = scene.bounding_box(), visitor.page.mouse
    mouse.move(box["x"] + 60, box["y"] + 40)
    mouse.down()
    mouse.move(box["x"] + 220, box["y"] + 70, steps=3)
    mouse.up()
    visitor.settle()
    after = tinted(pixels(scene), 0)
    assert min(before.sum(), after.sum()) > 150
    assert (before & after).sum() < 0.7 * before.sum()


def test_storm_shows_lobes_strike_probability_and_plume(visit):
    visitor = visit(size=SIZE, tab="streamlines", dataset="demo:storm")
    for name in "map", "plume":
        image = pixels(visitor.card(name))
        assert min(tinted(image, cluster).sum() for cluster in range(3)) > 300
    assert len(visitor.data("strike", "shading")["image"]) == 1

    bar = visitor.data("sizes", "cells")
    widest = np.argmax(np.subtract(bar["right"], bar["left"]))
    visitor.click("sizes", bar["left"][widest] + 0.1, 0.5)
    assert len(visitor.link()["selected"].split(",")) == 25
    visitor.click("plume", 96, 60)
    assert visitor.link()["time"] == "96h"
