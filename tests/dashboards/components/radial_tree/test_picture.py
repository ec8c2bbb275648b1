import json

import numpy as np
import pytest
from scipy.cluster.hierarchy import average, ward

from compute.hierarchy import Hierarchy
from dashboards.components.radial_tree.layout import places, value_ticks
from dashboards.components.radial_tree.picture import DensityRing, MemberRing, TreePicture

TREE = Hierarchy(ward(np.random.default_rng(0).normal(size=(30, 2))))
MEMBERS = MemberRing([str(member) for member in range(30)])


@pytest.mark.parametrize("count", [2, 7, 30])
def test_branches_lead_outwards_and_do_not_cross(count):
    cut = TREE.cut(count)
    placed = places(TREE, cut)
    round_the_ring = sorted(cut, key=lambda node: placed[node][1])
    np.testing.assert_allclose(np.diff([placed[node][1] for node in round_the_ring]), 1 / count)
    assert [placed[node][0] for node in cut] == pytest.approx([1] * count)
    for node in set(placed) - {TREE.root}:
        assert placed[node][0] > placed[TREE.parent(node)][0]
        slots = [slot for slot, end in enumerate(round_the_ring) if TREE.contains(node, end)]
        assert slots == list(range(slots[0], slots[-1] + 1))


def test_a_node_of_ranges_apart_owns_several_arcs():
    tree = Hierarchy(average(np.array([[0.0], [0], [5], [5], [0]])))
    picture = TreePicture(tree, tree.cut(2), DensityRing(np.arange(6) / 10, np.ones(5), "mm"))
    nodes = {node["label"]: node["runs"] for node in json.loads(picture.parts["tree"])["nodes"]}
    assert nodes["0 to 0.2, 0.4 to 0.5 mm"] == [[0, 2], [4, 5]]


def test_keeping_a_node_changes_no_other_part():
    before = TreePicture(TREE, TREE.cut(5), MEMBERS).parts
    after = TreePicture(TREE, TREE.cut(5), MEMBERS, kept={3: "red", TREE.root: "blue"}).parts
    assert [name for name in before if before[name] != after[name]] == ["kept"]
    assert [kept["colour"] for kept in json.loads(after["kept"])] == ["blue", "red"]


@pytest.mark.parametrize("edges", [np.linspace(-3.3, 41, 257), np.geomspace(0.01, 300, 65)])
def test_ticks_stand_at_their_values(edges):
    angles, values = np.transpose(value_ticks(edges))
    assert 5 <= len(values) <= 15
    np.testing.assert_allclose(
        np.interp(angles, np.linspace(0, 1, len(edges)), edges), values, atol=1e-9
    )
    assert all(float(f"{value:.2g}") == pytest.approx(value) for value in values)


def test_a_tree_of_one_member_has_a_picture():
    picture = TreePicture(Hierarchy(np.empty((0, 4))), (0,), MemberRing(["control"]))
    assert json.loads(picture.parts["tree"])["nodes"][0]["label"] == "Member control"


def test_a_ring_or_a_cut_of_another_tree_is_refused():
    with pytest.raises(ValueError, match="2 parts for 30 leaves"):
        TreePicture(TREE, TREE.cut(2), MemberRing(["a", "b"]))
    with pytest.raises(ValueError, match="every leaf"):
        TreePicture(TREE, (0, 1), MEMBERS)
