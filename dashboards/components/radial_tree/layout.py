"""Where a tree's nodes and its ring's ticks go. Angles are turns, clockwise from 12 o'clock."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from compute.hierarchy import Cut, Hierarchy


def places(tree: Hierarchy, cut: Cut) -> dict[int, tuple[float, float]]:
    """Each shown node's (radius, angle): the root at 0, the cut at 1, parents before children.

    Branches are ordered, and the whole is turned, to bring nodes near their part of the ring.
    """
    ends = set(cut)
    middles = {node: (tree.leaves(node).mean() + 0.5) / tree.leaf_count for node in cut}
    order: dict[int, list[int]] = {}
    levels_below: dict[int, int] = {}
    nodes = tree.nodes_down_to(cut)
    for node in reversed(nodes):
        if node in ends:
            order[node], levels_below[node] = [node], 0
        else:
            sides = [order[child] for child in tree.children(node)]
            left, right = sorted(sides, key=lambda side: np.mean([middles[n] for n in side]))
            order[node] = left + right
            levels_below[node] = 1 + max(levels_below[child] for child in tree.children(node))
    slots = {node: (place + 0.5) / len(cut) for place, node in enumerate(order[tree.root])}
    pull = sum(np.exp(2j * np.pi * (middles[node] - slots[node])) for node in cut)
    angles = {node: slot + float(np.angle(pull)) / math.tau for node, slot in slots.items()}
    for node in reversed(nodes):
        if node not in ends:
            angles[node] = sum(angles[child] for child in tree.children(node)) / 2
    radii = {tree.root: 0.0}
    for node in nodes:
        for child in () if node in ends else tree.children(node):
            # The first step is longer, because there is least room near the centre.
            steps = min(levels_below[child] + 1, 4) if node == tree.root else None
            radii[child] = radii[node] + (1 - radii[node]) / (steps or levels_below[child] + 1)
    return {node: (radii[node], angles[node]) for node in nodes}


def runs(leaves: NDArray[np.intp]) -> list[tuple[int, int]]:
    """Ascending leaves as (first, one past the last) of each unbroken stretch.

    >>> runs(np.array([1, 2, 3, 7]))
    [(1, 4), (7, 8)]
    """
    parts = np.split(leaves, np.flatnonzero(np.diff(leaves) > 1) + 1)
    return [(int(part[0]), int(part[-1]) + 1) for part in parts]


def value_ticks(edges: NDArray) -> list[tuple[float, float]]:
    """Round values as (angle, value). Every range takes the same angle, however wide it is."""
    angles = np.linspace(0, 1, len(edges))
    widths = np.diff(edges)
    if np.allclose(widths, widths[0], rtol=1e-3, atol=0) and widths[0] > 0:
        least = (edges[-1] - edges[0]) / 14
        decade = 10.0 ** math.floor(math.log10(least))
        step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)
        values = step * np.arange(math.ceil(edges[0] / step), math.floor(edges[-1] / step) + 1)
    else:
        windows = np.interp(np.arange(12)[:, None] / 12 + [0, 1 / 24], angles, edges)
        values = np.unique([_roundest(low, high) for low, high in windows])
    return [(float(np.interp(value, edges, angles)), float(value) + 0.0) for value in values]


def _roundest(low: float, high: float) -> float:
    if high <= low:
        return low
    decade = 10.0 ** math.floor(math.log10(high - low))
    steps = (decade * factor for factor in (100, 50, 10, 5, 2, 1))
    return next((v for step in steps if (v := math.ceil(low / step) * step) <= high), low)
