"""Tabs opened with no page and no event loop, for snapshots and for filling the cache."""

from __future__ import annotations

from . import tabs
from .components.card import Card, cards_in
from .components.map.picture import MapPicture
from .tab import Tab
from .visit import Visit


def open_tab(visit: Visit, name: str) -> Tab:
    return tabs.view_class(name)(visit.state_of(name))


def main_cards(tab: Tab) -> list[Card]:
    """The large cards that are on view. Raises the reason if none of them can be drawn."""
    tab.jobs.settle()
    cards = [card for card in cards_in(tab.layout.main) if card.layout.visible]
    if cards and all(card.error for card in cards):
        raise ValueError(str(cards[0].error))
    return cards


def main_map(tab: Tab) -> MapPicture | None:
    pictures = (card.picture for card in main_cards(tab))
    return next((picture for picture in pictures if isinstance(picture, MapPicture)), None)
