"""Arrays as text that a page can draw."""

from __future__ import annotations

import base64
import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image


def data_url(pixels: NDArray[np.uint8]) -> str:
    """A PNG of RGBA pixels, top row first."""
    image = Image.fromarray(pixels)
    image.save(content := io.BytesIO(), "PNG", compress_level=1)
    return "data:image/png;base64," + base64.b64encode(content.getvalue()).decode()


def svg_path(points: NDArray[np.floating]) -> str:
    """Lines through (n, 2) points, broken at rows of NaN.

    >>> svg_path(np.array([[0, 0], [1, 2.5], [np.nan, np.nan], [3, 3], [4, 3]]))
    'M0 0L1 2.5M3 3L4 3'
    """
    known = np.isfinite(points).all(axis=1)
    joined = np.r_[False, known[:-1]][: len(known)][known]
    pairs = zip(points[known].round(1).tolist(), joined, strict=True)
    return "".join(f"{'L' if goes_on else 'M'}{x:g} {y:g}" for (x, y), goes_on in pairs)
