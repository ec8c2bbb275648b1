"""The page as the output of a notebook's cell, joined to the kernel by Jupyter's comms."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import queue
from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
from bokeh.models import ImportedStyleSheet, UIElement
from panel.io.model import diff
from panel.io.notebook import block_comm, patch_inline_stylesheets, send
from panel.io.resources import set_resource_mode

from dashboards import mends
from dashboards.components.element import Element, script
from dashboards.jobs import Loop
from dashboards.visit import Visit

from .page import Page

_log = logging.getLogger("ensemblescope")
_BROWSER = "browser"  # marks the changes that need not be sent back


class CommLoop:
    """Runs callbacks on the kernel's event loop, and sends what they changed as one message.

    Panel's own pushes would miss Bokeh's sources and, at two messages an array, pass Jupyter's
    limit on the rate of messages.
    """

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self._loop = loop
        self._waiting: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._document: Any = None
        self._comm: Any = None
        self._shown = False

    def attach(self, document: Any, comm: Any) -> None:
        self._document, self._comm = document, comm
        document.unhold()
        document.hold("collect")  # for good: what is held is what is yet to be sent

    def begin(self) -> None:
        """Callbacks wait for this, as the browser drops changes until it has drawn the output."""
        self._shown = True

    def post(self, callback: Callable[[], None], delay: float = 0) -> None:
        if delay:
            self._soon(self._loop.call_later, delay, self.post, callback)
        else:
            self._waiting.put(callback)
            self._soon(self._run)

    def receive(self, patch: Any) -> None:
        """Take a message from the browser. JupyterLab delivers these on threads of their own."""
        self._soon(self._run, lambda: self._apply(patch))

    def close(self) -> None:
        self._document = None

    def _soon(self, *call: Any) -> None:
        with contextlib.suppress(RuntimeError):  # the kernel has stopped
            self._loop.call_soon_threadsafe(*call)

    def _apply(self, patch: Any) -> None:
        """The hold keeps back the callbacks of the browser's changes, so they are called here."""
        patch.apply_to_document(self._document, _BROWSER)
        held = self._document.callbacks._held_events
        theirs = [event for event in held if event.setter == _BROWSER]
        held[:] = [event for event in held if event.setter != _BROWSER]
        for event in theirs:
            if event.callback_invoker is not None:
                event.callback_invoker()

    def _run(self, gesture: Callable[[], None] | None = None) -> None:
        document = self._document
        if document is None or not (gesture or (self._shown and self._waiting.qsize())):
            return
        with block_comm(), set_resource_mode("inline"):
            if gesture is not None:
                _call(gesture)
            for _ in range(self._waiting.qsize() * self._shown):
                _call(self._waiting.get())
            _inline_styles(document)
        if (message := diff(document, binary=False)) is not None:
            send(self._comm, message)


def _inline_styles(document: Any) -> None:
    """Panel does this only for a cell's first models, and leaves later ones to fetch from a CDN."""
    fetching = [
        model
        for model in document.models
        if isinstance(model, UIElement)
        and any(isinstance(sheet, ImportedStyleSheet) for sheet in model.stylesheets)
    ]
    if fetching:
        with document.models.freeze():
            for model in fetching:
                patch_inline_stylesheets(model)


def _call(callback: Callable[[], None]) -> None:
    try:
        callback()
    except Exception:
        _log.exception("A view could not be updated")


class Handshake(Element):
    _esm = script(__file__, "cell.js")

    def __init__(self, begin: Callable[[], None]) -> None:
        super().__init__(width=0, height=0)
        self.on("knock", lambda: self.send({}))
        self.on("shown", begin)


class _UnlinkedPage(Page):
    def __init__(self, visit: Visit, loop: Loop, query: Mapping[str, str]) -> None:
        super().__init__(visit, loop, query)
        self._header.linked = False
        # This is all that a saved notebook keeps.
        self._waiting.change(label="Opening… If this stays, run the cell again.")


class Cell(pn.Column):
    """Its work ends when its output is cleared, as by running the cell again."""

    def __init__(
        self, visit: Visit, query: Mapping[str, str], height: int, loop: asyncio.AbstractEventLoop
    ) -> None:
        mends.apply()
        comm_loop = CommLoop(loop)
        page = _UnlinkedPage(visit, comm_loop, query)
        # Containment keeps the notes, which are fixed to the window, inside the output.
        styles = {
            "contain": "paint",
            "min-width": "0",
            "border": "1px solid #8884",
            "border-radius": "8px",
        }
        parts = page.layout, Handshake(comm_loop.begin)
        super().__init__(
            *parts, height=height, sizing_mode="stretch_width", margin=0, styles=styles
        )
        self.page, self._comm_loop = page, comm_loop

    def __repr__(self, *_depths: int) -> str:
        return "<EnsembleScope: run the cell in Jupyter to see it>"

    def _render_mimebundle(self, model: Any, doc: Any, comm: Any, location: Any = None) -> Any:
        bundle = super()._render_mimebundle(model, doc, comm)
        self._comm_loop.attach(doc, comm)
        return bundle

    def _on_msg(self, ref: str, manager: Any, msg: Any) -> None:
        self._comm_loop.receive(manager.assemble(msg))

    def _cleanup(self, root: Any = None) -> None:
        self._comm_loop.close()
        self.page.close()
        super()._cleanup(root)
