from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

from dashboards.jobs import Jobs
from dashboards.state import SharedState
from dashboards.tabs.scenarios.state import State
from data_catalog import open_ensemble


@pytest.fixture
def forecast():
    """Twelve members. `a` parts the first eight from the rest in the west, and the even from the
    odd less widely in the east. `b`, and `a` at the last time, set the first three apart."""
    member = np.arange(12)[:, None, None, None]
    north, east = np.arange(40.0, 61), np.arange(-20.0, 21)
    noise = np.random.default_rng(0).normal(0, 0.05, (12, 3, 1, 41))
    slope = (north[:, None] - 50) + noise
    a = slope + np.where(east < 0, 6.0 * (member < 8), 0.6 * (member % 2))
    b = slope + 4.0 * (member < 3)
    a[:, 2] = b[:, 2]
    dims = ("member", "time", "latitude", "longitude")
    times = np.datetime64("2025-01-01", "ns") + np.arange(3) * np.timedelta64(1, "D")
    coords = {"time": times, "latitude": north, "longitude": east}
    return xr.Dataset(
        {"a": (dims, a, {"units": "m"}), "b": (dims, b + 280, {"units": "K"})}, coords
    )


@pytest.fixture
def open_tab():
    """The tab's state with its first scenarios, following gestures, but with no views."""

    def build(dataset, **shared):
        state, jobs = State(SharedState(open_ensemble(dataset))), Jobs()
        for name, value in shared.items():
            setattr(state.shared, name, value)
        state.keep_scenarios(jobs)
        jobs.settle()
        return SimpleNamespace(state=state, shared=state.shared, jobs=jobs)

    return build
