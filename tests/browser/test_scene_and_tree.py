"""The two shared views on a page of their own, judged by their pixels and their messages."""

import socket
from itertools import permutations

import numpy as np
import panel as pn
import pytest
from PIL import Image
from scipy import ndimage
from scipy.cluster.hierarchy import ward

from compute.hierarchy import Hierarchy
from dashboards.components.radial_tree.picture import DensityRing, MemberRing, TreePicture
from dashboards.components.radial_tree.view import TreeView
from dashboards.components.scene.picture import (
    Axis,
    ColourScale,
    Lines,
    Markers,
    Mesh,
    ScenePicture,
    Volume,
)
from dashboards.components.scene.view import SceneView
from tests.browser.driver import Visitor, free_port
from tests.browser.seeing import centre, scene_pixels

CUBE = [Axis(name, 0, 1) for name in "xyz"]
ALONG = np.linspace(0, 1, 17)
DISTANCE = np.linalg.norm(np.stack(np.meshgrid(ALONG, ALONG, ALONG)) - 0.5, axis=0)
BALL = Volume(1 - 3 * DISTANCE, ALONG, ALONG, ALONG, ColourScale(["#00f", "#00f"], 0, 1, "Blue"))
TREE = Hierarchy(ward(np.array([[0.0], [9], [1], [10], [4], [0.2]])))
MEMBERS = MemberRing(["<b>0</b>", *"12345"])


def wall(y, colour, **options):
    corners = np.array([[0, y, 0], [1, y, 0], [1, y, 1], [0, y, 1]], float)
    return Mesh(corners, np.array([[0, 1, 2], [0, 2, 3]]), colour, **options)


class Stand:
    def __init__(self, page, scene, tree):
        self.page, self.scene, self.tree = page, scene, tree
        self.shown = 0

    def show(self, *layers, axes=CUBE, **options):
        self.shown += 1
        self.scene.show(ScenePicture(*axes, layers, title=f"Scene {self.shown}.", **options))
        self.page.locator(f"canvas[aria-label*='Scene {self.shown}.']").wait_for()
        return self.pixels()

    def pixels(self):
        return scene_pixels(self.page)

    def until(self, holds):
        for _ in range(2400):
            if holds():
                return
            self.page.wait_for_timeout(50)
        pytest.fail("The server never heard of the gesture.")

    def drag(self, start, end):
        mouse = self.page.mouse
        mouse.move(*start)
        mouse.down()
        mouse.move(*end, steps=2)
        mouse.up()
        mouse.move(990, 5)


def mostly(pixels, channel):
    return pixels[..., channel] > np.delete(pixels, channel, -1).max(axis=-1) + 60


def centre_of(mask):
    rows, columns = np.nonzero(mask[:-30])  # above the legend
    return columns.mean(), rows.mean()


@pytest.fixture(scope="module")
def stand(browser):
    scene, tree, port = SceneView(), TreeView(), free_port()
    server = pn.serve(
        lambda: pn.Row(scene, tree, sizing_mode="stretch_both", margin=0),
        port=port,
        address="127.0.0.1",
        websocket_origin=f"127.0.0.1:{port}",
        threaded=True,
        show=False,
        verbose=False,
    )
    visitor = Visitor(browser, (1000, 420))
    try:
        for _ in range(2400):
            try:
                socket.create_connection(("127.0.0.1", port)).close()
                break
            except OSError:
                visitor.page.wait_for_timeout(50)
        visitor.page.goto(f"http://127.0.0.1:{port}")
        visitor.page.locator(".scene").wait_for()
        yield Stand(visitor.page, scene, tree)
    finally:
        visitor.close()
        server.stop()
    assert visitor.problems == []


@pytest.fixture(autouse=True)
def _at_home(stand):
    stand.page.get_by_role("button", name="Reset view").click()


def test_low_pressure_is_drawn_on_top(stand):
    axes = (
        Axis("", -30, 30, "longitude"),
        Axis("", 30, 70, "latitude"),
        Axis("hPa", 1000, 100, "log"),
    )
    high, low = Markers(np.array([[0, 50, 200]]), "#f00"), Markers(np.array([[0, 50, 900]]), "#0f0")
    pixels = stand.show(high, low, axes=axes)
    assert centre_of(mostly(pixels, 0))[1] < centre_of(mostly(pixels, 1))[1] - 30


def test_a_mesh_hides_or_tints_a_volume_only_from_the_front(stand):
    curve = {"opacity": ((0, 1), (1, 1))}
    x, y = map(round, centre_of(mostly(stand.show(BALL, **curve), 2)))

    def red_and_blue(mesh):
        return stand.show(BALL, mesh, **curve)[y, x, ::2]

    for behind in (wall(0.9, "#f00"), wall(0.9, "#f00", opacity=0.5)):
        red, blue = red_and_blue(behind)
        assert red < 40 < 120 < blue
    red, blue = red_and_blue(wall(0.1, "#f00"))
    assert blue < 40 < 120 < red
    assert red_and_blue(wall(0.1, "#f00", opacity=0.5)).min() > 60


def test_rays_that_leap_through_empty_space_meet_a_lone_voxel_in_each_corner(stand):
    values = np.zeros((17, 17, 17))
    values[1::14, 1::14, 1::14] = 1
    specks = Volume(values, ALONG, ALONG, ALONG, ColourScale(["#00f", "#00f"], 0, 1))
    assert ndimage.label(mostly(stand.show(specks, opacity=((0, 0), (0.3, 1), (1, 1))), 2))[1] == 8


def test_a_drag_turns_both_panes_alike_and_reset_undoes_it(stand):
    line = Lines(np.array([[0, 0.5, 0.5], [1, 0.5, 0.5]]), "#f00", 6)
    before = mostly(stand.show(line, panes=("A", "B")), 0)
    stand.drag((100, 200), (230, 230))
    left, right = np.array_split(turned := mostly(stand.pixels(), 0), 2, axis=1)
    assert (turned & before).sum() < 0.5 * before.sum()
    assert (left & right).sum() > 0.9 * left.sum() > 50
    stand.page.get_by_role("button", name="Reset view").click()
    assert (mostly(stand.pixels(), 0) & before).sum() > 0.8 * before.sum()


def test_a_click_picks_the_nearest_vertex_of_the_front_mesh(stand):
    spot = [0.8, 0.3, 0.85]
    place = centre_of(mostly(stand.show(Markers(np.array([spot]), "#f00")), 0))
    stand.show(wall(0.4, "#0f0", key="back"), wall(0.3, "#00f", key="front", label="<i>Wall</i>"))
    stand.page.mouse.click(*place)
    stand.until(lambda: stand.scene.picked)
    assert (stand.scene.picked.key, stand.scene.picked.vertex) == ("front", 2)
    assert stand.scene.picked.position == pytest.approx(spot, abs=0.02)
    stand.page.mouse.move(place[0] + 1, place[1])
    stand.page.get_by_text("<i>Wall</i>").wait_for()


def test_a_flat_opacity_curve_clears_the_volume_but_not_its_slice(stand):
    def blue():
        return mostly(stand.pixels()[:-30, :260], 2).sum()

    stand.show(BALL, opacity=((0, 0), (1, 1)))
    assert blue() > 1000
    stand.page.get_by_role("button", name="Opacity").click()
    x, y = centre(stand.page.locator(".opacity circle").last)
    stand.drag((x, y), (x, y + 85))
    stand.page.get_by_role("button", name="Opacity").click()
    assert blue() == 0
    stand.show(BALL, opacity=((0, 0), (1, 1)), slice=(1, 0.5))
    assert blue() > 2000
    stand.page.get_by_label("Slice", exact=True).select_option("No slice")
    assert blue() == 0


def test_the_saved_image_holds_the_scene(stand):
    stand.show(wall(0.5, "#f00"))
    with stand.page.expect_download() as saving:
        stand.page.get_by_role("button", name="PNG").click()
    assert mostly(np.asarray(Image.open(saving.value.path()).convert("RGB"), int), 0).mean() > 0.1


def test_a_hovered_node_marks_its_members_and_clicks_reach_the_server(stand):
    stand.tree.show(TreePicture(TREE, TREE.cut(3), MEMBERS))
    node = TREE.parent(2)
    knot = stand.page.locator(f"[data-node='{node}']")
    knot.hover()
    stand.until(lambda: stand.tree.hovered == node)
    assert stand.page.locator(".highlight .mark").count() == 3
    assert "<b>0</b>, 2, 5" in stand.page.locator(".tree .tip").inner_text()
    element = knot.element_handle()
    knot.click()
    stand.until(lambda: stand.tree.clicked == node)
    stand.tree.show(TreePicture(TREE, TREE.cut(3), MEMBERS, kept={node: "#00ff00"}))
    stand.page.locator("[aria-selected=true]").wait_for()
    assert element.evaluate("(it) => it.isConnected && it.ariaSelected") == "true"
    stand.page.locator(".badge text").click()
    stand.until(lambda: stand.tree.toggled == node)
    stand.page.mouse.move(0, 0)
    stand.until(lambda: stand.tree.hovered is None)


@pytest.mark.parametrize("order", list(permutations(["tree", "ring", "kept"])), ids="-".join)
def test_a_trees_parts_may_arrive_frames_apart(stand, order):
    larger = Hierarchy(ward(np.arange(9.0)[:, None] ** 2))
    ring = DensityRing(np.arange(10.0), np.ones(9), "mm")
    pictures = [
        TreePicture(TREE, TREE.cut(3), MEMBERS, kept={TREE.parent(2): "#00ff00"}),
        TreePicture(larger, larger.cut(9), ring, kept={larger.parent(8): "#0000ff"}),
    ]
    errors = []
    stand.page.on("pageerror", lambda error: errors.append(error))
    stand.tree.canvas.param.update(tree="", ring="", kept="")
    for picture in (*pictures, pictures[0]):
        for part in order:
            setattr(stand.tree.canvas, part, picture.parts[part])
            stand.page.wait_for_timeout(60)
        [colour] = picture.kept.values()
        stand.page.locator(f".mark[fill='{colour}']").first.wait_for()
    assert errors == []


def test_keys_walk_the_tree_and_ranges_apart_get_an_arc_each(stand):
    node = TREE.parent(1)
    ring = DensityRing(np.arange(7.0), np.ones(6), "mm")
    stand.tree.show(TreePicture(TREE, TREE.cut(2), ring, kept={node: "#ff0000"}))
    stand.page.locator(".mark[fill='#ff0000']").first.wait_for()
    assert (
        stand.page.locator(".mark[fill='#ff0000']").count()
        == stand.page.locator(".tie").count()
        == 2
    )
    items = stand.page.get_by_role("treeitem")
    items.first.focus()
    for key in ("ArrowDown", "ArrowDown", "Enter", "ArrowRight"):
        stand.page.keyboard.press(key)
    last = int(items.last.get_attribute("data-node"))
    stand.until(lambda: stand.tree.clicked == stand.tree.toggled == stand.tree.hovered == last)
