"""What every tab is built on: cards that follow its state, and controls beside them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import panel as pn

from .components.card import Card, give_reasons_once
from .components.controls.form import GAP, Form
from .components.element import NO_LAST_GAP
from .components.map.view import MapView
from .jobs import Jobs, Loop
from .rehearsal import Rehearsal
from .state import TabState
from .state.reading import Reading

_GAP = "8px"
_SHRINKS = {"min-width": "0", "min-height": "0", "gap": _GAP}


@dataclass(frozen=True)
class Layout:
    """Where a tab's parts go. An item is a card, or a list of cards that runs the other way.

    ``main`` is the large row, ``below`` a low row under it, and ``side`` a column on the right.
    """

    controls: Sequence[Any]
    main: Sequence[Any]
    side: Sequence[Any] = ()
    below: Sequence[Any] = ()
    side_share: float = 0.27
    below_share: float = 0.27


class Tab:
    """A subclass makes its cards and controls in `lay_out`, and explains them in ``guide``."""

    guide: ClassVar[str] = ""

    def __init__(self, state: TabState, loop: Loop | None = None) -> None:
        self.state: Any = state
        self.shared = state.shared
        self.jobs = Jobs(loop)
        self.form = Form(state, self.jobs)
        self.cards: dict[str, Card] = {}
        self.layout = self.lay_out()
        give_reasons_once([self.layout.main, self.layout.side, self.layout.below])
        self.shared.param.watch(self._apply_theme, "dark")
        self._apply_theme()
        Rehearsal(state, self.jobs, self.cards.values())

    def lay_out(self) -> Layout:
        raise NotImplementedError

    def card(self, name: str, view: Any, draw: Callable[[Any], Any], **options: Any) -> Card:
        """A card that shows ``draw(state)`` in the view. The options are `Card`'s."""
        card = self.cards[name] = Card(name, view, draw, **options)
        card.follow(self.jobs, self.state)
        return card

    def on(self, view: Any, gesture: str, decide: Callable[[Any, Any], dict[str, Any]]) -> None:
        """Answer a view's gesture off the loop: ``decide(state, value)`` names new settings.

        They may be the tab's own or shared ones. Where the data gives no answer, nothing changes.
        """

        def apply(changes: dict[str, Any]) -> None:
            own = {name: value for name, value in changes.items() if name in self.state.param}
            self.shared.param.update({name: changes[name] for name in changes if name not in own})
            self.state.param.update(own)

        def answer(event: Any) -> None:
            reading = Reading(self.state)
            self.jobs.once(lambda: decide(reading, event.new), apply, lambda _error: None)

        view.param.watch(answer, gesture)

    def region_controls(self, map_view: Any) -> list[Any]:
        """The buttons that draw and drop the shared region."""
        hint = "Then drag a box on the map. Pan past the date line to draw across it."
        return [
            self.form.button("Draw a region", map_view.start_region, hint=hint),
            self.form.button(
                "Use the whole map",
                lambda: setattr(self.shared, "region", None),
                when=lambda state: state.shared.region is not None,
            ),
        ]

    def panel(self) -> pn.Row:
        """The controls and the cards."""
        controls = pn.Column(
            *self.layout.controls,
            *self._map_controls(),
            self.form.folded("How to read this", self.form.text(self.guide)),
            width=236,
            sizing_mode="stretch_height",
            margin=0,
            css_classes=["controls"],
            stylesheets=[NO_LAST_GAP],
            styles={
                "gap": GAP,
                "padding": "8px 12px",
                "overflow": "hidden auto",
                "scrollbar-width": "thin",
                "min-height": "0",
                "border-radius": "10px",
                "background": "var(--es-surface)",
                "box-shadow": "0 0 0 1px var(--es-line)",
            },
        )

        def follow(*_events: Any) -> None:
            controls.visible = not any(card.misplaced for card in self.cards.values())

        for card in self.cards.values():
            card.param.watch(follow, "error")
        return pn.Row(controls, self.views(), sizing_mode="stretch_both", margin=0, styles=_SHRINKS)

    def views(self) -> pn.Row:
        """The cards alone."""
        layout = self.layout
        # In hundredths, as flex leaves room empty where the shares that show add up to less than 1.
        below, side = 100 * layout.below_share, 100 * layout.side_share
        rows = [_stack(pn.Row, layout.main, 100 - below), _stack(pn.Row, layout.below, below)]
        columns = [_box(pn.Column, rows, 100 - side), _stack(pn.Column, layout.side, side)]
        return _box(pn.Row, columns, 1)

    def _map_controls(self) -> list[Any]:
        """The projection and the exports of the tab's map, while it shows."""
        card = next((card for card in self.cards.values() if isinstance(card.view, MapView)), None)
        if card is None:
            return []

        def saved(suffix: str) -> Callable[[Any], tuple[str, bytes]]:
            def make(state: Any) -> tuple[str, bytes]:
                from . import snapshot

                if card.picture is None:
                    raise ValueError("There is no map to save.")
                if suffix == "png":
                    return "map.png", snapshot.map_png(card.picture, state.shared)
                return "map.geojson", snapshot.map_geojson(card.picture, state.shared).encode()

            return make

        fold = self.form.folded(
            "Projection and saving",
            self.form.control("projection", of=self.shared),
            self.form.download("Save the map as PNG", saved("png")),
            self.form.download("Save its shapes as GeoJSON", saved("geojson")),
        )
        fold.visible = card.layout.visible
        card.layout.param.watch(lambda event: setattr(fold, "visible", event.new), "visible")
        return [fold]

    def _apply_theme(self, *_events: Any) -> None:
        for card in self.cards.values():
            card.view.dark = self.shared.dark


def _stack(kind: Any, items: Sequence[Any], share: float) -> Any:
    across = pn.Column if kind is pn.Row else pn.Row
    parts = [item.layout if isinstance(item, Card) else _stack(across, item, 1) for item in items]
    return _box(kind, parts, share)


def _box(kind: Any, parts: list[Any], share: float) -> Any:
    """A row or column that gives up its room while all its parts are hidden."""
    parts = [part for part in parts if len(part)]
    styles = _SHRINKS | {"flex": f"{share} 1 0"}
    box = kind(
        *parts, sizing_mode="stretch_both", margin=0, styles=styles, stylesheets=[NO_LAST_GAP]
    )

    def follow(*_events: Any) -> None:
        limits = [part.max_height for part in parts if part.visible]
        box.visible = bool(limits)
        box.max_height = max(limits) if kind is pn.Row and limits and all(limits) else None

    for part in parts:
        part.param.watch(follow, ["visible", "max_height"])
    follow()
    return box
