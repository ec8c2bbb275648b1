"""The radial tree on a page."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import param

from dashboards.components.bundle import bundle
from dashboards.components.element import Element
from dashboards.components.view import View

from .picture import TreePicture

_BROWSER = Path(__file__).with_name("browser")


class TreeCanvas(Element):
    tree = param.String()
    ring = param.String()
    kept = param.String()
    previewed = param.Integer(-1, doc="The node under the pointer or with the focus, or −1.")
    served = param.Boolean(True, doc="With no server, a click holds a preview and nothing opens.")
    dark = param.Boolean()

    _linked_properties = ("previewed",)
    _priority_changes: ClassVar = ["previewed"]  # Panel holds any other back for 50 ms
    _esm = bundle(_BROWSER / "tree.js")
    _stylesheets: ClassVar = [(_BROWSER / "tree.css").read_text(encoding="utf-8")]


class TreeView(View):
    """Build it once and `show` it pictures. Gestures change nothing but the parameters below.

    Those for clicks fire every time, also for the same node again.
    """

    hovered = param.Integer(None, doc="The node to preview.")
    clicked = param.Integer(None, doc="The node to keep, or to let go.")
    toggled = param.Integer(None, doc="The node to expand or collapse.")
    leaf_clicked = param.Integer(None, doc="The segment of a member ring that was clicked.")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self.picture: TreePicture | None = None
        self.canvas = TreeCanvas(dark=self.param.dark, sizing_mode="stretch_both")
        for gesture in ("clicked", "toggled", "leaf_clicked"):
            self.canvas.on(gesture, partial(self._announce, gesture))
        self.canvas.param.watch(self._preview, "previewed")

    def __panel__(self) -> TreeCanvas:
        return self.canvas

    def show(self, picture: TreePicture) -> None:
        self.picture = picture
        self.canvas.param.update(**picture.parts)
        if self.hovered not in picture.nodes:
            self.hovered = None

    def _preview(self, event: param.parameterized.Event) -> None:
        self.hovered = event.new if self.picture and event.new in self.picture.nodes else None

    def _announce(self, gesture: str, number: Any) -> None:
        if self.picture is None or not isinstance(number, int):
            return
        leaves = range(self.picture.hierarchy.leaf_count)
        if number in (leaves if gesture == "leaf_clicked" else self.picture.nodes):
            with param.discard_events(self):
                setattr(self, gesture, number)
            self.param.trigger(gesture)
