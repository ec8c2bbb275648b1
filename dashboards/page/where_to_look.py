"""The ranked list of a forecast's disagreements, each a click away from its view."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, ClassVar

import param

from dashboards.components.element import STYLE, Element, beside, script
from dashboards.jobs import Jobs, Loop
from dashboards.state import SharedState
from dashboards.visit import Visit


class WhereToLook(Element):
    """The entries side by side. Its jobs rest until the page starts them."""

    entries = param.List([])
    waiting = param.Boolean(True)

    _esm = script(__file__, "where_to_look.js")
    _stylesheets: ClassVar = [STYLE, beside(__file__, "page.css")]

    def __init__(self, visit: Visit, loop: Loop | None) -> None:
        super().__init__(sizing_mode="stretch_width", height=30, styles={"flex": "none"})
        self._found: tuple[Any, ...] = ()
        self.jobs = Jobs(loop)
        self.jobs.activate(False)
        visit.shared.param.watch(
            lambda _: setattr(self, "visible", visit.shared.kind == "ensemble"), "dataset"
        )
        self.jobs.follow(visit.shared, _find, self._show, lambda _error: self._show(()))
        self.on(
            "show",
            lambda index: self._found[index].show(visit) if index < len(self._found) else None,
        )

    def _show(self, found: tuple[Any, ...] | None) -> None:
        self._found = found or ()
        self.param.update(entries=[entry.text for entry in self._found], waiting=found is None)


def _find(shared: SharedState) -> Iterator[tuple[Any, ...] | None]:
    from dashboards.highlights import where_to_look

    series = shared.series
    yield None  # the entries of the field before must not stand meanwhile
    yield where_to_look(series.at(level=series.levels.index(shared.level)), shared.unit_name)
