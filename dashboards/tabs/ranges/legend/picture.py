"""What the large view's colours mean, as plain data."""

from __future__ import annotations

from dataclasses import dataclass, field

from dashboards import colours
from dashboards.components.caption.picture import Caption

from ..classes import percent
from ..maps import STEPS
from ..state import State


@dataclass(frozen=True)
class Row:
    colour: str
    parts: list[str]
    share: str = ""


@dataclass(frozen=True)
class LegendPicture:
    rows: list[Row]
    extent: str = ""
    caption: Caption = field(default=Caption("Classes"))


def legend_picture(state: State) -> LegendPicture:
    """The highest values come first, as on an upright colour bar."""
    choice = state.choice
    if not choice.sample.in_3d and state.spotlight(choice) is not None:
        scale = enumerate(colours.ramp(colours.amounts(state.shared.dark), STEPS))
        rows = [
            Row(colour, [f"{100 * k // STEPS} to {(k + 1) / STEPS:.0%}"]) for k, colour in scale
        ]
        return LegendPicture(rows[::-1], caption=Caption("Likelihood"))
    classes, names = state.classes_in(choice), choice.names(state.shared.unit)
    if classes is None:
        return LegendPicture([])
    rows = [
        Row(classes.colours[index], classes.parts(index, names), percent(classes.shares[index]))
        for index in reversed(classes.present)
    ]
    return LegendPicture(rows, "Points" if choice.sample.in_3d else "Area")
