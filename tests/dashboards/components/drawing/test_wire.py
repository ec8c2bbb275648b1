import json
import zlib

import numpy as np

from dashboards.components.drawing.wire import packed


def opened(message):
    raw = zlib.decompress(message)
    end = 4 + int.from_bytes(raw[:4], "little")
    return json.loads(raw[4:end], parse_constant=lambda name: 1 / 0), np.frombuffer(raw[end:], "u1")


def test_a_path_keeps_its_gaps_and_a_fraction_of_a_pixel_far_from_the_origin():
    xs = 1e9 + np.array([0.25, np.nan, 0.7501, -300])
    header, planes = opened(packed({"xs": [xs], "ys": [xs]}, (1e9, 1e9 + 1, 0, 1)))
    counts = planes[:16].reshape(4, -1).T.copy().view("<i4").ravel().cumsum(dtype=np.int32)
    across = header["arrays"][0]
    found = np.where(counts == -(2**31), np.nan, across["low"] + counts * across["step"])
    np.testing.assert_allclose(found, xs, rtol=0, atol=1 / 30_000)


def test_missing_numbers_become_json_and_text_that_names_them_stays():
    header, _ = opened(packed({"x": [np.float32("nan"), 2.0], "hover": ["NaN", ""]}, (0, 1, 0, 1)))
    assert header["plain"] == {"x": [None, 2.0], "hover": ["NaN", ""]}
