import subprocess
import sys

import numpy as np
import pytest

from dashboards.components.drawing.line_density import by_canvas, line_counts

pytestmark = pytest.mark.slow


def test_the_counts_are_those_of_datashaders_own_canvas():
    points = np.random.default_rng(3).normal(size=(400, 2)).cumsum(axis=0)
    points[::37] = np.nan
    bounds = (*np.nanpercentile(points[:, 0], [10, 90]), *np.nanpercentile(points[:, 1], [10, 90]))
    counts = line_counts(points, bounds, (30, 50))
    assert counts.max() > 2
    np.testing.assert_array_equal(counts, by_canvas(points, bounds, (30, 50)))


def test_a_later_process_does_not_compile():
    line_counts(np.eye(2), (0, 1, 0, 1), (2, 2))
    script = """
import numpy
from dashboards.components.drawing import line_density
assert line_density.line_counts(numpy.eye(2), (0, 1, 0, 1), (2, 2)).sum() == 2
assert line_density._count.stats.cache_hits
"""
    subprocess.run([sys.executable, "-c", script], check=True)
