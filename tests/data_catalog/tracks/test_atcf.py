import gzip

import numpy as np
import pytest

from data_catalog import DataError, open_tracks


def row(member, hours, latitude, longitude, rest=" 35, 1004, TS, 34", start=2023102300):
    return f"WP, 18, {start}, 03, {member}, {hours}, {latitude}, {longitude}, {rest}".strip(", ")


@pytest.fixture
def deck(tmp_path):
    def write(*rows, name="deck.dat"):
        (tmp_path / name).write_text("\n".join(rows) + "\n")
        return tmp_path / name

    return write


@pytest.fixture(scope="module")
def otis(shared_data):
    return open_tracks(shared_data / "tracks/aep182023.dat.gz")


@pytest.mark.slow
def test_otis_has_28_starts_of_gefs(otis):
    assert list(otis) == ["OTIS"]
    assert otis.models("OTIS") == ("GEFS",)
    assert len(otis.starts("OTIS")) == 28


def test_otis_has_its_right_values(otis):
    storm = otis.select("Otis", start="2023-10-23T00")
    assert list(storm.member) == ["AC00", *(f"AP{n:02d}" for n in range(1, 31))]
    hours = storm.lead / np.timedelta64(1, "h")
    ends = hours.where(storm.latitude.notnull()).max("time")
    assert (ends.min(), ends.max()) == (84, 192)
    fix = storm.sel(member="AP01", time="2023-10-26T00")
    assert (fix.latitude, fix.longitude, fix.wind, fix.pressure) == (12.8, -99.3, 23, 1005)
    assert "OFCL" in otis.references("OTIS", "2023102300").member


def test_otis_does_not_open_on_the_stubs_of_its_last_start(otis):
    assert otis["OTIS"].start == np.datetime64("2023-10-24T00")
    assert "2023-10-24T00:00" in otis.notes[0]


def test_only_members_are_members_and_the_control_is_first(deck):
    names = ["AP02", "AEMN", "CARQ", "OFCL", "AP01", "RI25", "RI30", "RI35", "AC00", "HWRF"]
    tracks = open_tracks(deck(*(row(name, 0, "100N", "1400E") for name in names)))
    assert list(tracks["WP182023"].member) == ["AC00", "AP01", "AP02"]
    assert "HWRF" in tracks.skipped[0]


def test_a_fix_counts_once_however_many_wind_radii_it_has(deck):
    rows = [row("AP01", 0, "105S", "1400E", f"70, 970, TY, {radius}") for radius in (34, 50, 64)]
    tracks = open_tracks(deck(*rows))
    assert tracks["WP182023"].latitude.values.tolist() == [[-10.5]]
    assert tracks.notes == ()


def test_no_position_is_nan_but_the_equator_is_a_place(deck):
    places = [("0N", "0W"), ("0", "0"), ("0N", "1400E"), ("500N", "0W")]
    rows = [row("AP01", 6 * i, *place) for i, place in enumerate(places)]
    rows += [row("AP02", 6 * i, "10N", "1400E", rest="") for i in range(4)]
    storm = open_tracks(deck(*rows))["WP182023"]
    np.testing.assert_equal(storm.latitude.values, [[np.nan, np.nan, 0, 50], [1, 1, 1, 1]])
    assert storm.wind.sel(member="AP02").isnull().all()


def test_tracks_do_not_jump_at_the_date_line(deck):
    rows = [row("AP01", 0, "100N", "1795E"), row("AP01", 6, "100N", "1790W")]
    rows += [row("AP02", 0, "100N", "1799W"), row("AP02", 6, "100N", "1785E")]
    longitude = open_tracks(deck(*rows))["WP182023"].longitude
    np.testing.assert_allclose(longitude, [[179.5, 181], [180.1, 178.5]])


def test_models_and_starts_are_offered_and_never_mixed(deck):
    members = ["AP01", "AP02", "AP03", "CP01", "CP02", "F000", "F001", "F002"]
    starts = (2023102300, 2023102306)
    path = deck(*(row(name, 0, "100N", "1400E", start=at) for at in starts for name in members))
    tracks = open_tracks(path)
    assert set(tracks.models("WP182023")) == {"GEFS", "Canadian GEPS", "F ensemble"}
    assert tracks.starts("WP182023") == ("2023-10-23T00:00", "2023-10-23T06:00")
    chosen = open_tracks(path, start=2023102300, model="canadian geps")["WP182023"]
    assert list(chosen.member) == ["CP01", "CP02"]
    assert list(chosen.time) == [np.datetime64("2023-10-23T00")]
    with pytest.raises(DataError, match=r"deck.dat.*no start.*2023-10-23 06"):
        open_tracks(path, run="2023-10-25")


def test_two_storms_of_one_name_stay_apart(deck):
    named = "35, 1004" + "," * 18 + "ANA"
    rows = [row("AP01", 0, "100N", "400W", named, start) for start in (2015050800, 2021052200)]
    assert list(open_tracks(deck(*rows))) == ["ANA 2015-05-08", "ANA 2021-05-22"]


def test_a_broken_row_is_left_out_and_named(deck):
    tracks = open_tracks(deck(row("AP01", 0, "100N", "1400E"), row("AP01", 6, "101N", "14", "")))
    assert tracks["WP182023"].sizes["time"] == 1
    assert "line 2" in tracks.skipped[0]


def test_a_deck_without_members_says_what_it_has(deck):
    with pytest.raises(DataError, match=r"deck.dat: no ensemble member.*OFCL.*HWRF"):
        open_tracks(deck(row("OFCL", 0, "100N", "1400E"), row("HWRF", 0, "100N", "1400E")))


def test_gzip_is_known_by_content(deck, tmp_path):
    plain = deck(row("AP01", 0, "100N", "1400E"))
    (tmp_path / "packed").write_bytes(gzip.compress(plain.read_bytes()))
    assert open_tracks(tmp_path / "packed")["WP182023"].identical(open_tracks(plain)["WP182023"])
