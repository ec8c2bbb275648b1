import numpy as np
import pytest

from dashboards.components.scene import view as view_module
from dashboards.components.scene.picture import Axis, Lines, ScenePicture
from dashboards.components.scene.view import SceneView

CUBE = [Axis(name, 0, 1) for name in "xyz"]
FIRST, SECOND = (Lines(points) for points in np.random.default_rng(0).random((2, 9, 3)))


@pytest.fixture
def view():
    view = SceneView()
    view.show(ScenePicture(*CUBE, (FIRST,)))
    return view


def sent_for(view, *layers):
    view.show(ScenePicture(*CUBE, layers))
    return len(view.canvas.packet["blobs"])


def test_only_new_arrays_are_sent(view):
    assert sent_for(view, FIRST, SECOND) == 1
    assert sent_for(view, SECOND) == 0
    assert sent_for(view, Lines(FIRST.points, "red")) == 0


def test_arrays_that_the_browser_was_told_to_forget_are_sent_again(view, monkeypatch):
    monkeypatch.setattr(view_module, "REMEMBERED_BYTES", 0)
    assert [sent_for(view, SECOND), sent_for(view, FIRST)] == [1, 1]


def test_a_browser_that_lacks_an_array_gets_all(view):
    sent_for(view, FIRST, SECOND)
    view.canvas._handle_msg(["missing", view.canvas.packet["serial"]])
    assert view.canvas.packet["blobs"] == view.picture.blobs


def test_every_pick_fires_unless_it_is_late_or_broken(view):
    picks = []
    view.param.watch(lambda event: picks.append(event.new.vertex), "picked")
    good = [0, 4, [0, 0, 0], 0]
    for serial, pick in [(1, good), (1, good), (0, good), (1, [7, *good[1:]]), (1, [0, 1, "a", 0])]:
        view.canvas._handle_msg(["pick", serial, *pick])
    assert picks == [4, 4]
