"""The Isosurface tab on the tangle, judged by its pixels, its charts and its download."""

import numpy as np
import pytest
from scipy import ndimage

from compute import edge_crossing
from data_catalog import open_ensemble
from tests.browser.seeing import scene_pixels


def surface_pixels(visitor):
    """Where the scene has colour: its box and its words are grey."""
    pixels = scene_pixels(visitor.card("scene"))
    return (np.ptp(pixels, axis=-1) > 30) & (pixels[..., 1] > pixels[..., 0])


def test_changing_the_method_and_picking_an_edge(visit):
    visitor = visit(tab="isosurface", dataset="demo:tangle", size=(1366, 768))
    probable = surface_pixels(visitor)
    by_mean = surface_pixels(visitor.choose("Method", "By the mean"))
    # The outliers lie above, so the mean's blobs shrink and lose their links.
    assert 0.7 * probable.sum() < by_mean.sum() < 0.97 * probable.sum()
    assert ndimage.label(by_mean)[1] > ndimage.label(probable)[1]

    depth = ndimage.distance_transform_edt(by_mean)
    row, column = np.unravel_index(depth.argmax(), depth.shape)
    visitor.page.locator(".scene canvas").click(position={"x": int(column), "y": int(row)})
    visitor.page.wait_for_function("location.search.includes('isosurface.picked=')")
    picked = np.array(visitor.settle().link()["isosurface.picked"].split(","), float)

    values = open_ensemble("demo:tangle")["tangle"].to_numpy()
    x, y = (values[:, *end.astype(int)] for end in (np.floor(picked), np.ceil(picked)))
    assert (x.mean() > -0.59) != (y.mean() > -0.59)
    assert sorted(visitor.data("ends", "marks")["x"]) == pytest.approx(sorted([*x, *y]), abs=1e-5)
    crossing = edge_crossing(x, y, -0.59, kernel="epanechnikov")
    words = visitor.data("crossing", "words")["text"]
    assert words == [f"{crossing.mean:.0%} ± {crossing.variance**0.5:.0%} of the way"]

    with visitor.page.expect_download() as download:
        visitor.press("Save as PLY")
    assert download.value.suggested_filename == "tangle_-0.59.ply"
    assert download.value.path().read_bytes().startswith(b"ply\n")
