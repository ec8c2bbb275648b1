"""The row that picks what is on view: dataset, run, variable, level, unit and time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn
import param

from dashboards.components.controls.binding import Binding
from dashboards.components.controls.view import Control
from dashboards.components.element import STYLE, Element, beside, script
from dashboards.state import SharedState
from dashboards.visit import Visit

_WIDTHS = {
    "variable": 250,
    "level": 130,
    "unit_name": 106,
    "storm": 190,
    "model": 150,
    "start": 200,
}
_NEW_TIMES = ["dataset", "variable", "storm", "model", "start"]


class TimeBar(Element):
    """The time slider, its play button and the arrow keys. A play waits until ``ready()``."""

    steps = param.List([])
    index = param.Integer(0)

    _esm = script(__file__, "time_bar.js")
    _stylesheets: ClassVar = [STYLE, beside(__file__, "page.css")]

    def __init__(self, shared: SharedState, ready: Callable[[], bool]) -> None:
        super().__init__(sizing_mode="stretch_width", styles={"flex": "1 1 300px"})
        self._shared = shared
        shared.param.watch(self._show_steps, _NEW_TIMES)
        shared.param.watch(lambda _: setattr(self, "index", shared.time), "time")
        self._show_steps()
        self.on("go", self._go)
        self.on("advance", lambda at: self._go(at + 1) if at == shared.time and ready() else None)

    def _show_steps(self, *_events: Any) -> None:
        timeline = self._shared.timeline
        self.param.update(
            steps=[timeline.long(i) for i in range(len(timeline))], index=self._shared.time
        )

    def _go(self, index: int) -> None:
        self._shared.time = int(index) % len(self.steps)


class Pickers:
    """``choose(name, run)`` opens a dataset. A picker with nothing to choose from is hidden."""

    def __init__(
        self,
        visit: Visit,
        choose: Callable[[str, str | None], None],
        ready: Callable[[], bool],
        about: Any,
    ) -> None:
        self._visit, shared = visit, visit.shared
        self._names: list[str] = []
        self._dataset = Control("choice", "Dataset", width=300, inline=True, options=[], value=-1)
        self._dataset.on("set", lambda index: choose(self._names[index], None))
        self._run = Control("choice", "Run", width=190, inline=True, options=[], value=-1)
        self._run.on("set", lambda index: choose(shared.source, shared.dataset.runs[index]))
        self._settings = {
            name: Binding(shared, name, kind="choice", inline=True, width=width).control
            for name, width in _WIDTHS.items()
        }
        for wordy in (self._dataset, self._settings["variable"]):
            wordy.styles = {"min-width": "calc(21vw - 40px)"}  # wider in a wide window
        shared.param.watch(self.show, _NEW_TIMES)
        self.show()
        pickers = [self._dataset, about, self._run, *self._settings.values()]
        self.layout = pn.Row(
            *pickers,
            TimeBar(shared, ready),
            sizing_mode="stretch_width",
            margin=0,
            styles={
                "gap": "6px 12px",
                "padding": "7px 14px",
                "flex": "none",
                "flex-wrap": "wrap",
                "min-width": "0",
                "border-top": "1px solid var(--es-line)",
            },
        )

    def show(self, *_events: Any, opening: str | None = None) -> None:
        shared, entries = self._visit.shared, self._visit.entries()
        self._names = [entry.name for entry in entries]
        name = shared.source if opening is None else opening
        titles = [f"Opening {e.title}…" if e.name == opening else e.title for e in entries]
        self._dataset.change(
            options=titles, value=self._names.index(name) if name in self._names else -1
        )
        runs = list(shared.dataset.runs) if shared.kind == "ensemble" else []
        self._run.visible = len(runs) > 1
        if self._run.visible:
            run = shared.dataset.run
            self._run.change(
                options=[r.replace("T", " ") for r in runs],
                value=runs.index(run) if run in runs else -1,
            )
        for setting, control in self._settings.items():
            control.visible = len(shared.param[setting].objects) > (
                setting not in ("variable", "storm")
            )
