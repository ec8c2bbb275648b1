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
    opacity: float = 1.0


@dataclass(frozen=True)
class Verdict:
    """Whether the members fall into scenarios, why that is so, and what it was judged from."""

    headline: str
    reason: str = ""
    origin: str = ""
    doubtful: bool = False


@dataclass(frozen=True)
class Caption:
    """All of it is shown as text, never as markup. ``note`` lies over the picture's top edge.

    ``hint`` invites a gesture, as in "Click to pick values". A snapshot leaves it out.
    """

    title: str = ""
    subtitle: str = ""
    keys: tuple[Key, ...] = ()
    bars: tuple[ColourBar, ...] = ()
    note: str = ""
    hint: str = ""
    verdict: Verdict | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Captioned:
    """A picture that carries the parts of its caption, to which its layers add their own keys."""

    title: str = ""
    subtitle: str = ""
    note: str = ""
    hint: str = ""
    keys: tuple[Key, ...] = ()
    bars: tuple[ColourBar, ...] = ()

    def _caption(self, keys: tuple[Key, ...], bars: tuple[ColourBar, ...] = ()) -> Caption:
        return Caption(
            self.title, self.subtitle, self.keys + keys, bars + self.bars, self.note, self.hint
        )
