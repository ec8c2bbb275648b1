"""A caption as plain data."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Key:
    """One entry of a legend."""

    text: str
    colour: str
    shape: Literal["line", "dashed", "area", "dot", "cross", "up", "down"] = "line"
    opacity: float = 1.0


@dataclass(frozen=True)
class ColourBar:
    """Equal steps of colour, with the values at evenly spaced ticks from end to end."""

    label: str
    colours: tuple[str, ...]
    ticks: tuple[str, ...]


@dataclass(frozen=True)
class Caption:
    """All of it is shown as text, never as markup. ``note`` lies over the picture's top edge."""

    title: str = ""
    subtitle: str = ""
    keys: tuple[Key, ...] = ()
    bars: tuple[ColourBar, ...] = ()
    note: str = ""
