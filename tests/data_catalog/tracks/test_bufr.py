import eccodes
import numpy as np
import pytest

from data_catalog import DataError, open_tracks


@pytest.fixture(scope="module")
def september(shared_data):
    return open_tracks(shared_data / "tracks/ecmwf_20230907.bufr")


def position(storm, member, hours):
    fix = storm.sel(member=member, time=storm.start + np.timedelta64(hours, "h"))
    return float(fix.latitude), float(fix.longitude)


@pytest.mark.slow
def test_named_storms_come_first_among_44(september):
    assert len(september) == 44
    assert list(september)[:4] == ["JOVA", "LEE", "YUN-YEUNG", "70W"]


@pytest.mark.slow
def test_lee_has_its_right_values(september):
    lee = september["LEE"]
    assert list(lee.member) == [51, *range(1, 51)]
    assert list(september.references("LEE").member) == ["HRES"]
    assert lee.lead[-1] == np.timedelta64(240, "h")
    assert position(lee, 1, 0) == (15.0, -47.4)
    assert position(lee, 1, 72) == (20.7, -58.5)


def test_intensity_is_in_knots_and_hectopascals(september):
    fix = september["JOVA"].sel(member=1).isel(time=0)
    assert fix.pressure == 986
    assert float(fix.wind) == pytest.approx(24.7 * 3600 / 1852)


def test_a_system_of_few_members_knows_the_size_of_the_ensemble(september):
    assert list(september["79W"].member) == [12, 33]
    assert september["79W"].attrs["ensemble_size"] == 51


def test_members_without_a_forecast_type_are_members(shared_data):
    tracks = open_tracks(shared_data / "tracks/tropical_cyclone.bufr")
    assert len(tracks) == 3
    assert list(tracks["IN-FA"].member) == [51, *range(1, 51)]
    assert position(tracks["IN-FA"], 1, 72) == (9.4, 143.4)


def message(compressed):
    """Two members, with the place of the strongest wind after each centre."""
    handle = eccodes.codes_bufr_new_from_samples("BUFR4")
    eccodes.codes_set(handle, "numberOfSubsets", 2)
    eccodes.codes_set(handle, "compressedData", int(compressed))
    step = [4024, 8005, 301023, 10051, 8005, 301023, 11012]
    descriptors = [1033, 1025, 1091, 1092, 301011, 301012, *step]
    eccodes.codes_set_array(handle, "unexpandedDescriptors", descriptors)
    shared = {"centre": 98, "year": 2024, "month": 1, "day": 2, "hour": 12, "minute": 0}
    values = {f"#1#{key}": [value] * 2 for key, value in shared.items()} | {
        "#1#stormIdentifier": ["01S"] * 2,
        "#1#ensembleMemberNumber": [1, 2],
        "#1#ensembleForecastType": [4, 4],
        "#1#timePeriod": [6, 6],
        "#1#meteorologicalAttributeSignificance": [1, 1],
        "#1#latitude": [-10.5, -11.5],
        "#1#longitude": [80.0, 81.0],
        "#2#meteorologicalAttributeSignificance": [3, 3],
        "#2#latitude": [-20.0, -20.0],
        "#2#longitude": [90.0, 90.0],
    }
    for key, pair in values.items():
        _, rank, name = key.split("#")
        if compressed and name != "stormIdentifier":
            eccodes.codes_set_array(handle, key, pair)
        else:
            stride = sum(other.endswith(f"#{name}") for other in values)
            for subset in range(1 if compressed else 2):
                eccodes.codes_set(handle, f"#{int(rank) + subset * stride}#{name}", pair[subset])
    eccodes.codes_set(handle, "pack", 1)
    content = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return content


@pytest.mark.parametrize("compressed", [True, False])
def test_the_centre_is_read_from_compressed_and_plain_subsets(tmp_path, compressed):
    (tmp_path / "a.bin").write_bytes(b"JSXX01 ECMF\r\n" + message(compressed))
    storm = open_tracks(tmp_path / "a.bin")["01S"]
    assert [position(storm, member, 6) for member in (1, 2)] == [(-10.5, 80), (-11.5, 81)]


def test_a_truncated_file_is_refused(tmp_path):
    (tmp_path / "cut.bufr").write_bytes(message(True) + message(True)[:-9])
    with pytest.raises(DataError, match=r"cut.bufr: truncated"):
        open_tracks(tmp_path / "cut.bufr")


def test_observations_are_not_tracks(tmp_path):
    handle = eccodes.codes_bufr_new_from_samples("BUFR4")
    (tmp_path / "synop.bufr").write_bytes(eccodes.codes_get_message(handle))
    eccodes.codes_release(handle)
    with pytest.raises(DataError, match=r"synop.bufr.*no cyclone tracks"):
        open_tracks(tmp_path / "synop.bufr")
