import numpy as np
import pytest
from scipy.cluster import hierarchy as scipy_hierarchy

from compute.hierarchy import Hierarchy


@pytest.fixture(params=["ward", "average", "single", "centroid"])
def tree(request):
    points = np.random.default_rng(3).normal(size=(25, 3))
    return Hierarchy(scipy_hierarchy.linkage(points, request.param))


def groups(labels):
    return {frozenset(np.flatnonzero(labels == label)) for label in set(labels)}


def test_nodes_are_scipys(tree):
    _, nodes = scipy_hierarchy.to_tree(np.array(tree.linkage), rd=True)
    for node in nodes:
        assert tree.leaves(node.id).tolist() == sorted(node.pre_order())
        assert (tree.size(node.id), tree.height(node.id)) == (node.count, node.dist)
        children = () if node.is_leaf() else (node.left.id, node.right.id)
        assert tree.children(node.id) == children
        assert all(tree.parent(child) == node.id for child in children)
    assert tree.leaf_order.tolist() == nodes[-1].pre_order()


def test_cut_by_count_is_scipys():
    linkage = scipy_hierarchy.ward(np.random.default_rng(1).normal(size=(25, 3)))
    tree = Hierarchy(linkage)
    for count in range(1, 26):
        expected = scipy_hierarchy.cut_tree(linkage, count).ravel()
        assert groups(tree.labels(tree.cut(count))) == groups(expected)


def test_cut_by_height_is_scipys(tree):
    for height in [0.0, *tree.linkage[:, 2]]:
        expected = scipy_hierarchy.fcluster(np.array(tree.linkage), height, "distance")
        assert groups(tree.labels(tree.cut_at(height))) == groups(expected)


def test_identical_leaves_still_cut_into_the_count_asked_for():
    tree = Hierarchy(scipy_hierarchy.ward(np.zeros((6, 3))))
    assert [len(tree.cut(count)) for count in (1, 4, 6, 99)] == [1, 4, 6, 6]


def test_collapsing_undoes_expanding(tree):
    cut = tree.cut(5)
    node = max(cut)
    wider = tree.toggle(cut, node)
    assert wider == tree.cut(6)
    assert tree.toggle(wider, node) == cut
    assert tree.collapse(wider, tree.root) == (tree.root,)
    assert tree.collapse(cut, tree.children(node)[0]) == cut


def test_nodes_down_to_a_cut_list_parents_first(tree):
    nodes = tree.nodes_down_to(tree.cut(7))
    assert len(nodes) == 13
    assert all(nodes.index(tree.parent(node)) < nodes.index(node) for node in nodes[1:])


def test_a_single_leaf_is_a_tree():
    tree = Hierarchy(np.empty((0, 4)))
    assert tree.cut(3) == tree.cut_at(1.0) == tree.expand((0,), 0) == (0,)
    assert tree.labels((0,)).tolist() == [0]


def test_nodes_that_miss_or_repeat_a_leaf_are_no_cut(tree):
    cut = tree.cut(3)
    assert not any(map(tree.is_cut, [(), cut[1:], (*cut, 0), (999,), (-1,)]))
    with pytest.raises(ValueError, match="every leaf"):
        tree.labels(cut[1:])


@pytest.mark.parametrize(
    "linkage",
    [[[0, 1, 1]], [[0, 0, 1, 2]], [[0, 3, 1, 2], [1, 2, 2, 3]], [[0, 1, np.nan, 2]]],
)
def test_a_broken_linkage_is_refused(linkage):
    with pytest.raises(ValueError, match="linkage matrix"):
        Hierarchy(linkage)
