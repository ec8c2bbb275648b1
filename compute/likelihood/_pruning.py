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


def main_nodes(tree: RangeLikelihoodTree, cut: Cut, most: int) -> tuple[int, ...]:
    """The largest nodes of a cut, slivers aside, in the order of their values."""
    share, matters, hierarchy = _shares(tree), _matters(tree), Hierarchy(tree.linkage)
    by_size = sorted(cut, key=lambda node: -share[node])
    main = [node for node in by_size if matters[node]] or by_size
    return tuple(sorted(main[:most], key=lambda node: hierarchy.leaves(node)[0]))


def _matters(tree: RangeLikelihoodTree) -> NDArray[np.bool_]:
    return _shares(tree) >= _SMALLEST * (1 - tree.share.max())


def _shares(tree: RangeLikelihoodTree) -> NDArray[np.float64]:
    shares = list(tree.share)
    for left, right in tree.linkage[:, :2].astype(int):
        shares.append(shares[left] + shares[right])
    return np.array(shares)
