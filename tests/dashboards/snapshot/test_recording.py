"""On a tab of our own, whose pictures cost a known number of bytes."""

import base64
import json
import zlib

import numpy as np
import param
import pytest
import xarray as xr
from scipy.cluster.hierarchy import ward

from compute.hierarchy import Hierarchy
from dashboards.components.radial_tree.picture import MemberRing, TreePicture
from dashboards.components.radial_tree.view import TreeView
from dashboards.components.scene.picture import Axis, Markers, ScenePicture
from dashboards.components.scene.view import SceneView
from dashboards.snapshot.pool import Pool
from dashboards.snapshot.recording import Recording
from dashboards.state import SharedState, TabState
from dashboards.tab import Layout, Tab
from data_catalog import open_ensemble

TREE = Hierarchy(ward(np.random.default_rng(0).normal(size=(8, 2))))
PICTURE_BYTES = 40_000


class State(TabState):
    node = param.Integer(None, precedence=-1)
    follows_time = param.Boolean(True)
    with_tree = param.Boolean(False)


def noise(state):
    time = state.shared.time if state.follows_time else 0
    points = np.random.default_rng([time, state.node or 99]).random((PICTURE_BYTES // 8, 3))
    axes = [Axis(name, 0, 1) for name in "xyz"]
    return ScenePicture(*axes, (Markers(points),), title=f"{time} {state.node}")


class Noise(Tab):
    def lay_out(self):
        cards = [self.card("scene", SceneView(), noise)]
        if self.state.with_tree:
            tree = TreeView()
            tree.param.watch(lambda event: setattr(self.state, "node", event.new), "hovered")
            picture = TreePicture(TREE, TREE.cut(8), MemberRing(list("abcdefgh")))
            cards.append(self.card("tree", tree, lambda _: picture))
        return Layout([], cards)


@pytest.fixture(scope="module")
def ensemble():
    times = np.datetime64("2025-01-01", "ns") + np.arange(13) * np.timedelta64(6, "h")
    values = (("member", "time", "y", "x"), np.zeros((8, 13, 2, 2)))
    return open_ensemble(xr.Dataset({"t": values}, {"time": times}))


def record(ensemble, pictures, chosen=None, **settings):
    """For each step, the titles of its frames and the nodes of its tree."""
    shared, pool, room = SharedState(ensemble), Pool(), int(pictures * PICTURE_BYTES)
    recording = Recording(Noise(State(shared, **settings)), pool, room)
    steps = recording.record(chosen)["steps"]
    assert shared.time == 6
    assert chosen or pictures < 1 or pool.size(recording.keys) <= room
    blobs = pool.as_text(recording.keys)

    def values(frame):
        return [json.loads(zlib.decompress(base64.b64decode(blobs[key]))) for key in frame]

    def title(frame):
        return next(it["title"] for it in values(frame) if isinstance(it, dict) and "title" in it)

    def drawn(frame):
        trees = [it for it in values(frame) if isinstance(it, str) and '"nodes"' in it]
        return {node["id"] for tree in trees for node in json.loads(tree)["nodes"]}

    return [
        (
            title(it["rest"]),
            {n: title(frame) for n, frame in it["nodes"].items()},
            drawn(it["rest"]),
        )
        for it in steps
    ]


@pytest.mark.parametrize(
    ("pictures", "times"), [(30, range(13)), (6.9, [0, 3, 6, 9, 12]), (2, [6]), (0.1, [6])]
)
def test_as_many_evenly_spaced_steps_are_saved_as_fit(ensemble, pictures, times):
    assert [step[0] for step in record(ensemble, pictures)] == [f"{time} None" for time in times]


def test_chosen_steps_are_saved_even_past_the_size(ensemble):
    assert [step[0] for step in record(ensemble, 1, [1, 2, 9])] == ["1 None", "2 None", "9 None"]


def test_views_that_ignore_time_get_no_slider(ensemble):
    assert len(record(ensemble, 30, follows_time=False)) == 1


@pytest.mark.parametrize(("pictures", "nodes"), [(20, 15), (8, 5)])
def test_every_node_that_is_drawn_has_its_own_frame(ensemble, pictures, nodes):
    ((rest, previews, drawn),) = record(ensemble, pictures, with_tree=True)
    assert rest == "6 None"
    assert previews == {node: f"6 {node}" for node in drawn}
    assert drawn == set(TREE.nodes_down_to(TREE.cut((nodes + 1) // 2)))
