"""What each class means, as plain data."""

from __future__ import annotations

from dataclasses import dataclass

from ..classes import percent
from ..state import State


@dataclass(frozen=True)
class Row:
    colour: str
    parts: list[str]
    share: str


@dataclass(frozen=True)
class LegendPicture:
    rows: list[Row]
    extent: str = ""


def legend_picture(state: State) -> LegendPicture:
    """The highest values come first, as on an upright colour bar."""
    choice = state.choice
    classes, names = state.classes_in(choice), choice.names(state.shared.unit)
    if classes is None:
        return LegendPicture([])
    rows = [
        Row(classes.colours[index], classes.parts(index, names), percent(classes.shares[index]))
        for index in reversed(classes.present)
    ]
    return LegendPicture(rows, "Points" if choice.sample.in_3d else "Area")
