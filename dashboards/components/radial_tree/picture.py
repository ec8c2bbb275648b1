"""A radial tree as plain data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from numpy.typing import NDArray

from compute.hierarchy import Cut, Hierarchy


@dataclass(frozen=True, eq=False)
class MemberRing:
    """One segment a leaf, in the members' own order (He et al. 2020, Fig. 6).

    `selected` leaves get a dot; `colours`, one a leaf or none, tint a band (the scenarios).
    """

    labels: Sequence[str]
    selected: Sequence[int] = ()
    colours: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class DensityRing:
    """The leaves are value ranges, clockwise from 12 o'clock (He et al. 2017, Fig. 7).

    edges: of the ranges, one more than the leaves, in the `units` shown.
    density: from 0 (clear) to 1. An image (rows from the inside out, columns round the ring),
        or one height a range.
    """

    edges: NDArray
    density: NDArray
    units: str = ""


@dataclass(frozen=True, eq=False)
class TreePicture:
    """The hierarchy from its root down to `cut`, inside a ring of its leaves.

    kept: the colour of each node that the user has kept; its leaves take it in the ring.
    labels: a node's text on hover. By default it names the node's members or value ranges.
    """

    hierarchy: Hierarchy
    cut: Cut
    ring: MemberRing | DensityRing
    _: KW_ONLY
    kept: Mapping[int, str] = field(default_factory=dict)
    labels: Mapping[int, str] = field(default_factory=dict)
    title: str = ""
