"""What a page shows, as pixels."""

import io

import numpy as np
from PIL import Image

from dashboards import colours


def pixels(locator):
    return np.asarray(Image.open(io.BytesIO(locator.screenshot())).convert("RGB"), float)


def scene_pixels(within):
    """The 3D view inside a card or a page, once its last and sharpest frame is drawn."""
    canvas = within.locator(".scene[aria-busy=false] canvas")
    canvas.wait_for()
    return pixels(canvas)


def tinted(image, colour):
    """Where the image has a colour's hue, however pale."""
    hue = colours.rgb(colour) - np.mean(colours.rgb(colour))
    chroma = image - image.mean(axis=-1, keepdims=True)
    along = chroma @ hue / np.linalg.norm(hue)
    return (along > 22) & (along > 0.97 * np.linalg.norm(chroma, axis=-1))


def centre(locator):
    """Of an element, in the window. Unlike `bounding_box`, it waits until the element shows."""
    locator.wait_for()
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])
