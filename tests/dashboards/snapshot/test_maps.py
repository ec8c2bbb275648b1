import io
import json

import numpy as np
import pytest
import xarray as xr
from matplotlib.path import Path
from PIL import Image

from dashboards.components.caption.picture import Key
from dashboards.components.map.picture import Band, Lines, MapPicture, Marks
from dashboards.snapshot import map_geojson, map_png
from dashboards.state import SharedState
from data_catalog import open_ensemble

LATITUDE, LONGITUDE = np.arange(-40.0, 41), np.arange(140.0, 221)


def shared_of(**coordinates):
    values = (("member", *coordinates), np.zeros((2, 81, 81)))
    return SharedState(open_ensemble(xr.Dataset({"t": values}, coordinates)))


@pytest.fixture(scope="module")
def shared():
    return shared_of(latitude=LATITUDE, longitude=LONGITUDE)


def ring(shared, east):
    """A band from 10° to 20° round a point of the equator."""
    distance = np.hypot(LONGITUDE - east, LATITUDE[:, None])
    return Band(
        shared.field.grid, distance - 10, "#ff0000", upper=20 - distance, opacity=1, label="Lobe"
    )


def features(shared, *layers):
    return json.loads(map_geojson(MapPicture(shared.field.grid, layers), shared))["features"]


def signed_area(points):
    x, y = np.transpose(points)
    return (x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


@pytest.mark.parametrize(("east", "rings"), [(159.0, None), (180.0, [1, 1]), (199.9, None)])
def test_a_band_keeps_its_area_on_and_beside_the_date_line(shared, east, rings):
    (feature,) = features(shared, ring(shared, east))
    polygons = feature["geometry"]["coordinates"]
    assert rings is None or list(map(len, polygons)) == rings
    assert all(part[0] == part[-1] for polygon in polygons for part in polygon)
    assert np.abs(np.vstack([part for polygon in polygons for part in polygon])[:, 0]).max() <= 180
    area = sum(signed_area(part) for polygon in polygons for part in polygon)
    assert area == pytest.approx(np.pi * (20**2 - 10**2), rel=0.01)


def test_a_hole_follows_its_outer_ring_the_other_way_round(shared):
    (feature,) = features(shared, ring(shared, 159.5))
    ((outer, hole),) = feature["geometry"]["coordinates"]
    assert signed_area(hole) < 0 < signed_area(outer)
    assert Path(hole).contains_point((159.5, 0))


def test_lines_name_their_members_and_break_at_gaps_and_the_date_line(shared):
    path = np.array([[170, 0], [190, 10], [np.nan] * 2, [200, 0], [210, 0], [np.nan] * 2, [0, 0]])
    lines = Lines([path, np.empty((0, 2))], "#123456", members=["7", "8"], label="552 dam")
    line, mark = features(shared, lines, Marks([(200, 5)]))
    assert line["properties"] == {"label": "552 dam", "member": "7", "stroke": "#123456"}
    assert line["geometry"]["coordinates"] == [
        [[170, 0], [180, 5]],
        [[-180, 5], [-170, 10]],
        [[-160, 0], [-150, 0]],
    ]
    assert mark["geometry"] == {"type": "Point", "coordinates": [-160, 5]}


def test_geojson_refuses_what_it_cannot_hold(shared):
    with pytest.raises(ValueError, match="no contours"):
        features(shared)
    with pytest.raises(ValueError, match="longitudes and latitudes"):
        features(shared_of(y=np.arange(81.0), x=np.arange(81.0)), Lines([np.eye(2)]))


@pytest.mark.slow
def test_the_image_shows_a_band_round_and_with_its_hole_whatever_the_titles_say(shared):
    texts = {"title": r"$\broken{$", "keys": (Key(r"_$\also{$", "#00ff00"),)}
    picture = MapPicture(shared.field.grid, [ring(shared, 180)], **texts)
    pixels = np.asarray(Image.open(io.BytesIO(map_png(picture, shared))).convert("RGB"))
    rows, columns = np.nonzero((pixels[:-130] == (255, 0, 0)).all(axis=-1))
    assert np.ptp(rows) == pytest.approx(np.ptp(columns), abs=3)
    assert len(rows) / np.ptp(rows) ** 2 == pytest.approx(np.pi / 4 * 0.75, rel=0.05)
    assert (pixels == (0, 255, 0)).all(axis=-1).any()
