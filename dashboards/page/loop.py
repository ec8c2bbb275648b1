"""The event loop of a visit, as jobs need it."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import queue
import time
from collections.abc import Callable
from typing import Any

import panel as pn

_log = logging.getLogger("ensemblescope")
_LONGEST_TURN = 0.1  # seconds


class DocumentLoop:
    """Runs callbacks with a served document's lock. Those that wait together cause one repaint.

    From when the page is sent until the browser has loaded it they all wait, as Panel drops the
    changes that are made in that time.
    """

    def __init__(self, document: Any) -> None:
        self._document = document
        self._loop = asyncio.get_running_loop()
        self._waiting: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._scheduled = True
        pn.state.onload(self._run)

    def post(self, callback: Callable[[], None], delay: float = 0) -> None:
        if self._document is None:
            return
        with contextlib.suppress(RuntimeError):  # the server has stopped
            if delay:
                self._loop.call_soon_threadsafe(
                    lambda: self._loop.call_later(delay, self.post, callback)
                )
            else:
                self._waiting.put(callback)
                self._loop.call_soon_threadsafe(self._schedule)

    def head_start(self, done: Callable[[], bool], seconds: float) -> None:
        """Run callbacks before the page is sent, so that what is quickly had arrives with it."""
        deadline = time.monotonic() + seconds
        with contextlib.suppress(queue.Empty):
            while (
                not (done() and self._waiting.empty()) and (left := deadline - time.monotonic()) > 0
            ):
                _call(self._waiting.get(timeout=left))

    def close(self) -> None:
        self._document = None
        self._waiting = queue.SimpleQueue()

    def _schedule(self) -> None:
        if self._document is not None and not self._scheduled and not self._waiting.empty():
            self._scheduled = True
            self._document.add_next_tick_callback(self._run)

    def _run(self) -> None:
        if self._document is not None:
            with pn.io.hold(self._document):
                # Those that they post run too, but other visitors must get their turn.
                deadline = time.monotonic() + _LONGEST_TURN
                while not self._waiting.empty() and time.monotonic() < deadline:
                    _call(self._waiting.get())
            self._scheduled = False
            self._schedule()


def _call(callback: Callable[[], None]) -> None:
    try:
        callback()
    except Exception:
        _log.exception("A view could not be updated")
