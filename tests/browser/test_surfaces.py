import io

import numpy as np
from PIL import Image

from dashboards import colours


def pixels(visitor):
    visitor.settle().page.locator(".scene[aria-busy=false]").wait_for()
    shot = visitor.card("scene").locator(".scene canvas").first.screenshot()
    image = np.asarray(Image.open(io.BytesIO(shot)).convert("RGB"), float)
    return image[: -len(image) // 8]  # without the legend


def tinted(image, colour):
    """How many pixels have the hue of a colour."""
    hue = colours.rgb(colour) - np.mean(colours.rgb(colour))
    tint = image - image.mean(axis=-1, keepdims=True)
    strength = np.linalg.norm(tint, axis=-1)
    return int(((strength > 15) & (tint @ hue > 0.95 * strength * np.linalg.norm(hue))).sum())


def test_hovering_keeping_and_editing_the_opacity_change_the_pixels(visit):
    settings = {"surfaces.groups": 1, "surfaces.members": 0, "surfaces.typical": 0}
    visitor = visit(size=(1366, 768), tab="surfaces", dataset="demo:spheres", **settings)
    page, green = visitor.page, "#2f9c55"
    whole = tinted(pixels(visitor), green)
    assert whole > 10_000

    # The root's two children are the small spheres and the large ones.
    children = [page.locator(f'[data-node="{node}"]') for node in (124, 125)]
    children[0].hover()
    small = tinted(pixels(visitor), green)
    assert 0.2 * whole < small < 0.7 * whole

    for child in children:
        child.click()
        page.wait_for_timeout(400)  # the tree waits to see whether it is a double click
    page.mouse.move(0, 0)
    image = pixels(visitor)
    blue, orange = (tinted(image, colours.category(number)) for number in (0, 1))
    assert 1000 < blue < orange
    assert tinted(image, green) < 100

    page.get_by_label("Slice", exact=True).select_option("No slice")  # a slice is always opaque
    orange = tinted(pixels(visitor), colours.category(1))
    assert orange > 10_000
    visitor.press("Opacity")
    for point in page.locator(".opacity circle").all():
        point.hover()
        box = point.bounding_box()
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 120)
        page.mouse.up()
    visitor.press("Opacity")
    assert tinted(pixels(visitor), colours.category(1)) < orange / 10

    visitor.press("Use as scenarios")
    assert "scenarios" in visitor.link()
