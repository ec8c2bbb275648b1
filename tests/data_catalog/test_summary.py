import json

from data_catalog import open_ensemble
from data_catalog.summary import as_text, summarise


def test_summary_is_json_and_needs_no_values(grib, tmp_path):
    path = grib.write(tmp_path / "f.grib", grib.run(typeOfLevel="isobaricInhPa", level=500)[:-1])
    ensemble = open_ensemble(path)
    path.unlink()
    summary = json.loads(json.dumps(summarise(ensemble), allow_nan=False))
    assert (summary["members"], summary["levels"]) == ([0, 1, 2], [500])
    assert summary["times"] == ["2024-01-31T00:00", "2024-01-31T06:00"]
    assert summary["variables"]["t"]["leads"] == [0, 6]
    assert summary["grid"]["text"] == "3 × 4, latitude-longitude, 40°N to 60°N, 0°E to 30°E"
    text = as_text(summary)
    for part in ("f.grib", "Temperature [K]", "+0 h to +6 h", "500 hPa", "member 2 is missing"):
        assert part in text


def test_names_cannot_steer_the_terminal(forecast):
    assert "\x1b" not in as_text(summarise(open_ensemble(forecast().rename(t="\x1b[2Jt"))))
