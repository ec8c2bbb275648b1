import numpy as np
import pytest

from compute.grid import Box
from compute.lines import Flow, suggest_seed


def forking_flow():
    """Eastward, with the same spread everywhere; only near y = 45 does it fall into two groups."""
    random = np.random.default_rng(0)
    v = np.zeros((30, 60, 60)) + random.normal(0, 0.1, (30, 1, 1))
    v[:, 38:53] = np.where(np.arange(30) % 2, 0.1, -0.1)[:, None, None] + v[:, 38:53] / 10
    return Flow(np.ones_like(v), v)


def test_seed_lies_where_the_members_fork_and_its_lines_stay_inside():
    x, y = suggest_seed(forking_flow(), duration=20, candidates=60)
    assert 38 <= y <= 53
    assert x <= 39


def test_seed_keeps_to_the_region():
    x, y = suggest_seed(forking_flow(), duration=20, region=Box(5, 15, 5, 15))
    assert 5 <= min(x, y) <= max(x, y) <= 15


def test_one_member_is_seeded_in_its_jet():
    u = np.exp(-(((np.arange(20) - 12) / 3) ** 2))[None, :, None] * np.ones(20)
    assert suggest_seed(Flow(u, 0 * u), duration=5)[1] == 12


def test_region_without_wind_is_explained():
    with pytest.raises(ValueError, match="no wind in the region"):
        suggest_seed(forking_flow(), duration=20, region=Box(100, 110, 0, 9))
