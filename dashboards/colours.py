"""Every colour of the product. Those of data suit colour-blind readers, and both themes."""

import functools
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Theme:
    """The page's colours. Each is also a CSS variable, ``--es-<name>``."""

    page: str
    surface: str
    text: str
    muted: str
    line: str
    accent: str
    land: str
    coast: str

    def resolve(self, colour: str) -> str:
        """A colour as CSS: the name of one of this theme's becomes its value."""
        return vars(self).get(colour, colour)


LIGHT = Theme(
    "#eef1f5", "#ffffff", "#1f2933", "#5f6b7a", "#d9dfe7", "#1668c7", "#f1efe9", "#59636f"
)
DARK = Theme("#0d1117", "#161b22", "#e6edf3", "#97a3b1", "#2d3540", "#58a6ff", "#222932", "#a3afbd")

# In a picture, these stand for the theme's own.
INK, MUTED, PAPER, ACCENT = "text", "muted", "surface", "accent"

# After Okabe and Ito, with tones that hold on white and on near-black.
CATEGORIES = (
    "#2f8fdd", "#ee8a12", "#10a37f", "#d667a8", "#8c6ff0",
    "#d9482b", "#b5a40c", "#3cc3d6", "#9a6b4a", "#7f8c9b",
)  # fmt: skip

# Stops of a perceptually uniform colour map, to pass to `ramp`.
VIRIDIS = (
    "#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c",
    "#28ae80", "#5ec962", "#addc30", "#fde725",
)  # fmt: skip


def theme(dark: bool) -> Theme:
    return DARK if dark else LIGHT


def category(index: int) -> str:
    """The colour of a scenario, cluster or class. Scenario 0 has the same one everywhere."""
    return CATEGORIES[index % len(CATEGORIES)]


def amounts(dark: bool) -> tuple[str, ...]:
    """Stops for probabilities and densities: they start at the background and gain contrast."""
    if dark:
        return ("#161b22", "#27285a", "#5a2a83", "#a03a80", "#e0605f", "#fca86f", "#fcf3b8")
    return ("#ffffff", "#fdeab0", "#fbb676", "#ee7560", "#bd3f79", "#71258a", "#27135a")


def backdrop(dark: bool) -> tuple[str, ...]:
    """Quiet stops for a field behind coloured lines."""
    return ("#161b22", "#2b3542", "#56657a") if dark else ("#ffffff", "#d8dee7", "#8f9db0")


def differences(dark: bool) -> tuple[str, ...]:
    """Stops from below (blue) through nothing (the background) to above (red)."""
    if dark:
        return ("#8fcbff", "#3576b8", "#1b2129", "#b8502f", "#ffb48c")
    return ("#17549c", "#7db2dd", "#f8f8f8", "#f0977a", "#ab1f2b")


@functools.lru_cache(256)
def ramp(stops: tuple[str, ...], count: int) -> tuple[str, ...]:
    """``count`` colours, evenly spaced along the stops."""
    channels = np.array([rgb(stop) for stop in stops]).T
    along = np.linspace(0, len(stops) - 1, count)
    mixed = np.rint([np.interp(along, np.arange(len(stops)), channel) for channel in channels])
    return tuple("#{:02x}{:02x}{:02x}".format(*colour) for colour in mixed.T.astype(int))


def rgb(colour: str) -> tuple[int, int, int]:
    """The channels of ``"#rrggbb"``."""
    red, green, blue = bytes.fromhex(colour[1:7])
    return red, green, blue
