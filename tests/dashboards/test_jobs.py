import queue
import threading

import param
import pytest

from dashboards import jobs as module
from dashboards.jobs import Jobs, progress


class Dial(param.Parameterized):
    value = param.Integer(0)
    other = param.Integer(0)


class Loop:
    """Runs callbacks on the test's thread, when it is told to."""

    def __init__(self):
        self.waiting = queue.SimpleQueue()

    def post(self, callback, delay=0):
        if not delay:
            self.waiting.put(callback)

    def run_until(self, done):
        while not done():
            self.waiting.get(timeout=20)()


@pytest.fixture
def setup():
    loop = Loop()
    return loop, Jobs(loop), Dial(), []


def test_work_runs_off_the_loop_and_only_for_settings_that_it_read(setup):
    loop, jobs, dial, shown = setup
    jobs.follow(
        dial,
        lambda it: (it.value, threading.current_thread() is threading.main_thread()),
        shown.append,
    )
    for change in ({}, {"other": 1}, {"value": 2}):
        dial.param.update(change)
        loop.run_until(lambda: jobs.idle)
    assert shown == [(0, False), (2, False)]


def test_an_older_request_never_paints_over_a_newer_one(setup, monkeypatch):
    monkeypatch.setattr(module, "PATIENCE", 1e-9)
    loop, jobs, dial, shown = setup
    started, release = threading.Event(), threading.Event()

    def draw(state):
        if state.value == 0:
            started.set()
            release.wait(20)
        return state.value

    jobs.follow(dial, draw, shown.append)
    loop.run_until(loop.waiting.empty)
    assert started.wait(20)
    dial.value = 1
    loop.run_until(lambda: shown)
    release.set()
    loop.run_until(lambda: jobs.idle)
    assert shown == [1]


def test_long_work_stops_at_its_next_report_when_the_user_has_moved_on(setup):
    loop, jobs, dial, shown = setup
    started, moved = threading.Event(), threading.Event()

    def draw(state):
        value = state.value
        started.set()
        moved.wait(20)
        progress("Still going")
        return value

    jobs.follow(dial, draw, shown.append)
    loop.run_until(loop.waiting.empty)
    started.wait(20)
    dial.value = 5
    moved.set()
    loop.run_until(lambda: jobs.idle)
    assert shown == [5]


def test_a_hidden_tab_computes_nothing_until_it_shows(setup):
    loop, jobs, dial, drawn = setup
    jobs.activate(False)
    jobs.follow(dial, lambda it: drawn.append(it.value), lambda _: None)
    dial.value = 1
    dial.value = 2
    loop.run_until(loop.waiting.empty)
    assert drawn == []
    jobs.activate(True)
    loop.run_until(lambda: jobs.idle)
    assert drawn == [2]


def test_a_failure_is_reported_and_the_job_goes_on(setup):
    loop, jobs, dial, shown = setup
    jobs.follow(
        dial,
        lambda it: 6 // it.value,
        shown.append,
        lambda error: shown.append(module.explain(error)),
    )
    loop.run_until(lambda: jobs.idle)
    dial.value = 2
    loop.run_until(lambda: jobs.idle)
    assert shown == ["This failed (ZeroDivisionError). The server's log has the details.", 3]


def test_a_generator_fills_its_view_in():
    jobs, shown = Jobs(), []
    jobs.follow(Dial(), lambda _: (part for part in "ab"), shown.append)
    jobs.settle()
    assert shown == ["a", "b"]
