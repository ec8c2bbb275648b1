"""The event loop of a visit, as jobs need it."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import threading
from collections import deque
from collections.abc import Callable
from typing import Any

import panel as pn

_log = logging.getLogger("ensemblescope")


class DocumentLoop:
    """Runs callbacks with a served document's lock. Those that wait together cause one repaint."""

    def __init__(self, document: Any) -> None:
        self._document = document
        self._loop = asyncio.get_running_loop()
        self._waiting: deque[Callable[[], None]] = deque()
        self._lock = threading.Lock()
        self._scheduled = False

    def post(self, callback: Callable[[], None], delay: float = 0) -> None:
        with contextlib.suppress(RuntimeError):  # the server has stopped
            if delay:
                self._loop.call_soon_threadsafe(self._loop.call_later, delay, self.post, callback)
                return
            with self._lock:
                self._waiting.append(callback)
                first, self._scheduled = not self._scheduled, True
            if first:
                self._loop.call_soon_threadsafe(self._schedule)

    def close(self) -> None:
        self._document = None

    def _schedule(self) -> None:
        if self._document is not None:
            self._document.add_next_tick_callback(self._run)

    def _run(self) -> None:
        with self._lock:
            callbacks, self._waiting, self._scheduled = self._waiting, deque(), False
        if self._document is None:
            return
        with pn.io.hold(self._document):
            for callback in callbacks:
                try:
                    callback()
                except Exception:
                    _log.exception("A view could not be updated")
