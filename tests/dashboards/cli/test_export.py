import json
import os

import numpy as np
import pytest
import xarray as xr

from dashboards.cli import main
from dashboards.cli._views import chosen_steps
from dashboards.state.timeline import Timeline

pytestmark = pytest.mark.slow

LEADS = np.array([0, 12, 24, 36], "m8[h]").astype("m8[ns]")


def write_run(path, start):
    """Heights that rise northwards, so that a contour is a parallel that moves with the lead."""
    latitude, start = np.arange(40.0, 51), np.datetime64(start, "ns")
    values = 100 * latitude[:, None] + np.zeros((3, 4, 11, 6)) + 100 * np.arange(4)[:, None, None]
    values += np.array([0, 10, 20])[:, None, None, None]
    coordinates = {"time": start, "step": LEADS, "latitude": latitude, "longitude": np.arange(6.0)}
    field = (("number", "step", "latitude", "longitude"), values, {"units": "m"})
    xr.Dataset({"h": field}, coordinates).to_netcdf(path)


@pytest.fixture
def export(tmp_path, capsys):
    write_run(tmp_path / "run.nc", "2025-01-02")

    def run(output, *options):
        status = main(["export", str(tmp_path / "run.nc"), "-o", str(tmp_path / output), *options])
        return status, capsys.readouterr().err

    return run


def test_a_link_to_an_earlier_run_gives_the_same_view_of_the_new_one(export, tmp_path):
    link = "https://portal.example/app?run=2025-01-01T00:00&time=24h&spreading.isovalues=4750&selected=1"
    status, errors = export("map.geojson", "--link", link, "--strict")
    assert (status, "belong to another run" in errors) == (0, True)
    saved = json.loads((tmp_path / "map.geojson").read_text())
    assert "2 Jan 2025" in saved["subtitle"]
    contours = [it for it in saved["features"] if "member" in it["properties"]]
    north = [it["geometry"]["coordinates"][0][0][1] for it in contours]
    assert north == pytest.approx([45.5, 45.4, 45.3], abs=0.01)


@pytest.mark.parametrize(
    ("output", "options", "message"),
    [
        ("old.html", ["--link", "variable=rain", "--strict"], "variable=rain"),
        ("old.html", ["--link", "a link"], "holds no settings"),
        ("old.html", ["--steps", "99h"], "0h, 12h, 24h, 36h"),
        ("old.html", ["--tab", "streamlines", "--link", "v=1"], "Streamlines: "),
        ("old.png", ["--tab", "spreading,scenarios"], "one tab's map"),
        ("old.pdf", [], "must end in"),
    ],
)
def test_a_failed_export_says_why_and_leaves_the_earlier_file(
    export, tmp_path, output, options, message
):
    (tmp_path / output).write_text("earlier")
    status, errors = export(output, *options)
    assert (status, errors.count("\n")) == (1, 1)
    assert message in errors
    assert (tmp_path / output).read_text() == "earlier"


def test_among_several_datasets_none_stands_in_for_a_mistyped_one(tmp_path, capsys):
    command = ["export", "demo:storm", "demo:ecmwf", "-o", str(tmp_path / "map.geojson")]
    assert main([*command, "--link", "dataset=demo:ecwmf"]) == 1
    assert "no dataset 'demo:ecwmf'" in capsys.readouterr().err
    assert main([*command, "--link", "dataset=demo:ecwmf", "--dataset", "demo:ecmwf"]) == 0
    assert "500 hPa" in json.loads((tmp_path / "map.geojson").read_text())["title"]


def test_a_full_disk_leaves_the_earlier_file_and_no_draft(export, tmp_path, monkeypatch):
    def fail(_descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "old.geojson").write_text("earlier")
    monkeypatch.setattr(os, "fsync", fail)
    status, errors = export("old.geojson")
    assert (status, "No space left" in errors) == (1, True)
    assert (tmp_path / "old.geojson").read_text() == "earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["old.geojson", "run.nc"]


@pytest.mark.parametrize(
    ("text", "steps"),
    [("36h,+12h", [1, 3]), ("12..36", [1, 2, 3]), ("all", [0, 1, 2, 3]), ("0h,24h..0h", [0, 1, 2])],
)
def test_steps_are_leads_or_spans_of_them(text, steps):
    assert chosen_steps(text, Timeline(np.datetime64("2025-01-01") + LEADS, LEADS)) == steps
