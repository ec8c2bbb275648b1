from dashboards import colours
from tests.browser.seeing import centre, scene_pixels, tinted


def count(visitor, colour):
    """The scene's pixels of a hue, above its legend."""
    image = scene_pixels(visitor.settle().card("scene"))
    return tinted(image[: -len(image) // 8], colour).sum()


def test_hovering_keeping_and_editing_the_opacity_change_the_pixels(visit):
    settings = {"surfaces.clusters": 1, "surfaces.members": 0, "surfaces.typical": 0}
    visitor = visit(size=(1366, 768), tab="surfaces", dataset="demo:spheres", **settings)
    page, green, blue, orange = visitor.page, "#2f9c55", colours.category(0), colours.category(1)
    whole = count(visitor, green)
    assert whole > 10_000

    # The root's two children are the small spheres and the large ones.
    children = [page.locator(f'[data-node="{node}"]') for node in (124, 125)]
    children[0].hover()
    page.locator(".scene canvas[aria-label*='%)']").wait_for()
    assert 0.2 * whole < count(visitor, green) < 0.7 * whole

    for child in children:
        child.click()
    page.mouse.move(0, 0)
    page.locator(".scene canvas[aria-label*='Cluster A'][aria-label*='Cluster B']").wait_for()
    assert 1000 < count(visitor, blue) < count(visitor, orange)
    assert count(visitor, green) < 100

    page.get_by_label("Slice", exact=True).select_option("No slice")  # a slice is always opaque
    before = count(visitor, orange)
    assert before > 10_000
    visitor.press("Opacity")
    for point in page.locator(".opacity circle").all():
        x, y = centre(point)
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x, y + 120)
        page.mouse.up()
    visitor.press("Opacity")
    assert count(visitor, orange) < before / 10

    visitor.press("Use as scenarios")
    page.wait_for_function("new URLSearchParams(location.search).has('scenarios')")
