"""A pruning to start from. The paper leaves its threshold to the user."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..hierarchy import Cut, Hierarchy
from ._tree import RangeLikelihoodTree

_ALIKE = 0.1  # bits: ranges that differ by less are never told apart unasked
_SMALLEST = 0.005  # of the likelihood outside the commonest range, which may be "no rain"


def good_threshold(tree: RangeLikelihoodTree, wanted: int = 5) -> float:
    """The highest threshold that leaves ``wanted`` nodes, slivers aside.

    The most extreme values occur in a few members at a few points, so they part from the rest
    first. A cut into a fixed number of nodes would hold little but such slivers.
    """
    matters, found = _matters(tree), 1
    for row in reversed(range(len(tree.linkage))):
        left, right, height, _ = tree.linkage[row]
        if found >= wanted or height < _ALIKE:
            return float(height)
        found += int(matters[[int(left), int(right)]].sum()) - int(matters[len(tree.share) + row])
    return 0.0


def main_ranges(tree: RangeLikelihoodTree, cut: Cut) -> dict[int, NDArray[np.intp]]:
    """The nodes of a cut that are no slivers, largest first, each with its ranges.

    A sliver's ranges go to the nearest of these nodes, so that together they hold every value.
    """
    shares, matters = _shares(tree), _matters(tree)
    owners = np.array(cut)[Hierarchy(tree.linkage).labels(cut)]
    held = np.flatnonzero(matters[owners] | (not matters[owners].any()))
    owners = owners[held[np.abs(np.arange(len(owners))[:, None] - held).argmin(axis=1)]]
    nodes = sorted(np.unique(owners).tolist(), key=lambda node: -shares[node])
    return {node: np.flatnonzero(owners == node) for node in nodes}


def _matters(tree: RangeLikelihoodTree) -> NDArray[np.bool_]:
    return _shares(tree) >= _SMALLEST * (1 - tree.share.max())


def _shares(tree: RangeLikelihoodTree) -> NDArray[np.float64]:
    shares = list(tree.share)
    for left, right in tree.linkage[:, :2].astype(int):
        shares.append(shares[left] + shares[right])
    return np.array(shares)
