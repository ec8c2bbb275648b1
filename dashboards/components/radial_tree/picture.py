"""A radial tree as plain data."""

from __future__ import annotations

import base64
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compute.hierarchy import Cut, Hierarchy
from dashboards.components.caption.picture import Caption

from .layout import places, runs, value_ticks

_NAMED_MEMBERS = 12
_NAMED_RANGES = 4


@dataclass(frozen=True, eq=False)
class MemberRing:
    """One segment a leaf, in the members' own order (eFESTA, Fig. 6).

    `selected` leaves get a dot; `colours`, one a leaf or none, tint a band (the scenarios).
    """

    labels: Sequence[str]
    selected: Sequence[int] = ()
    colours: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.labels)

    def name(self, leaves: NDArray[np.intp]) -> str:
        names = ", ".join(str(self.labels[leaf]) for leaf in leaves[:_NAMED_MEMBERS])
        if len(leaves) == 1:
            return f"Member {names}"
        more = ", …" if len(leaves) > _NAMED_MEMBERS else ""
        return (
            f"{len(leaves)} of {len(self)} members ({len(leaves) / len(self):.0%})\n{names}{more}"
        )

    @cached_property
    def description(self) -> dict[str, Any]:
        return {
            "kind": "members",
            "labels": [str(label) for label in self.labels],
            "selected": [int(leaf) for leaf in self.selected],
            "colours": list(self.colours),
        }


@dataclass(frozen=True, eq=False)
class DensityRing:
    """The leaves are value ranges, clockwise from 12 o'clock (range likelihood tree, Fig. 7).

    edges: of the ranges, ascending, one more than the leaves, in the `units` shown.
    density: from 0 (clear) to 1. An image (rows from the inside out, columns round the ring),
        or one height a range.
    """

    edges: NDArray
    density: NDArray
    units: str = ""

    def __post_init__(self) -> None:
        if not np.isfinite(self.edges).all() or (np.diff(self.edges) < 0).any():
            raise ValueError("The edges of a ring's ranges must be finite and ascending.")

    def __len__(self) -> int:
        return len(self.edges) - 1

    def name(self, leaves: NDArray[np.intp]) -> str:
        """
        >>> DensityRing(np.arange(-2.0, 4), np.ones(5), "°C").name(np.array([0, 1, 4]))
        '−2 to 0, 2 to 3 °C'
        """
        parts = runs(leaves)
        spans = [f"{self._edge(first)} to {self._edge(end)}" for first, end in parts]
        more = f" and {len(parts) - _NAMED_RANGES} more" if len(parts) > _NAMED_RANGES else ""
        return f"{', '.join(spans[:_NAMED_RANGES])} {self.units}".strip() + more

    @cached_property
    def description(self) -> dict[str, Any]:
        image = np.nan_to_num(np.asarray(self.density, dtype=float)).clip(0, 1)
        if image.ndim == 1:
            image = 0.7 * (32 * image - np.arange(32)[:, None]).clip(0, 1)
        return {
            "kind": "ranges",
            "units": self.units,
            "edges": [self._edge(index) for index in range(len(self.edges))],
            "ticks": [(at, _signed(f"{value:.10g}")) for at, value in value_ticks(self.edges)],
            "shape": image.shape,
            "image": base64.b64encode(np.rint(255 * image).astype(np.uint8).tobytes()).decode(),
        }

    def _edge(self, index: int) -> str:
        """With just the digits that tell it from its neighbours."""
        width = np.diff(self.edges[max(index - 1, 0) : index + 2]).min()
        decimals = -math.floor(math.log10(width)) if width > 0 else 6
        return _signed(f"{round(float(self.edges[index]), decimals) + 0.0:.10g}")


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
    subtitle: str = ""
    parts: dict[str, str] = field(init=False, repr=False)
    """For the browser, as JSON, in parts that change at different times."""

    def __post_init__(self) -> None:
        tree = self.hierarchy
        if len(self.ring) != tree.leaf_count:
            raise ValueError(f"The ring has {len(self.ring)} parts for {tree.leaf_count} leaves.")
        if not tree.is_cut(self.cut):
            raise ValueError(f"The nodes {self.cut} do not hold every leaf of the tree once.")
        cut = tuple(map(int, self.cut))
        nodes = [self._node(node, *place) for node, place in places(tree, cut).items()]
        # Large nodes first, so that those inside them are painted on top.
        kept = [
            {"id": int(node), "colour": self.kept[node], "runs": runs(tree.leaves(node))}
            for node in sorted(self.kept, key=tree.size, reverse=True)
        ]
        parts = {
            "tree": {"nodes": nodes, "leaves": tree.leaf_count, "title": self.title},
            "ring": self.ring.description,
            "kept": kept,
        }
        object.__setattr__(self, "parts", {name: json.dumps(part) for name, part in parts.items()})

    @property
    def caption(self) -> Caption:
        return Caption(self.title, self.subtitle)

    @property
    def nodes(self) -> tuple[int, ...]:
        """Those on view."""
        return self.hierarchy.nodes_down_to(self.cut)

    def _node(self, node: int, radius: float, angle: float) -> dict[str, Any]:
        leaves = self.hierarchy.leaves(node)
        return {
            "id": node,
            "parent": self.hierarchy.parent(node),
            "radius": round(radius, 4),
            "angle": round(angle, 4),
            "size": len(leaves),
            "runs": runs(leaves),
            "label": self.labels.get(node) or self.ring.name(leaves),
            "open": node not in self.cut,
        }


def _signed(number: str) -> str:
    return number.replace("-", "−")
