import numpy as np
import param
import pytest
import xarray as xr

from dashboards.state import SharedState, TabState, Unusable, wording
from dashboards.state.reading import Reading, is_outdated
from data_catalog import open_ensemble, open_tracks


def test_a_forecast_opens_on_500_hpa_height_at_its_middle_time_in_dam(small):
    shared = SharedState(small)
    assert shared.field.title == "Geopotential height, 500 hPa"
    assert (
        shared.field.subtitle
        == "+6 h, valid Sat 1 Mar 2025 06 UTC · run of Sat 1 Mar 2025 00 UTC · 4 members"
    )
    assert shared.text(5520) == "552 dam"
    np.testing.assert_array_equal(shared.field.load(), small["gh"].isel(time=1).sel(level=500))


def test_a_wind_component_does_not_open_first():
    field = ("member", "y", "x"), np.zeros((2, 3, 3))
    ensemble = open_ensemble(xr.Dataset({"u": field, "v": field, "x_ray": field}))
    assert SharedState(ensemble).variable == "x_ray"


def test_the_time_and_the_members_outlive_a_change_of_variable(small):
    shared = SharedState(small)
    shared.param.update(time=2, members_off=("1",), selected=("2",))
    shared.variable = "t2m"
    assert (shared.time, shared.selected, shared.level, shared.text(273.15)) == (
        2,
        ("2",),
        "",
        "0 °C",
    )
    np.testing.assert_array_equal(shared.field.members().values, small["t2m"][[0, 2, 3], 2])


def test_a_chosen_unit_comes_back_with_its_variable(small):
    shared = SharedState(small)
    shared.unit_name = "gpm"
    shared.variable = "t2m"
    shared.variable = "gh"
    assert shared.text(5520) == "5520 gpm"


def test_another_variable_takes_its_own_time_nearest_to_the_one_on_view(shared_data):
    shared = SharedState(open_ensemble(shared_data / "forecasts/ens_storm.grib"))
    valid = shared.timeline.valid[shared.time]
    shared.variable = "fg10_3"
    assert shared.timeline.valid[shared.time] == valid


def test_with_all_members_off_a_view_is_told_so(small):
    shared = SharedState(small)
    shared.members_off = shared.all_members
    with pytest.raises(ValueError, match="switched off"):
        shared.field.load()


def test_tracks_have_members_and_times_but_no_field():
    shared = SharedState(open_tracks("demo:storm"))
    shared.members_off = shared.all_members[:2]
    assert shared.tracks.sizes == {
        "member": len(shared.all_members) - 2,
        "time": len(shared.timeline),
    }
    with pytest.raises(Unusable, match="holds storm tracks, which the Streamlines tab"):
        _ = shared.field


def test_a_reading_is_frozen_and_goes_out_of_date_only_by_what_it_read(small):
    shared = SharedState(small)
    reading = Reading(shared)
    assert reading.series.variable == "gh"
    shared.param.update(time=0, dark=True)
    assert not is_outdated(reading)
    assert reading.field.time == 1
    assert is_outdated(reading)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (wording.number(5520.0), "5520"),
        (wording.number(-0.0), "0"),
        (wording.number(-1.25), "−1.25"),
        (wording.number(3.2e-7), "3.2e−07"),
        (wording.place(350, -33.86), "33.9°S 10°W"),
        (wording.longitude(-180), "180°"),
    ],
)
def test_numbers_and_places_read_as_a_forecaster_writes_them(text, expected):
    assert text == expected


def test_a_setting_comes_back_with_its_variable_and_level_but_not_with_another_dataset(small):
    class State(TabState):
        per_field = ("threshold",)
        threshold = param.Number(None)

    shared = SharedState(small)
    state = State(shared, threshold=5520)
    shared.variable = "t2m"
    assert state.threshold is None
    state.threshold = 280
    shared.variable = "gh"
    assert state.threshold == 5520
    shared.level = "850 hPa"
    assert state.threshold is None
    shared.variable = "t2m"
    assert state.threshold == 280
    shared.use(open_ensemble(xr.Dataset(dict(small))))
    assert state.threshold is None
    shared.variable = "t2m"
    assert state.threshold is None
