"""After a step in time, the coming steps are made ready in the cache while the tab is idle."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from .components.card import Card
from .components.view import View
from .jobs import Jobs
from .state import TabState
from .state.reading import Reading, states_behind

_understudy = ThreadPoolExecutor(1, "rehearsal")  # one for all visitors
_NEAR = 2  # steps, which are always made ready; a longer move is a jump, and starts nothing
_SLOW = 0.15  # seconds: once a step takes longer, a play would stutter, so it goes on to the end
_LONGEST = 60  # seconds after the user's last step


class Rehearsal:
    def __init__(self, state: TabState, jobs: Jobs, cards: Collection[Card]) -> None:
        self._state, self._jobs, self._cards = state, jobs, cards
        self._ready: set[int] = set()
        self._way = 0
        self._until = 0.0
        self._working = self._slow = False
        state.shared.param.watch(self._follow, "time")
        for watched in states_behind(state):
            settings = [name for name in watched.param if name not in ("time", "hovered")]
            watched.param.watch(self._drop, settings)

    def _follow(self, event: Any) -> None:
        moved = event.new - event.old
        self._way = 0 if abs(moved) > _NEAR else 1 if moved > 0 else -1
        self._until = time.monotonic() + _LONGEST
        self._jobs.when_idle(self._go_on)

    def _drop(self, *_events: Any) -> None:
        self._ready, self._way, self._slow = set(), 0, False

    def _go_on(self) -> None:
        shared = self._state.shared
        if self._working or not self._way or time.monotonic() > self._until:
            return
        end = len(shared.timeline) if self._way > 0 else -1
        ahead = range(shared.time + self._way, end, self._way)[: None if self._slow else _NEAR]
        step = next((step for step in ahead if step not in self._ready), None)
        if step is not None:
            self._working = True
            self._ready.add(step)
            _understudy.submit(self._work, Reading(self._state, time=step))

    def _work(self, reading: Reading) -> None:
        began = time.monotonic()
        for card in self._cards:
            if card.picture is not None and self._way and self._jobs.active:
                with contextlib.suppress(Exception):  # it is reported if that step comes on view
                    picture = card.draw(reading)
                    if isinstance(card.view, View):
                        card.view.prepare(picture)
        self._slow |= time.monotonic() - began > _SLOW
        self._working = False
        self._jobs.post(lambda: self._jobs.when_idle(self._go_on))
