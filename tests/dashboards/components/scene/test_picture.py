import json
import zlib

import numpy as np
import pytest
from skimage.measure import marching_cubes

from dashboards.components.scene import picture as picture_module
from dashboards.components.scene import shrinking
from dashboards.components.scene.picture import (
    Axis,
    ClassifiedVolume,
    ColourScale,
    Lines,
    Mesh,
    ScenePicture,
    Volume,
)

CUBE = [Axis(name, 0, 10) for name in "xyz"]
GREY = ColourScale(["#888"], 0, 1)
TRIANGLE = np.array([[0.0, 0, 0], [10, 0, 5], [0, 10, 2.5]]), np.array([[0, 1, 2]])


def layers_of(picture):
    return json.loads(picture.description)["layers"]


def unpacked(picture, packed):
    planes = np.frombuffer(zlib.decompress(picture.blobs[packed["blob"]]), np.uint8)
    kind = f"<u{packed['width']}"
    numbers = planes.reshape(packed["width"], -1).T.copy().view(kind).cumsum(dtype=kind)
    if "step" not in packed:
        return numbers
    counts = numbers.reshape(len(packed["low"]), -1).T
    return np.where(counts == 65535, np.nan, packed["low"] + counts * np.array(packed["step"]))


def test_a_mesh_arrives_in_the_unit_cube_with_its_missing_values():
    values = np.array([2.0, np.nan, 7.0])
    picture = ScenePicture(*CUBE, (Mesh(*TRIANGLE, values=values, scale=GREY),))
    (mesh,) = layers_of(picture)
    np.testing.assert_allclose(unpacked(picture, mesh["points"]), TRIANGLE[0] / 10, atol=1e-4)
    np.testing.assert_allclose(unpacked(picture, mesh["values"]).ravel(), values, atol=1e-4)
    assert unpacked(picture, mesh["triangles"]).tolist() == [0, 1, 2]


def test_uneven_descending_levels_land_at_their_height():
    levels = np.array([100.0, 200, 500, 850, 1000])
    pressure = Axis("hPa", 1000, 100, "log")
    heights = np.broadcast_to(pressure.share(levels)[:, None, None], (5, 2, 2))
    picture = ScenePicture(*CUBE[:2], pressure, (Volume(heights, [0, 10], [0, 10], levels, GREY),))
    (volume,) = layers_of(picture)
    column = unpacked(picture, volume["voxels"]).reshape(volume["shape"][::-1])[:, 0, 0]
    np.testing.assert_allclose(column / 255, np.linspace(0, 1, len(column)), atol=0.003)


def test_a_volume_is_cropped_and_shrunk_without_moving(monkeypatch):
    monkeypatch.setattr(shrinking, "MOST_VOXELS", 2000)
    along = np.linspace(0, 10, 61)
    z, y, x = np.meshgrid(along, along, along, indexing="ij")
    blob = np.exp(-((x - 3) ** 2 + (y - 5) ** 2 + (z - 7) ** 2))
    blob[0] = np.nan
    picture = ScenePicture(*CUBE, (Volume(blob, along, along, along, GREY),))
    (volume,) = layers_of(picture)
    voxels = unpacked(picture, volume["voxels"]).reshape(volume["shape"][::-1]).T
    grids = np.meshgrid(
        *map(np.linspace, *np.transpose(volume["box"]), voxels.shape), indexing="ij"
    )
    assert voxels.size <= 2000
    assert np.ptp(volume["box"], axis=1).max() < 0.6
    centre = [np.average(grid, weights=voxels) for grid in grids]
    np.testing.assert_allclose(centre, [0.3, 0.5, 0.7], atol=0.003)


def test_a_clear_voxel_lends_no_colour():
    colours = np.full((2, 2, 2, 4), 255, np.uint8)
    colours[0, ..., 3] = 0
    picture = ScenePicture(*CUBE, (ClassifiedVolume(colours, *[[0, 10]] * 3),))
    voxels = unpacked(picture, layers_of(picture)[0]["voxels"])
    assert voxels.tolist() == [0] * 16 + [255] * 16


def test_layers_with_nothing_to_draw_are_left_out_and_picks_still_name_the_right_one():
    layers = (
        Mesh(np.empty((0, 3)), np.empty((0, 3), int)),
        Lines(np.full((2, 4, 3), np.nan)),
        Volume(np.zeros((2, 2, 2)), *[[0, 1]] * 3, GREY),
        Mesh(*TRIANGLE, key="last"),
    )
    picture = ScenePicture(*CUBE, layers)
    assert len(layers_of(picture)) == 1
    picked = picture.pick(0, 1, [1, 0, 0.5], 0)
    assert (picked.key, picked.vertex, picked.position) == ("last", 1, (10, 0, 5))


def test_a_pick_on_a_thinned_mesh_gives_the_callers_vertex(monkeypatch):
    distance = np.linalg.norm(np.indices((41, 41, 41)) - 20, axis=0)
    vertices, triangles, *_ = marching_cubes(distance, 17.3, spacing=(0.25,) * 3)
    monkeypatch.setattr(picture_module, "MOST_TRIANGLES", len(triangles) // 3)
    picture = ScenePicture(*CUBE, (Mesh(vertices, triangles),))
    (mesh,) = layers_of(picture)
    assert len(triangles) / 8 < len(unpacked(picture, mesh["triangles"])) / 3 < len(triangles) / 3
    shown = unpacked(picture, mesh["points"])[100]
    np.testing.assert_allclose(
        vertices[picture.pick(0, 100, shown, 0).vertex], 10 * shown, atol=1e-3
    )
    assert "simplified" in picture.caption.note


def test_coastlines_reach_across_the_date_line():
    picture = ScenePicture(Axis("", 160, 240, "longitude"), Axis("", 40, 70, "latitude"), CUBE[2])
    east = unpacked(picture, json.loads(picture.description)["floor"]["points"])[:, 0]
    assert np.nanmin(east) < 0.1 < 0.9 < np.nanmax(east)


@pytest.mark.parametrize(
    ("axis", "texts"),
    [
        (Axis("", 1000, 200, "log"), "1000 850 700 500 300 200"),
        (Axis("", 0.1, 0.5), "0.1 0.2 0.3 0.4 0.5"),
        (Axis("", 30, -30, "latitude"), "30°S 15°S 0° 15°N 30°N"),
        (Axis("", 0, 2, ticks=((0, "low"), (2, "high"), (3, "outside"))), "low high"),
    ],
)
def test_ticks_are_round(axis, texts):
    assert [text for _, text in axis.labelled_ticks()] == texts.split()


@pytest.mark.parametrize(
    ("layers", "message"),
    [
        ([Mesh(TRIANGLE[0], np.array([[0, 1, 3]]))], "three indices"),
        ([Mesh(*TRIANGLE, values=np.ones(2), scale=GREY)], "one value a vertex"),
        ([Mesh(*TRIANGLE, pane=1)], "names a pane"),
        ([Lines(np.ones((3, 2)))], "three coordinates"),
        ([Volume(np.ones((2, 2, 3)), [0, 1], [0, 1], [0, 1, 2], GREY)], "in that order"),
        ([Volume(np.ones((3, 2, 2)), [0, 1], [0, 1], [0, 2, 1], GREY)], "steadily"),
        ([Volume(np.ones((2, 2, 2)), *[[0, 1]] * 3, GREY)] * 9, "up to 8"),
    ],
)
def test_what_cannot_be_drawn_is_refused(layers, message):
    with pytest.raises(ValueError, match=message):
        ScenePicture(*CUBE, tuple(layers))
