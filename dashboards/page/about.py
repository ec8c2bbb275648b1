"""The dialog that sums up the dataset, and takes a visitor's own files."""

from __future__ import annotations

import base64
from collections.abc import Callable
from typing import Any, ClassVar

import param

from dashboards.components.element import STYLE, Element, beside, script
from dashboards.jobs import Jobs, explain
from dashboards.visit import Visit
from data_catalog.catalog import Entry
from data_catalog.errors import DataError
from data_catalog.summary import as_text, summarise

from .uploads import Uploads


class About(Element):
    summary = param.String("")
    remarks = param.Integer(0, doc="How many notes and skipped parts the dataset has.")
    limit = param.Integer(0, doc="Of uploads, in megabytes. 0 switches them off.")

    _esm = script(__file__, "about.js")
    _stylesheets: ClassVar = [STYLE, beside(__file__, "page.css")]

    def __init__(
        self, visit: Visit, jobs: Jobs, limit: int, uploaded: Callable[[Entry], None]
    ) -> None:
        super().__init__(limit=limit, styles={"flex": "none"})
        self._visit, self._jobs, self._uploaded = visit, jobs, uploaded
        self._uploads = Uploads(limit)
        visit.shared.param.watch(self._count_remarks, "dataset")
        self._count_remarks()
        self.on("open", self._summarise)
        self.on(
            "begin",
            lambda size: self._step(self._uploads.abandon, lambda: self._uploads.begin(size)),
        )
        self.on(
            "chunk",
            lambda name, text: self._step(
                lambda: self._uploads.append(name, base64.b64decode(text))
            ),
        )
        self.on("end", lambda: jobs.once(self._uploads.open, self._opened, self._refuse))

    def close(self) -> None:
        self._uploads.close()

    def _count_remarks(self, *_events: Any) -> None:
        dataset = self._visit.shared.dataset
        self.param.update(
            summary="", remarks=0 if dataset is None else len(dataset.notes + dataset.skipped)
        )

    def _summarise(self) -> None:
        def show(text: str) -> None:
            self.summary = text

        dataset = self._visit.shared.dataset
        if dataset is None:
            show("No dataset is open.")
        else:
            self._jobs.once(
                lambda: as_text(summarise(dataset)), show, lambda error: show(explain(error))
            )

    def _step(self, *actions: Callable[[], None]) -> None:
        try:
            for action in actions:
                action()
        except DataError as error:
            self._refuse(error)
        else:
            self.send({})

    def _opened(self, entry: Entry) -> None:
        self.send({})
        self._uploaded(entry)

    def _refuse(self, error: Exception) -> None:
        self._uploads.abandon()
        self.send({"problem": explain(error)})
