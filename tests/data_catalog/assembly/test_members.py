import numpy as np
import pytest
import xarray as xr

from data_catalog import DataError, open_ensemble


def corner(variable):
    return variable.values[..., 0, 0].tolist()


def test_control_and_perturbed_in_separate_files_are_one_ensemble(grib, tmp_path):
    grib.write(tmp_path / "a.grib", grib.run([2, 1], typeOfEnsembleForecast=3))
    grib.write(tmp_path / "b.grib", grib.run([0], typeOfEnsembleForecast=1))
    ensemble = open_ensemble(tmp_path)
    assert corner(ensemble["t"]) == [[31000, 31060], [31001, 31061], [31002, 31062]]
    assert ensemble.notes == ensemble.skipped == ()


def test_forecast_without_a_number_is_the_control_of_members_that_lack_one(grib, tmp_path):
    ensemble = open_ensemble(grib.write(tmp_path / "f", grib.run([1, 2, None], [6])))
    assert corner(ensemble["t"]) == [31060, 31061, 31062]
    assert "control" in ensemble.notes[0]


def test_forecast_without_a_number_stands_apart_from_a_whole_ensemble(grib, tmp_path):
    messages = [*grib.run(steps=[6]), grib.field(None, 6, offset=7)]
    ensemble = open_ensemble(grib.write(tmp_path / "f", messages))
    assert corner(ensemble["t"]) == [31060, 31061, 31062]
    assert corner(ensemble["t_deterministic"]) == [31067]


def test_ensemble_mean_is_not_a_member(grib, tmp_path):
    mean = grib.message(5, productDefinitionTemplateNumber=2, derivedForecast=0)
    ensemble = open_ensemble(grib.write(tmp_path / "f", [mean, *grib.run([1, 2], [0])]))
    assert list(ensemble["t"].member) == [1, 2]
    assert corner(ensemble["t_mean"]) == [5]


@pytest.mark.parametrize(
    ("key", "values", "labels"),
    [
        ("centre", (98, 7), ["ecmf 1", "ecmf 2", "kwbc 1", "kwbc 2"]),
        (
            "typeOfEnsembleForecast",
            (2, 3),
            ["negative 1", "negative 2", "positive 1", "positive 2"],
        ),
    ],
)
def test_members_with_one_number_are_told_apart(grib, tmp_path, key, values, labels):
    messages = [
        grib.field(member, offset=offset, **{key: value})
        for member in (2, 1)
        for offset, value in zip((0, 5), values, strict=True)
    ]
    temperature = open_ensemble(grib.write(tmp_path / "f", messages))["t"]
    assert list(temperature.member) == labels
    assert corner(temperature) == [31001, 31002, 31006, 31007]


@pytest.mark.parametrize(
    ("pattern", "labels"),
    [
        ("mem{m}/f{s:03}.grib", ["mem1", "mem2", "mem10"]),
        ("f{s:03}/run_{m}.grib", [1, 2, 10]),
        ("model.t00z.m{m}.f{s:03}", ["m1", "m2", "m10"]),
        ("m{m}f{s:03}.grb2", ["m1", "m2", "m10"]),
        ("case/{m}/out/{s}/wrf", [1, 2, 10]),
    ],
)
def test_members_are_found_in_paths_and_steps_are_not(grib, tmp_path, pattern, labels):
    for member in (1, 2, 10):
        for step in (0, 6):
            path = tmp_path / pattern.format(m=member, s=step)
            grib.write(path, [grib.field(None, step, offset=member)])
    temperature = open_ensemble(tmp_path)["t"]
    assert list(temperature.member) == labels
    assert corner(temperature) == [[31001, 31061], [31002, 31062], [31010, 31070]]


def test_files_that_all_claim_to_be_the_control_are_members(grib, tmp_path):
    for offset, name in enumerate(("cold", "control", "warm")):
        grib.write(tmp_path / f"{name}.grib", grib.run([0], offset=offset))
    temperature = open_ensemble(tmp_path / "*.grib")["t"]
    assert list(temperature.member) == ["control", "cold", "warm"]
    assert corner(temperature[:, 0]) == [31001, 31000, 31002]


def test_pattern_names_members_that_never_meet(grib, tmp_path):
    grib.write(tmp_path / "run_a_0.grib", [grib.field(None, 0)])
    grib.write(tmp_path / "run_b_6.grib", [grib.field(None, 6)])
    assert open_ensemble(tmp_path)["t"].sizes["member"] == 1
    assert list(open_ensemble(tmp_path, member_pattern="run_{member}_*")["t"].member) == ["a", "b"]
    with pytest.raises(DataError, match=r"run_a_0\.grib does not fit"):
        open_ensemble(tmp_path, member_pattern="mem{member}.nc")


def test_copy_of_a_file_adds_no_members(grib, tmp_path):
    for name in ("a.grib", "a copy.grib"):
        grib.write(tmp_path / name, grib.run())
    ensemble = open_ensemble(tmp_path)
    assert ensemble["t"].sizes["member"] == 3
    assert "6 repeated fields" in ensemble.skipped[0]


def test_two_ensembles_with_the_same_numbers_are_pooled_openly(grib, tmp_path):
    grib.write(tmp_path / "new.grib", grib.run([1, 2], [0]))
    grib.write(tmp_path / "old.grib", grib.run([1, 2], [0], offset=5))
    ensemble = open_ensemble(tmp_path)
    assert list(ensemble["t"].member) == ["new 1", "new 2", "old 1", "old 2"]
    assert corner(ensemble["t"]) == [31001, 31002, 31006, 31007]
    assert "pooled" in ensemble.notes[0]


def test_files_that_share_one_step_are_one_member(grib, tmp_path):
    grib.write(tmp_path / "a.grib", grib.run([None], [0, 6]))
    grib.write(tmp_path / "b.grib", grib.run([None], [6, 12]))
    assert corner(open_ensemble(tmp_path)["t"]) == [[31000, 31060, 31120]]


def test_members_joined_into_one_file_without_numbers_keep_their_order(grib, tmp_path):
    messages = [m for offset in (2, 1) for m in grib.run([None], offset=offset)]
    ensemble = open_ensemble(grib.write(tmp_path / "f", messages))
    assert corner(ensemble["t"]) == [[31002, 31062], [31001, 31061]]
    assert "order of the file" in ensemble.notes[0]


def test_member_that_lacks_a_step_is_nan_there_and_reported(grib, tmp_path):
    ensemble = open_ensemble(grib.write(tmp_path / "f", grib.run()[:-1]))
    missing = ensemble["t"].isnull()
    assert missing[2, 1].all()
    assert missing.sum() == 12
    assert ensemble.notes == ("t: member 2 is missing at +6 h, and left out there.",)


def test_netcdf_file_for_each_member_and_variable(forecast, tmp_path):
    dataset = forecast().assign(q=lambda d: d.t + 1000)
    for name in ("t", "q"):
        for member in range(3):
            dataset[[name]].isel(member=member, drop=True).to_netcdf(
                tmp_path / f"{name}_r{member}.nc"
            )
    ensemble = open_ensemble(tmp_path)
    for name in ("t", "q"):
        assert list(ensemble[name].member) == ["r0", "r1", "r2"]
        np.testing.assert_array_equal(ensemble[name], dataset[name])


def test_mask_repeated_in_each_steps_file_makes_no_members(forecast, tmp_path):
    dataset = forecast().isel(member=0, level=0, drop=True)
    dataset["mask"] = xr.ones_like(dataset.t.isel(time=0, drop=True))
    for step in range(2):
        dataset.isel(time=[step]).to_netcdf(tmp_path / f"{step}.nc")
    ensemble = open_ensemble(tmp_path)
    assert (ensemble["t"].shape, ensemble["mask"].shape) == ((1, 2, 3, 4), (1, 3, 4))
