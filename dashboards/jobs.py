"""Work off the event loop. The newest request wins, and an older one never paints over it."""

from __future__ import annotations

import contextlib
import functools
import inspect
import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

import param

from compute.backend import compiling

from .state.reading import Reading, is_outdated, states_behind

_log = logging.getLogger("ensemblescope")
# Many more threads than cores, so that one visitor's long job never queues another's short one.
_pool = ThreadPoolExecutor(48, "job")
_running = threading.local()

PATIENCE = 0.5  # seconds before work shows as busy, and before a newer request overtakes it


class Loop(Protocol):
    """The event loop of one visit."""

    def post(self, callback: Callable[[], None], delay: float = 0) -> None:
        """Run the callback on the loop. May be called from any thread."""


class Superseded(BaseException):
    """Ends work whose result nobody wants any more. Not an `Exception`, so nothing swallows it."""


def progress(text: str, share: float | None = None) -> None:
    """Tell the user what long work is doing, and stop here if they have moved on."""
    report = getattr(_running, "report", None)
    if report is not None:
        report(text, share)


def explain(error: Exception) -> str:
    """A failure in the user's words. A `ValueError` has them; anything else is a fault of ours."""
    if isinstance(error, ValueError):
        return str(error)
    return f"This failed ({type(error).__name__}). The server's log has the details."


def _record(error: Exception, jobs: Jobs) -> None:
    expected = isinstance(error, ValueError) or jobs.closed  # as when the server stops under it
    level = logging.DEBUG if expected else logging.ERROR
    _log.log(level, "Work for a visitor failed", exc_info=error)


class Job:
    """Keeps one result up to date with the settings that ``draw`` reads from a state.

    ``draw(state)`` runs on a thread, and may be a generator whose results fill a view in. The
    other callbacks run on the loop; ``busy`` gets None when the work is over.
    """

    def __init__(
        self,
        jobs: Jobs,
        state: param.Parameterized,
        draw: Callable[[Any], Any],
        show: Callable[[Any], None],
        fail: Callable[[Exception], None],
        busy: Callable[[tuple[str, float | None] | None], None],
    ) -> None:
        self._jobs, self._state = jobs, state
        self._draw, self._show, self._fail, self._busy = draw, show, fail, busy
        self._newest: Reading | None = None
        self._started = self._shown = 0
        self._since = 0.0
        self._in_flight = 0
        self._working = False
        self._progress: tuple[str, float | None] = ("Working", None)

    @property
    def outdated(self) -> bool:
        return self._newest is None or is_outdated(self._newest)

    @property
    def idle(self) -> bool:
        return not self._in_flight and not self.outdated

    def refresh(self) -> None:
        """Start the work if a setting that it read has changed."""
        if not self.outdated:
            return
        # A drag asks far faster than work finishes: let quick work end, and then take the latest.
        if self._in_flight and (self._in_flight > 1 or time.monotonic() - self._since < PATIENCE):
            return
        self._newest = Reading(self._state)
        self._started += 1
        self._in_flight += 1
        self._working, self._since, self._progress = True, time.monotonic(), ("Working", None)
        if self._jobs.loop is None:
            self._work(self._newest, self._started)
        else:
            _pool.submit(self._work, self._newest, self._started)
            self._jobs.post(functools.partial(self._look_in, self._started), PATIENCE)

    def _look_in(self, number: int) -> None:
        if number == self._started and self._working:
            self._busy(("Compiling, the first time only", None) if compiling() else self._progress)
            self._jobs.post(lambda: self._look_in(number), PATIENCE)
            self._jobs.wake()

    def _work(self, reading: Reading, number: int) -> None:
        def report(text: str, share: float | None) -> None:
            if not self._jobs.active or is_outdated(reading) or number != self._started:
                raise Superseded
            self._progress = (text, share)

        def deliver(callback: Callable[[Any], None], result: Any) -> None:
            self._jobs.post(lambda: self._deliver(callback, result, reading, number))

        outer = getattr(_running, "report", None)  # a snapshot settles jobs within its own work
        _running.report, finished = report, True
        try:
            result = self._draw(reading)
            if not inspect.isgenerator(result):
                deliver(self._show, result)
            else:
                for part in result:
                    deliver(self._show, part)
                    report(*self._progress)
        except Superseded:
            finished = False
        except Exception as error:
            _record(error, self._jobs)
            if self._jobs.loop is None and not isinstance(error, ValueError):
                raise
            deliver(self._fail, error)
        finally:
            _running.report = outer
            self._jobs.post(lambda: self._finish(number, finished))

    def _deliver(
        self, show: Callable[[Any], None], result: Any, reading: Reading, number: int
    ) -> None:
        # The answer to a request that is about to be replaced is progress; its error is only noise.
        if number >= self._shown and not (show is self._fail and is_outdated(reading)):
            self._shown = number
            show(result)

    def _finish(self, number: int, finished: bool) -> None:
        self._in_flight -= 1
        if number == self._started:
            self._working = False
            self._busy(None)
            if not finished:
                self._newest = None
        self._jobs.wake()


class Jobs:
    """The jobs of one tab. While it is hidden they compute nothing.

    With no loop, as in tests and snapshots, nothing runs until `settle`.
    """

    def __init__(self, loop: Loop | None = None) -> None:
        self.loop = loop
        self.active, self.closed = True, False
        self._jobs: list[Job] = []
        self._watchers: dict[int, Any] = {}
        self._waking = False
        self._errands = 0
        self._on_idle: Callable[[], None] | None = None

    def follow(
        self,
        state: param.Parameterized,
        draw: Callable[[Any], Any],
        show: Callable[[Any], None],
        fail: Callable[[Exception], None] = lambda error: None,
        busy: Callable[[tuple[str, float | None] | None], None] = lambda status: None,
    ) -> None:
        """From now on, ``show(draw(state))`` whenever a setting that ``draw`` read changes."""
        self._jobs.append(Job(self, state, draw, show, fail, busy))
        for watched in states_behind(state):
            if id(watched) not in self._watchers:
                self._watchers[id(watched)] = watched.param.watch(self.wake, list(watched.param))
        self.wake()

    def once(
        self,
        work: Callable[[], Any],
        done: Callable[[Any], None],
        fail: Callable[[Exception], None],
        busy: Callable[[str], None] = lambda text: None,
    ) -> None:
        """Do one piece of work off the loop, such as opening a file or making a download."""

        def finish(callback: Callable[[Any], None], result: Any) -> None:
            self._errands -= 1
            callback(result)

        def run() -> None:
            _running.report = lambda text, _share: self.post(functools.partial(busy, text))
            try:
                result = work()
            except Exception as error:
                _record(error, self)
                self.post(functools.partial(finish, fail, error))
            else:
                self.post(functools.partial(finish, done, result))
            finally:
                _running.report = None

        self._errands += 1
        if self.loop is None:
            run()
        else:
            _pool.submit(run)

    def when_idle(self, act: Callable[[], None]) -> None:
        """Call ``act`` once no work is left. It replaces one that still waits."""
        self._on_idle = act
        self.wake()

    @property
    def idle(self) -> bool:
        return not self._errands and all(job.idle for job in self._jobs)

    def settle(self) -> None:
        """Do all outstanding work here and now. For jobs with no loop."""
        for _ in range(20):
            if self.idle:
                return
            for job in self._jobs:
                job.refresh()
        raise RuntimeError("The views keep changing each other's state.")

    def activate(self, active: bool) -> None:
        self.active = active
        self.wake()

    def close(self) -> None:
        self.active, self.closed = False, True
        for watcher in self._watchers.values():
            with contextlib.suppress(ValueError):
                watcher.inst.param.unwatch(watcher)
        self._watchers.clear()
        self._jobs.clear()

    def wake(self, *_events: Any) -> None:
        """Look at every job on the loop's next turn, by when a gesture has made all its changes."""
        if self.loop is not None and self.active and not self._waking:
            self._waking = True
            self.loop.post(self._refresh)

    def post(self, callback: Callable[[], None], delay: float = 0) -> None:
        if self.loop is None:
            callback()
        else:
            self.loop.post(callback, delay)

    def _refresh(self) -> None:
        self._waking = False
        if self.active:
            for job in self._jobs:
                job.refresh()
            if self._on_idle is not None and self.idle:
                act, self._on_idle = self._on_idle, None
                act()
