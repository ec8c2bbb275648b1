"""The table of classes in the page."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any, ClassVar

import param

from dashboards.components.element import STYLE, Element, beside, script
from dashboards.components.view import View

if TYPE_CHECKING:
    from .picture import LegendPicture


class ClassTable(Element):
    rows = param.List([])
    extent = param.String(doc="The heading of the shares.")

    _esm = script(__file__, "legend.js")
    _stylesheets: ClassVar = [STYLE, beside(__file__, "legend.css")]


class LegendView(View):
    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self.table = ClassTable(sizing_mode="stretch_both")

    def __panel__(self) -> ClassTable:
        return self.table

    def show(self, picture: LegendPicture) -> None:
        self.table.param.update(rows=[asdict(row) for row in picture.rows], extent=picture.extent)
