import numpy as np
import pytest

from compute.grid import Box
from compute.likelihood import range_likelihood_tree
from dashboards.state.links import tab_from_query, tab_to_query
from dashboards.tabs.ranges.choice import MOST_SHOWN
from dashboards.tabs.ranges.sample import leaves_of, members_of
from tests.compute.likelihood import plain
from tests.dashboards.tabs.ranges.opening import state_of

IN_TIME = ("member", "time", "latitude", "longitude")


@pytest.fixture
def waves():
    return plain.smooth_field((6, 20, 24), 12)


@pytest.fixture
def state(waves):
    return state_of(waves, IN_TIME)


def held(groups):
    return sorted(np.concatenate([leaves_of(group) for group in groups]))


def test_a_lower_threshold_leaves_more_ranges(state):
    heights = state.choice.tree.linkage[:, 2]
    for count in (2, 7):
        state.threshold = heights[-count]
        assert len(state.choice.cut) == count
        assert held(state.choice.groups) == list(range(256))


def test_a_click_lets_a_node_go_and_another_takes_it_back(state):
    before = state.choice
    node = next(iter(before.main))
    state.keep(before, node)
    assert set(before.groups) - set(state.choice.groups) == {before.group_of(node)}
    state.keep(state.choice, node)
    assert state.choice.groups == before.groups


def test_opening_a_chosen_node_chooses_its_parts_and_closing_undoes_it(state):
    before = state.choice
    node = next(iter(before.main))
    state.toggle(before, node)
    assert len(state.choice.groups) == len(before.groups) + 1
    assert held(state.choice.groups) == list(range(256))
    state.toggle(state.choice, node)
    assert (state.choice.cut, state.choice.groups) == (before.cut, before.groups)


def test_no_more_than_the_most_ranges_are_chosen(state):
    for node in range(20):
        state.keep(state.choice, node)
    assert len(state.choice.groups) == MOST_SHOWN


def test_a_brush_and_its_ranges_keep_their_values_at_another_time(state):
    def inner_edges(choice):
        return choice.tree.edges[[group[0][0] for group in choice.groups[1:]]]

    before, brush = state.choice, ((0, 1), (0, 1), (0.5, 0.9), (0, 1), (0, 1))
    state.set_brush(before, brush)
    state.shared.time += 1
    after = state.choice
    assert after.tree.edges[1] != before.tree.edges[1]
    np.testing.assert_allclose(
        inner_edges(after), inner_edges(before), atol=after.tree.partition.width
    )
    assert state.brush_on(after) == brush


def test_a_brush_stays_on_its_range_when_another_is_dropped(state):
    state.set_brush(state.choice, ((0, 1), (0, 1), (0.5, 0.9), (0, 1), (0, 1)))
    state.drop(state.choice, 0)
    assert state.brush_on(state.choice) == ((0, 1), (0.5, 0.9), (0, 1), (0, 1))


def test_a_link_restores_the_pruning_the_ranges_and_the_brush(state, waves):
    state.threshold = state.choice.tree.linkage[-3, 2]
    state.toggle(state.choice, next(iter(state.choice.main)))
    state.set_brush(state.choice, ((0.25, 1), *state.brush_on(state.choice)[1:]))
    other = state_of(waves, IN_TIME)
    assert tab_from_query("ranges", other, tab_to_query("ranges", state)) == []
    assert (other.choice.cut, other.choice.groups) == (state.choice.cut, state.choice.groups)
    assert other.brush_on(other.choice) == state.brush_on(state.choice)


def test_a_link_that_fits_no_tree_does_no_harm(state):
    query = {
        "ranges.cut": "3,9999",
        "ranges.kept": "0,5,1;1,2;2,0,1e300",
        "ranges.brush": "7,0,1;2,1,0.5",
    }
    tab_from_query("ranges", state, query)
    assert state.brush_on(state.choice) == ((0.5, 1),)
    assert state.choice.hierarchy.is_cut(state.choice.cut)


def test_the_tree_follows_the_region_and_the_selection(state, waves):
    state.shared.region = Box(1, 5, 41.9, 42.1)
    state.shared.param.update(selected=("1", "2", "3", "7"), members_off=("7",))
    expected = range_likelihood_tree(waves[1:4, state.shared.time, 4:5, 2:11])
    np.testing.assert_allclose(state.choice.tree.divergence, expected.divergence, atol=1e-4)
    assert state.title("classes").endswith(": classes, 3 selected members")
    state.only_selected = False
    assert state.title("classes").endswith(": classes")
    assert len(members_of(state.sample)) == 11


@pytest.mark.parametrize(("time", "steps"), [(3, [2, 3, 4]), (0, [0, 1, 2]), (5, [3, 4, 5])])
def test_a_window_holds_the_times_of_the_selected_member(state, waves, time, steps):
    state.param.update(over="time", window=3)
    state.shared.param.update(time=time, selected=("4",))
    np.testing.assert_array_equal(members_of(state.sample).values, waves[4, steps])
    assert "3 times of member 4" in state.sample.subtitle


def test_a_lone_run_is_taken_over_time(waves):
    np.testing.assert_array_equal(members_of(state_of(waves[:1], IN_TIME).sample).values, waves[0])
