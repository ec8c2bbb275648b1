"""A tab's views, taken apart into what never changes and what a frame may change.

Only boxes, our own elements and Bokeh plots are taken, so no widget that needs a server gets in.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
from bokeh.embed.util import OutputDocumentFor
from panel.custom import JSComponent

from dashboards.components.caption.view import CaptionView
from dashboards.components.card import cards_in
from dashboards.components.drawing.canvas import CanvasView
from dashboards.components.drawing.wire import packed
from dashboards.components.map.projection import Projection
from dashboards.components.map.view import MapView
from dashboards.components.map.window import Window
from dashboards.components.radial_tree.view import TreeCanvas
from dashboards.components.scene.view import SceneView
from dashboards.tab import Tab

from .pool import Pool
from .summary import settings_of

Frame = tuple[str, ...]
"""For each channel, the key of its value in the pool."""

_MOST_PIXELS = 4000
_ZOOM_OUT = 1.3  # a map is drawn this far beyond its first view, as nothing can be fetched later


class Parts:
    """``layout`` is a tree for parts.js. Its nodes name their channels by number."""

    def __init__(self, tab: Tab, pool: Pool, shown: Tab | None = None) -> None:
        self._tab, self._pool, self._shown = tab, pool, shown
        self._channels: list[Callable[[], Any]] = []
        self._cards = {
            id(card.view.__panel__()): card
            for card in tab.cards.values()
            if hasattr(card.view, "__panel__")
        }
        views = tab.views()
        # An element with this parameter lets the reader pick out members: see members.js.
        elements = views.select(JSComponent)
        self._has_gallery = any("selected" in element.param for element in elements)
        self.fixed: list[str] = []
        self.tree_channels: list[int] = []
        self.has_plots = False
        self.layout = {
            "views": self._node(views),
            "settings": self._channel(partial(settings_of, tab)),
        }

    def frame(self) -> Frame:
        self._tab.jobs.settle()
        for name, card in self._tab.cards.items():
            if isinstance(card.view, MapView) and card.view.scene.picture is not None:
                window = _wide_window(card.view, self._twin(name))
                if window != card.view.scene.window:
                    card.view.scene.window = window
        self._tab.jobs.settle()
        layout = self._tab.layout
        for card in cards_in([*layout.side, *layout.below]):
            if card.error:  # the reader can do nothing about it, so the others get its room
                card.layout.visible = False
        return tuple(self._pool.put(read()) for read in self._channels)

    def _twin(self, name: str) -> Any:
        """The same card's view on the visitor's screen."""
        return self._shown.cards[name].view if self._shown else None

    def _channel(self, read: Callable[[], Any]) -> int:
        self._channels.append(read)
        return len(self._channels) - 1

    def _fix(self, value: Any) -> str:
        self.fixed.append(key := self._pool.put(value))
        return key

    def _node(self, part: Any) -> dict[str, Any] | None:
        card = self._cards.get(id(part))
        view, twin = (card.view, self._twin(card.name)) if card else (None, None)
        node: dict[str, Any]
        if isinstance(part, pn.Row | pn.Column):
            children = [child for child in map(self._node, part) if child]
            node = {"kind": "row" if isinstance(part, pn.Row) else "column", "children": children}
        elif isinstance(part, JSComponent):
            node = self._element(part, view, twin)
        elif isinstance(part, pn.pane.Bokeh):
            node = {"kind": "figure", "document": self._channel(_changing_document(part))}
        else:
            return None
        self.has_plots |= node["kind"] == "figure" or isinstance(view, CanvasView)
        look = {"styles": dict(part.styles), "height": part.height, "classes": part.css_classes}
        return node | look | {"visible": self._channel(lambda: part.visible)}

    def _element(self, element: JSComponent, view: Any, twin: Any) -> dict[str, Any]:
        kind = type(element)
        readers: dict[str, Callable[[], Any]] = {
            name: partial(getattr, element, name)
            for name in element.param
            if name not in JSComponent.param
        }
        if "served" in readers:
            readers["served"] = lambda: False
        if isinstance(view, SceneView):
            pose = twin.canvas.pose if twin else ""
            readers |= {"packet": view.whole_packet, "pose": lambda: pose}
        elif isinstance(view, CanvasView):
            opening = isinstance(twin, MapView) and _zoom(twin)
            readers["opening"] = lambda: opening or {}
            if self._has_gallery:
                readers |= {"unseen": partial(_unseen, view), "selected": list}
        elif isinstance(element, CaptionView):
            # A hint invites a gesture, and an offer a click, that only a server can answer.
            readers["caption"] = lambda: element.caption | {"hint": ""}
            readers["status"] = lambda: {"message": element.status.get("message")}
        values = {name: self._channel(read) for name, read in readers.items()}
        if isinstance(element, TreeCanvas):
            self.tree_channels += values.values()
        code = {"name": kind.__name__, "script": kind._render_esm(), "styles": kind._stylesheets}
        return {"kind": "element", "code": self._fix(code), "values": values}


def _zoom(view: MapView) -> dict[str, Any] | None:
    """The middle and the height of the visitor's view, unless it holds the whole map."""
    picture, on_screen = view.scene.picture, view.on_screen
    if picture is None or on_screen is None:
        return None
    left, right, bottom, top = on_screen
    home = Projection.of(picture, view.scene.shared.projection).home(picture)
    gaps = (home[0] - left, right - home[1], home[2] - bottom, top - home[3])
    if min(gaps) > -1e-3 * (top - bottom):
        return None
    return {"middle": [(left + right) / 2, (bottom + top) / 2], "height": top - bottom}


def _wide_window(view: MapView, twin: MapView | None) -> Window:
    """Room to pan and for any shape of screen; finer, and reaching there, if the visitor zoomed."""
    picture = view.scene.picture
    projection = Projection.of(picture, view.scene.shared.projection)
    usual = Window.at_home(projection, projection.home(picture))
    seen = twin.scene.window if twin else None
    if seen is None or (seen.projection, seen.home) != (projection, usual.home):
        seen = usual
    x, y = (usual.left + usual.right) / 2, (usual.bottom + usual.top) / 2
    across = _ZOOM_OUT * (usual.right - usual.left) / 2
    up = 0.8 * across / projection.aspect
    left, right = min(x - across, seen.left), max(x + across, seen.right)
    bottom, top = min(y - up, seen.bottom), max(y + up, seen.top)
    pixel = max(seen.pixel, usual.pixel / 2, (right - left) / projection.aspect / _MOST_PIXELS)
    return Window(projection, usual.home, left, right, bottom, top, pixel)


def _unseen(view: CanvasView) -> bytes | None:
    drawn = view.scene.drawn
    return packed(drawn.frame["unseen"], drawn.bounds) if drawn else None


def _document(plot: Any) -> Any:
    with OutputDocumentFor([plot], always_new=True) as document:
        # The definitions are those of Panel's models, which a snapshot does without.
        return {**document.to_json(deferred=False), "defs": [], "config": None}


def _changing_document(pane: pn.pane.Bokeh) -> Callable[[], Any]:
    return lambda: None if pane.object is None else _document(pane.object)
