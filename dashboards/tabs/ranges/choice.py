"""The pruned tree, and the ranges chosen from it.

Chosen ranges are remembered by their values, not as nodes, so they outlive a change of time, region
or members, each of which grows another tree.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from compute import likelihood
from compute.hierarchy import Cut, Hierarchy
from dashboards.state import wording
from data_catalog.units import DisplayUnit

from .palette import range_colours
from .sample import Group, Sample, leaves_of

MOST_SHOWN = 8
UNBOUNDED = 1e300  # stands for "and below" or "and above", as a link holds finite numbers only

Spans = tuple[tuple[float, float, float], ...]
"""Rows of (which chosen range, low, high)."""


@dataclass(frozen=True, eq=False)
class Choice:
    sample: Sample
    tree: likelihood.RangeLikelihoodTree
    hierarchy: Hierarchy
    cut: Cut
    groups: tuple[Group, ...]

    @cached_property
    def main(self) -> dict[int, NDArray[np.intp]]:
        return likelihood.main_ranges(self.tree, self.cut)

    @property
    def colours(self) -> tuple[str, ...]:
        return range_colours(len(self.groups))

    def names(self, unit: DisplayUnit) -> tuple[str, ...]:
        return tuple(name_of(group, self.tree.partition, unit) for group in self.groups)

    def group_of(self, node: int) -> Group:
        """A node's ranges, with the slivers of the cut that go with it."""
        below = (held for one, held in self.main.items() if self.hierarchy.contains(node, one))
        return tuple(likelihood.runs(np.concatenate([self.hierarchy.leaves(node), *below])))

    def chosen_as(self, node: int) -> Group | None:
        """The chosen range that a node stands for: its own, or one whose largest part it is."""
        if (own := self.group_of(node)) in self.groups:
            return own
        return next((one for one in self.groups if self.nodes_in(one)[0] == node), None)

    def nodes_in(self, group: Group) -> list[int]:
        """The fewest nodes that make up a group, the likeliest first."""
        held = np.zeros(self.hierarchy.leaf_count, bool)
        held[leaves_of(group)] = True
        found, waiting = [], [self.hierarchy.root]
        while waiting:
            within = held[self.hierarchy.leaves(node := waiting.pop())]
            if within.all():
                found.append(node)
            elif within.any():
                waiting.extend(self.hierarchy.children(node))
        return sorted(found, key=lambda node: -self.tree.share[self.hierarchy.leaves(node)].sum())


def to_spans(groups: Iterable[Group], ranges: likelihood.Partition) -> Spans:
    """Groups as values, with the digits that it takes to find their ranges again."""
    digits = 1 - int(np.floor(np.log10(ranges.width)))
    edges = [-UNBOUNDED, *(round(float(edge), digits) for edge in ranges.edges[1:-1]), UNBOUNDED]
    return tuple(
        (index, edges[first], edges[end])
        for index, group in enumerate(sorted(set(groups)))
        for first, end in group
    )


def from_spans(spans: Spans, ranges: likelihood.Partition) -> dict[float, Group]:
    """The ranges whose middles lie in each chosen range's spans, where there are any."""
    held: dict[float, list[int]] = {}
    for index, low, high in (span for span in spans if len(span) == 3):
        first, end = np.searchsorted(ranges.centres, [float(low), float(high)])
        held.setdefault(index, []).extend(range(first, end))
    found = {index: tuple(likelihood.runs(leaves)) for index, leaves in held.items() if leaves}
    return dict(sorted(found.items(), key=lambda item: item[1])[:MOST_SHOWN])


def name_of(group: Group, ranges: likelihood.Partition, unit: DisplayUnit) -> str:
    """
    >>> celsius = DisplayUnit("°C", offset=-273.0)
    >>> name_of(((0, 4), (10, 12)), likelihood.Partition(20, 263, 283, 263, 283), celsius)
    'below −6, 0 to 2 °C'
    """
    edges = ranges.edges * unit.scale + unit.offset

    def stretch(first: int, end: int) -> str:
        low, high = (
            wording.number(edges[at], 3 * ranges.width * unit.scale) for at in (first, end)
        )
        if low == high or end - first < 3:
            low, high = (
                wording.number(edges[at], ranges.width * unit.scale) for at in (first, end)
            )
        if first == 0:
            return f"below {high}"
        return f"above {low}" if end == ranges.count else f"{low} to {high}"

    if group == ((0, ranges.count),):
        return "any value"
    parts = [stretch(*one) for one in group]
    if len(parts) > 2:
        parts = [parts[0], "…", parts[-1]]
    return f"{', '.join(parts)} {unit.name}".strip()
