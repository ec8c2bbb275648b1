import datetime as dt

import numpy as np
import pytest

from data_catalog import DataError, open_ensemble


def corner(variable):
    return variable.values[..., 0, 0].tolist()


@pytest.fixture
def two_runs(grib, tmp_path):
    return grib.write(tmp_path / "f", grib.run(steps=(0, 24), day=30) + grib.run(steps=(0, 24)))


def test_newest_of_several_full_runs_opens_and_says_so(two_runs):
    ensemble = open_ensemble(two_runs)
    assert ensemble.runs == ("2024-01-30T00:00", "2024-01-31T00:00")
    assert ensemble.run == ensemble.runs[1]
    assert corner(ensemble["t"][0]) == [31000, 31240]
    assert "2 runs" in ensemble.notes[0]


@pytest.mark.parametrize(
    "run",
    [
        "2024-01-30",
        "2024013000",
        20240130,
        dt.datetime(2024, 1, 30),
        np.datetime64("2024-01-30", "ns"),
    ],
)
def test_run_may_be_named_in_any_spelling(two_runs, run):
    ensemble = open_ensemble(two_runs, run=run)
    assert corner(ensemble["t"][0]) == [30000, 30240]
    assert ensemble.identity != open_ensemble(two_runs).identity


@pytest.mark.parametrize("run", ["2023-01-01", "2024-01", "soon"])
def test_unknown_run_is_refused_with_those_there_are(two_runs, run):
    with pytest.raises(DataError, match="2024-01-31T00:00 and 2024-01-30T00:00"):
        open_ensemble(two_runs, run=run)


def test_run_that_is_still_arriving_is_offered_but_not_opened(grib, tmp_path):
    messages = grib.run(steps=(6, 12), day=30) + grib.run(steps=[6])
    ensemble = open_ensemble(grib.write(tmp_path / "f", messages))
    assert (len(ensemble.runs), ensemble.run) == (2, "2024-01-30T00:00")
    assert "fewer fields: 2024-01-31" in ensemble.notes[0]


def test_runs_whose_times_do_not_overlap_are_not_joined(grib, tmp_path):
    ensemble = open_ensemble(grib.write(tmp_path / "f", grib.run(day=20) + grib.run()))
    assert corner(ensemble["t"][0]) == [31000, 31060]


@pytest.mark.parametrize("steps", [(0,), (6,), (0, 24)])
@pytest.mark.parametrize(("member", "day"), [(1, 29), (1, 31), (None, 31)])
def test_stray_message_from_another_start_is_left_out(grib, tmp_path, steps, member, day):
    messages = [*grib.run(steps=steps, day=30), grib.field(member, steps[0], day=day)]
    ensemble = open_ensemble(grib.write(tmp_path / "f", messages))
    assert ensemble.runs == ("2024-01-30T00:00",)
    assert ensemble["t"].size == 3 * len(steps) * 12
    assert (ensemble["t"].values // 1000 == 30).all()
    assert "stray" in ensemble.notes[0]


def test_starts_with_different_members_are_one_lagged_ensemble(grib, tmp_path):
    messages = grib.run([0, 1], (6, 12)) + grib.run([2, 3], (30, 36), day=30)
    ensemble = open_ensemble(grib.write(tmp_path / "f", messages))
    temperature = ensemble["t"]
    assert corner(temperature[:, 0]) == [31060, 31061, 30302, 30303]
    assert list(temperature.lead) == [np.timedelta64(6, "h"), np.timedelta64(12, "h")]
    assert list(temperature.member_start.dt.day) == [31, 31, 30, 30]
    assert "lagged" in ensemble.notes[0]


def test_single_forecasts_for_the_same_times_are_members_newest_first(grib, tmp_path):
    for day in (29, 30, 31):
        lead = 24 * (31 - day)
        grib.write(tmp_path / f"{day}.grib", grib.run([None], (lead, lead + 6), day=day))
    temperature = open_ensemble(tmp_path)["t"]
    assert [label[:10] for label in temperature.member.values] == [
        f"2024-01-{d}" for d in (31, 30, 29)
    ]
    assert corner(temperature[:, 0]) == [31000, 30240, 29480]
    assert open_ensemble(tmp_path, lagged=False)["t"].sizes["member"] == 1


def test_hint_makes_full_runs_one_lagged_ensemble(two_runs):
    shared = open_ensemble(two_runs, lagged=True)["t"].sel(time="2024-01-31")
    assert corner(shared) == [31000, 31001, 31002, 30240, 30241, 30242]


def test_starts_without_leads_are_a_series(grib, tmp_path):
    ensemble = open_ensemble(
        grib.write(tmp_path / "f", grib.run(steps=[0], day=30) + grib.run(steps=[0]))
    )
    assert corner(ensemble["t"][0]) == [30000, 31000]
    assert ensemble.run is None


def test_overlapping_ensembles_that_state_no_start_are_not_mixed(forecast, tmp_path):
    older = forecast()
    newer = (older + 1000).assign_coords(time=older.time + np.timedelta64(6, "h"))
    newer.t.attrs = older.t.attrs
    older.to_netcdf(tmp_path / "a.nc")
    newer.to_netcdf(tmp_path / "b.nc")
    ensemble = open_ensemble(tmp_path)
    assert len(ensemble.runs) == 2
    np.testing.assert_array_equal(ensemble["t"], newer.t)
