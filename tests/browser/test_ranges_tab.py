import netCDF4
import numpy as np
from playwright.sync_api import expect

from tests.browser.seeing import centre


def painted_share(visitor):
    """How much of the map's raster has colour."""
    return visitor.on_canvas(
        "map",
        """({sources}) => {
            const pixels = sources.raster.data.image[0] ?? [0]
            return pixels.reduce((count, pixel) => count + (pixel >>> 24 > 0), 0) / pixels.length
        }""",
    )


def test_prune_pick_brush_and_classify(visit):
    visitor = visit(tab="ranges", dataset="demo:ecmwf", size=(1366, 768))
    page, mouse = visitor.page, visitor.page.mouse
    tree, star = visitor.card("tree"), visitor.card("parallel")
    tiles, classes = visitor.card("ranges").locator(".tile"), visitor.card("classes").locator("li")
    expect(tiles).to_have_count(5)
    expect(star.locator("image.brushed")).to_have_count(1)
    assert painted_share(visitor) > 0.95

    visitor.type("Join ranges closer than", 1)
    expect(tree.locator("[data-node]")).to_have_count(1)
    expect(tiles).to_contain_text(["any value"])
    mouse.dblclick(*centre(tree.locator("[data-node]")))
    mouse.move(0, 0)
    visitor.settle()
    expect(tree.locator("[data-node]")).to_have_count(3)
    expect(tiles).to_contain_text(["below", "above"])

    visitor.press("Reset ranges and brush")
    node = tree.locator("[aria-selected=true]").first
    name = node.get_attribute("aria-label").splitlines()[0]
    title = visitor.card("map").locator("h2")
    mouse.move(*centre(node))
    title.filter(has_text=f"likelihood of {name}").wait_for()
    mouse.click(*centre(node))
    mouse.move(0, 0)
    title.filter(has_text="classes").wait_for()
    visitor.settle()
    expect(tiles).to_have_count(4)
    expect(star.locator("[data-spoke]")).to_have_count(4)
    assert name not in tiles.locator("span").all_inner_texts()

    brushed = tiles.locator("span").nth(2).inner_text()
    grips = [star.locator(f"[data-end='2-{side}']") for side in (0, 1)]
    (hub, end), grip = map(centre, grips), grips[0].element_handle()
    mouse.move(*(hub + 0.6 * (end - hub)))
    mouse.down()
    mouse.move(*(hub + 1.1 * (end - hub)), steps=4)
    mouse.up()
    visitor.settle()
    assert grip.evaluate("(it) => it.isConnected")
    assert classes.count() >= 1
    for words in classes.locator(".part:first-child").all_inner_texts():
        chance, likeliest = words.splitlines()
        assert likeliest == brushed
        assert int(chance.rstrip("%")) >= 58

    with page.expect_download() as download:
        visitor.press("Download NetCDF")
    with netCDF4.Dataset(download.value.path()) as file:
        low, high = file["brush"][2]
        assert (round(low, 1), high) == (0.6, 1)
        classified = ~file["class"][:].mask
        np.testing.assert_array_equal(classified, file["likelihood"][2] >= low)
        assert len(file["class"].flag_values) == classes.count()
    assert abs(painted_share(visitor) - classified.mean()) < 0.03

    star.get_by_role("button", name="Clear the brush").click()
    visitor.settle()
    assert painted_share(visitor) > 0.95


def test_the_small_maps_stay_in_their_card_at_any_width(visit):
    visitor = visit(tab="ranges", dataset="demo:ecmwf", size=(1680, 1000))
    tiles = visitor.card("ranges").locator(".tiles")
    expect(tiles.locator(".tile")).to_have_count(5)
    spilling = tiles.evaluate(
        """async (tiles) => {
            const found = []
            for (let width = 700; width < 706; width += 0.3) {
                tiles.style.flex = `0 0 ${width}px`
                for (const _ of [1, 2]) await new Promise(requestAnimationFrame)
                const top = (it) => it.getBoundingClientRect().top
                if (top(tiles.firstChild) < top(tiles) - 1) found.push(width)
            }
            return found
        }"""
    )
    assert spilling == []
