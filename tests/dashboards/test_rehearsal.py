from unittest import mock

import pytest

from dashboards import rehearsal
from dashboards.jobs import Jobs
from dashboards.state import SharedState, TabState
from data_catalog.demos.atmosphere import simulated
from tests.dashboards.test_jobs import Loop


class AtOnce:
    def submit(self, work, *arguments):
        work(*arguments)


@pytest.fixture
def change(monkeypatch):
    """Changes the shared state, and gives the steps that are then made ready."""
    monkeypatch.setattr(rehearsal, "_understudy", AtOnce())
    state, loop, steps = TabState(SharedState(simulated(resolution=10))), Loop(), []
    card = mock.Mock(draw=lambda it: steps.append(it.shared.time), view=object())
    rehearsal.Rehearsal(state, Jobs(loop), [card])

    def apply(**settings):
        steps.clear()
        state.shared.param.update(settings)
        loop.run_until(loop.waiting.empty)
        return steps

    return apply


def test_a_step_makes_the_next_two_ready_once_and_a_jump_none(change, monkeypatch):
    monkeypatch.setattr(rehearsal, "_SLOW", 1e9)
    assert change(time=10) == []
    assert change(time=11) == [12, 13]
    assert change(time=12) == [14]
    assert change(members_off=("3",)) == []
    assert change(time=13) == [14, 15]
    assert change(time=12) == [11, 10]


def test_slow_steps_are_made_ready_to_the_end(change, monkeypatch):
    monkeypatch.setattr(rehearsal, "_SLOW", -1)
    change(time=34)
    assert change(time=35) == [36, 37, 38, 39, 40]
