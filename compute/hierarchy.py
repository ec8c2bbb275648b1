"""A binary tree over a SciPy linkage matrix, and its cuts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Cut = tuple[int, ...]
"""Nodes that hold every leaf once, from left to right."""


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """Nodes are numbered as in SciPy: leaves 0 to n − 1, then one node a merge.

    A linkage with no rows is the tree of a single leaf.

    >>> tree = Hierarchy(np.array([[0, 2, 1.0, 2], [1, 3, 4.0, 3]]))
    >>> tree.cut(2)
    (1, 3)
    >>> tree.leaves(3)
    array([0, 2])
    >>> tree.labels(tree.cut(2))
    array([1, 0, 1])
    """

    linkage: NDArray[np.float64]

    def __post_init__(self) -> None:
        linkage = _checked(self.linkage)
        count = len(linkage) + 1
        pairs = linkage[:, :2].astype(np.intp)
        sizes = np.ones(2 * count - 1, np.intp)
        parents = np.full(2 * count - 1, -1, np.intp)
        # Centroid linkage can merge lower than before; cuts use the highest merge below a node.
        reach = np.zeros(2 * count - 1)
        for node, (left, right) in enumerate(pairs, count):
            sizes[node] = sizes[left] + sizes[right]
            parents[left] = parents[right] = node
            reach[node] = max(linkage[node - count, 2], reach[left], reach[right])
        starts = np.zeros(2 * count - 1, np.intp)
        for node in range(2 * count - 2, count - 1, -1):
            left, right = pairs[node - count]
            starts[left], starts[right] = starts[node], starts[node] + sizes[left]
        object.__setattr__(self, "linkage", linkage)
        object.__setattr__(self, "_layout", _Layout(sizes, parents, starts, reach))

    @property
    def _nodes(self) -> _Layout:
        return self.__dict__["_layout"]

    @property
    def leaf_count(self) -> int:
        return len(self.linkage) + 1

    @property
    def root(self) -> int:
        return 2 * len(self.linkage)

    @property
    def leaf_order(self) -> NDArray[np.intp]:
        """The leaves from left to right, as a dendrogram draws them."""
        return np.argsort(self._nodes.starts[: self.leaf_count])

    def children(self, node: int) -> tuple[int, ...]:
        """The two nodes that `node` joins; none for a leaf."""
        if self._known(node) < self.leaf_count:
            return ()
        left, right = self.linkage[node - self.leaf_count, :2]
        return int(left), int(right)

    def parent(self, node: int) -> int | None:
        return None if node == self.root else int(self._nodes.parents[self._known(node)])

    def height(self, node: int) -> float:
        """The distance between the node's children; 0 for a leaf."""
        row = self._known(node) - self.leaf_count
        return float(self.linkage[row, 2]) if row >= 0 else 0.0

    def size(self, node: int) -> int:
        """How many leaves the node holds."""
        return int(self._nodes.sizes[self._known(node)])

    def leaves(self, node: int) -> NDArray[np.intp]:
        """The leaves that the node holds, ascending."""
        offsets = self._nodes.starts[: self.leaf_count] - self._nodes.starts[self._known(node)]
        return np.flatnonzero((offsets >= 0) & (offsets < self.size(node)))

    def contains(self, node: int, other: int) -> bool:
        """Whether `other` is `node` or lies below it."""
        offset = self._nodes.starts[self._known(other)] - self._nodes.starts[self._known(node)]
        return bool(offset >= 0 and offset + self.size(other) <= self.size(node))

    def cut(self, count: int) -> Cut:
        """Exactly `count` nodes, or every leaf if there are fewer: the last merges undone."""
        if count < 1:
            raise ValueError(f"A tree is cut into at least one group, not {count}.")
        return self._cut_where(np.arange(self.root + 1) <= self.root - count + 1)

    def cut_at(self, height: float) -> Cut:
        """The largest nodes in which no merge is higher than `height`."""
        return self._cut_where(self._nodes.reach <= height)

    def expand(self, cut: Cut, node: int) -> Cut:
        """The cut with `node` replaced by its children; unchanged for a leaf or another node."""
        parts = self.children(node) or (node,)
        return tuple(part for one in cut for part in (parts if one == node else (one,)))

    def collapse(self, cut: Cut, node: int) -> Cut:
        """The cut with all below `node` replaced by it; unchanged if `node` is under the cut."""
        return tuple(dict.fromkeys(node if self.contains(node, one) else one for one in cut))

    def toggle(self, cut: Cut, node: int) -> Cut:
        """Expand a node of the cut, or collapse one above it."""
        return self.expand(cut, node) if node in cut else self.collapse(cut, node)

    def nodes_down_to(self, cut: Cut) -> tuple[int, ...]:
        """The nodes of the cut and all above them: each before its children, left before right."""
        ends, found, waiting = set(cut), [], [self.root]
        while waiting:
            found.append(node := waiting.pop())
            if node not in ends:
                waiting.extend(reversed(self.children(node)))
        return tuple(found)

    def is_cut(self, nodes: Cut) -> bool:
        """Whether the nodes hold every leaf exactly once: those from a link may not."""
        if not nodes or not all(0 <= node <= self.root for node in nodes):
            return False
        held = np.sort(np.concatenate([self.leaves(node) for node in nodes]))
        return np.array_equal(held, np.arange(self.leaf_count))

    def labels(self, cut: Cut) -> NDArray[np.intp]:
        """For each leaf, the position in `cut` of the node that holds it."""
        if not self.is_cut(cut):
            raise ValueError(f"The nodes {cut} do not hold every leaf of the tree once.")
        labels = np.empty(self.leaf_count, np.intp)
        for label, node in enumerate(cut):
            labels[self.leaves(node)] = label
        return labels

    def _cut_where(self, whole: NDArray[np.bool_]) -> Cut:
        """The highest nodes that stay whole; a leaf always does."""
        whole = whole | (self._nodes.sizes == 1)
        parents = self._nodes.parents
        nodes = np.flatnonzero(whole & ((parents < 0) | ~whole[parents]))
        return tuple(nodes[np.argsort(self._nodes.starts[nodes])].tolist())

    def _known(self, node: int) -> int:
        if not 0 <= node <= self.root:
            raise ValueError(f"The tree has the nodes 0 to {self.root}, and no node {node}.")
        return node


@dataclass(frozen=True)
class _Layout:
    """For each node: its leaves' count, its parent, its place from the left, its highest merge."""

    sizes: NDArray[np.intp]
    parents: NDArray[np.intp]
    starts: NDArray[np.intp]
    reach: NDArray[np.float64]


def _checked(matrix: ArrayLike) -> NDArray[np.float64]:
    linkage = np.array(matrix, dtype=float)
    if linkage.size == 0:
        linkage = linkage.reshape(0, 4)
    if linkage.ndim != 2 or linkage.shape[1] != 4:
        raise ValueError(f"A linkage matrix has four columns, but this is {linkage.shape}.")
    merges, pairs = len(linkage), linkage[:, :2]
    once = np.array_equal(np.sort(pairs, axis=None), np.arange(2 * merges))
    if not once or np.any(pairs.max(axis=1, initial=0) > merges + np.arange(merges)):
        raise ValueError("A linkage matrix merges each node once, after the node is formed.")
    if not np.isfinite(linkage[:, 2]).all():
        raise ValueError("The heights of a linkage matrix must be finite.")
    linkage.flags.writeable = False
    return linkage
