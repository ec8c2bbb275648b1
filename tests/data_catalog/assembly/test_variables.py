import numpy as np
import pytest

from data_catalog import open_ensemble


def corner(variable):
    return variable.values[..., 0, 0].tolist()


@pytest.fixture
def rain(grib, tmp_path):
    """Opens accumulations over the given hours, each worth 100 × its beginning + its end."""

    def opened(*periods):
        messages = [
            grib.message(
                100 * a + b, number=1, stepType="accum", paramId=228228, stepRange=f"{a}-{b}"
            )
            for a, b in periods
        ]
        ensemble = open_ensemble(grib.write(tmp_path / "f", messages))
        assert ensemble.skipped == ()
        return {name: corner(variable)[0] for name, variable in ensemble.items()}

    return opened


def test_temperature_at_2_m_and_wind_at_10_m_both_open(grib, tmp_path):
    messages = [m for name in ("2t", "10u", "10v") for m in grib.run(shortName=name)]
    ensemble = open_ensemble(grib.write(tmp_path / "f", messages))
    heights = {name: variable.level.item() for name, variable in ensemble.items()}
    assert heights == {"t2m": 2, "u10": 10, "v10": 10, "wind_speed_10m": 10}


def test_level_type_is_added_only_where_names_collide(grib, tmp_path):
    messages = [
        grib.field(0, typeOfLevel="isobaricInhPa", level=500),
        grib.field(0, typeOfLevel="isobaricInhPa", level=850, offset=1),
        grib.field(0, typeOfLevel="hybrid", level=9, offset=2),
        grib.field(0, shortName="msl", offset=3),
    ]
    ensemble = open_ensemble(grib.write(tmp_path / "f", messages))
    assert {name: corner(variable)[0] for name, variable in ensemble.items()} == {
        "t_isobaricInhPa": [31000, 31001],
        "t_hybrid": 31002,
        "msl": 31003,
    }
    assert "level" not in ensemble["msl"].coords


def test_interleaved_accumulations_are_told_apart(rain):
    assert rain((0, 3), (0, 6), (6, 9), (6, 12)) == {"tp_3h": [3, 609], "tp_6h": [6, 612]}


def test_two_accumulations_that_end_together_are_both_kept(rain):
    assert rain((0, 3), (3, 6), (0, 6)) == {"tp_3h": [3, 306], "tp_6h": 6}


def test_accumulation_from_the_start_is_one_variable_with_its_change(rain):
    assert rain((0, 0), (0, 6), (0, 18)) == {"tp": [0, 6, 18], "tp_change": [6, 12]}


def test_totals_beside_buckets(rain):
    assert rain((0, 6), (0, 6), (6, 12), (0, 12), (12, 18), (0, 18)) == {
        "tp_total": [6, 12, 18],
        "tp_6h": [6, 612, 1218],
        "tp_total_change": [6, 6],
    }


def test_layers_that_share_a_bound_are_both_kept(grib, tmp_path):
    def layer(top, bottom):
        return grib.message(
            top + bottom,
            typeOfLevel="heightAboveGroundLayer",
            scaleFactorOfFirstFixedSurface=0,
            scaledValueOfFirstFixedSurface=top,
            scaleFactorOfSecondFixedSurface=0,
            scaledValueOfSecondFixedSurface=bottom,
        )

    ensemble = open_ensemble(grib.write(tmp_path / "f", [layer(0, 1000), layer(0, 3000)]))
    assert {n: corner(v) for n, v in ensemble.items()} == {"t_0-1000": [1000], "t_0-3000": [3000]}


def test_unknown_parameters_are_not_merged(grib, tmp_path):
    messages = [grib.message(n, parameterCategory=190, parameterNumber=n) for n in (150, 151)]
    assert list(open_ensemble(grib.write(tmp_path / "f", messages))) == [
        "param_0_190_150",
        "param_0_190_151",
    ]


def test_files_in_different_units_are_not_mixed(forecast, tmp_path):
    for member, units in enumerate(("K", "K", "degC")):
        own = forecast().isel(member=[member])
        own.t.attrs["units"] = units
        own.to_netcdf(tmp_path / f"{member}.nc")
    ensemble = open_ensemble(tmp_path)
    assert {name: list(own.member) for name, own in ensemble.items()} == {
        "t_K": [0, 1],
        "t_degC": [2],
    }


def test_mid_month_dates_of_two_calendars_meet(forecast, tmp_path):
    for calendar, days in (("standard", [15.5, 45]), ("360_day", [15, 45])):
        own = forecast().isel(member=0, drop=True)
        own["time"] = "time", days, {"units": "days since 2001-01-01", "calendar": calendar}
        own.to_netcdf(tmp_path / f"{calendar}.nc")
    temperature = open_ensemble(tmp_path)["t"]
    assert temperature.shape[:2] == (2, 2)
    assert np.isfinite(temperature.values).all()
