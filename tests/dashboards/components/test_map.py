import numpy as np
import pyproj
import pytest

from compute.contours import contour_places
from compute.grid import Box, Grid
from dashboards import colours
from dashboards.components.map import frame as frames
from dashboards.components.map.picture import Band, Lines, MapPicture, Shading, Tint, round_steps
from dashboards.components.map.projection import Projection
from dashboards.components.map.window import Window


def globe(step=2.0):
    grid = Grid(np.arange(0, 360, step), np.arange(90, -90.01, -step), on_globe=True)
    longitude, latitude = grid.places
    return grid, latitude + 10 * np.cos(np.radians(3 * longitude))


def frame_of(picture, projection="plate", screen=None, selected=()):
    projection = Projection.of(picture, projection)
    window = Window.at_home(projection, projection.home(picture))
    window = window.seeing(*screen, 600) if screen else window
    return frames.map_frame(picture, window, colours.LIGHT, selected, None), window


@pytest.mark.parametrize(
    ("projection", "screen"), [("plate", None), ("plate", (120, 240, 10, 70)), ("north", None)]
)
def test_a_contour_round_the_globe_has_no_seam_and_no_line_across_the_map(projection, screen):
    grid, values = globe()
    frame, window = frame_of(
        MapPicture(grid, [Lines([contour_places(values, grid, 45)])]), projection, screen
    )
    x, y = frame["lines"]["xs"][0], frame["lines"]["ys"][0]
    # Points all along each drawn segment: those of a line across the map would leave the contour.
    share = np.linspace(0, 1, 60)[:, None]
    longitude, latitude = window.projection.inverse(
        *(part[:-1] + share * np.diff(part) for part in (x, y))
    )
    assert np.nanmax(np.abs(latitude + 10 * np.cos(np.radians(3 * longitude)) - 45)) < 0.2
    drawn = np.sort(longitude[np.isfinite(longitude)])
    assert np.diff(drawn).max() < 1
    assert np.ptp(drawn) >= (120 if screen else 359)


@pytest.mark.parametrize(("kind", "pole"), [("north", 90), ("south", -90)])
def test_the_polar_projections_are_stereographic(kind, pole):
    places = np.array([[10, 0.6 * pole], [-120, 0.2 * pole]])
    expected = np.column_stack(pyproj.Proj(proj="stere", lat_0=pole, lon_0=30, R=0.5)(*places.T))
    projection = Projection(kind, 30)
    np.testing.assert_allclose(projection.forward(places), expected, atol=1e-9)
    assert projection.place(*expected[1]) == pytest.approx(places[1])


def test_a_rectangle_round_the_pole_is_a_box_of_all_longitudes():
    box = Projection("north").box(-0.1, 0.1, -0.1, 0.1)
    assert (box.width, box.north) == (360, 90)
    assert box.south == pytest.approx(90 - 2 * np.degrees(np.arctan(0.1 * 2**0.5)))


def test_a_rectangle_past_the_date_line_is_a_box_across_it():
    assert Projection("plate").box(-190, -170, 0, 10) == Box(170, 190, 0, 10)


def test_each_pixel_of_the_shading_holds_the_value_at_its_place():
    grid, values = globe()
    frame, _ = frame_of(
        MapPicture(grid, [Shading(grid, values, colours.VIRIDIS, -100, 100)]),
        screen=(-60, 60, 0, 60),
    )
    row = {name: column[0] for name, column in frame["shading"].items()}
    height, width = row["image"].shape
    x = row["x"] + (np.arange(width) + 0.5) * row["dw"] / width
    y = row["y"] + (np.arange(height)[:, None] + 0.5) * row["dh"] / height
    shown = row["low"] + (row["image"] + 0.5) * row["step"]
    np.testing.assert_allclose(shown, y + 10 * np.cos(np.radians(3 * x)), atol=0.55 * row["step"])


def test_a_band_thinner_than_a_cell_keeps_its_area():
    grid = Grid.of_shape(11, 11)
    y = grid.places[1]
    frame, _ = frame_of(MapPicture(grid, [Band(grid, y - 4.2, "#000000", upper=4.8 - y)]))
    x, y = frame["areas"]["xs"][0].astype(float), frame["areas"]["ys"][0].astype(float)
    assert abs(np.dot(x, np.roll(y, 1)) - np.dot(y, np.roll(x, 1))) / 2 == pytest.approx(
        6, rel=0.02
    )


def test_what_is_sent_depends_on_the_screen_and_not_on_the_grid():
    def sent(step):
        grid, values = globe(step)
        layers = [
            Shading(grid, values, colours.VIRIDIS, -100, 100),
            Lines([contour_places(values, grid, 45)]),
        ]
        frame, _ = frame_of(MapPicture(grid, layers))
        return np.array([frame["shading"]["image"][0].size, len(frame["lines"]["xs"][0])])

    assert (sent(0.1) < 1.3 * sent(0.25)).all()


def test_the_selection_stands_out_and_each_line_names_its_member():
    lines = Lines(
        [np.array([[0, 0], [5, 5]])] * 2, opacity=0.6, members=["a", "b"], hover="552 dam"
    )
    frame, _ = frame_of(MapPicture(Grid.of_shape(6, 6), [lines]), selected={"b"})
    assert frame["lines"]["hover"] == ["Member a · 552 dam", "Member b · 552 dam"]
    assert frame["lines"]["opacity"][1] > 4 * frame["lines"]["opacity"][0]


@pytest.mark.slow
def test_crowded_lines_become_a_density_that_is_strongest_where_they_agree(monkeypatch):
    monkeypatch.setattr(frames, "MOST_POINTS", 10)
    paths = [np.array([[0, 2], [10, 2]])] * 11 + [np.array([[0, 7], [10, 7]])]
    frame, _ = frame_of(MapPicture(Grid.of_shape(11, 11), [Lines(paths, "#ff0000")]))
    assert frame["lines"]["xs"] == []
    opacity = frame["raster"]["image"][0][:, 100] >> 24
    assert np.flatnonzero(opacity) / len(opacity) == pytest.approx([0.2, 0.7], abs=0.01)
    assert opacity[opacity > 0].tolist() == [255, 76]


@pytest.mark.parametrize(("low", "high"), [(0, 9.3), (5243, 5987), (-0.013, 0.02), (3, 3), (0, 0)])
def test_round_steps_cover_their_range(low, high):
    first, last, count = round_steps(low, high)
    assert first <= low <= high <= last
    assert 2 <= count <= 12


def test_in_the_dark_the_coast_has_a_dark_edge_over_tints():
    grid, values = globe()
    picture = MapPicture(grid, [Tint(grid, np.ones_like(values), "#ffee99")])
    light, window = frame_of(picture)
    dark = frames.map_frame(picture, window, colours.DARK, (), None)["geography"]
    assert list(dark["colour"][-2:]) == [colours.DARK.surface, colours.DARK.coast]
    assert dark["width"][-2] > dark["width"][-1]
    assert len(light["geography"]["colour"]) == len(dark["colour"]) - 1
