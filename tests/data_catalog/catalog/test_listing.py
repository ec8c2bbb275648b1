from pathlib import Path

import pytest

from data_catalog import DataError
from data_catalog.catalog import Catalog
from data_catalog.demos import DEMOS

TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"


def groups(*sources):
    return [[Path(part).stem for part in entry.source] for entry in Catalog(sources).entries()]


def test_no_source_means_the_demos_with_the_real_forecast_first():
    names = [entry.name for entry in Catalog().entries()]
    assert (names[0], len(names)) == ("demo:ecmwf", len(DEMOS))


def test_member_files_from_a_shell_glob_are_one_dataset(forecast):
    (entry,) = Catalog([forecast(f"gefs_member_{n:02d}.nc", [n]) for n in range(4)]).entries()
    assert (entry.title, entry.open()["t"].sizes["member"]) == ("gefs_member", 4)


def test_control_members_variables_and_runs_are_parts_of_one_dataset(forecast):
    assert groups(forecast("control.nc", [0]), forecast("rest.nc", [1, 2])) == [["control", "rest"]]
    assert groups(forecast("t.nc"), forecast("u.nc", variable="u")) == [["t", "u"]]
    assert groups(forecast("run1.nc"), forecast("run2.nc", day=2)) == [["run1", "run2"]]


def test_rival_and_unrelated_ensembles_stay_apart(forecast):
    assert groups(forecast("try1.nc"), forecast("try2.nc")) == [["try1"], ["try2"]]
    assert groups(forecast("old.nc"), forecast("new.nc", day=9)) == [["old"], ["new"]]
    assert len(groups(forecast("small.nc", [0]), forecast("wide.nc", [1], columns=9))) == 2


def test_a_folder_gives_a_dataset_of_each_kind(forecast, tmp_path):
    forecast("case/fields.nc")
    (tmp_path / "case/storm.csv").write_text("time,lat,lon\n2025-01-01,10,20\n")
    (tmp_path / "case/front.obj").write_text(TRIANGLE)
    entries = Catalog([tmp_path / "case"]).entries()
    assert [entry.name for entry in entries] == ["case", "case-tracks", "case-meshes"]
    assert [type(entry.open()).__name__ for entry in entries] == ["Ensemble", "Tracks", "Meshes"]


def test_mesh_files_are_members(tmp_path):
    for name in ("calm", "wild"):
        (tmp_path / f"{name}.obj").write_text(TRIANGLE)
    assert groups(tmp_path / "calm.obj", tmp_path / "wild.obj") == [["calm", "wild"]]


def test_bad_files_fail_alone_and_only_when_opened(forecast, tmp_path):
    (tmp_path / "junk.grib").write_text("junk")
    sources = [tmp_path / "gone.nc", forecast("good.nc"), tmp_path / "junk.grib"]
    gone, good, junk = Catalog(sources).entries()
    assert "t" in good.open()
    for entry in (gone, junk):
        with pytest.raises(DataError, match=entry.name):
            entry.open()


def test_names_are_unique_and_a_name_is_never_a_path(forecast):
    listing = Catalog([forecast("a/ens.nc"), forecast("b/ens.nc")])
    assert [entry.name for entry in listing.entries()] == ["ens", "ens-2"]
    assert listing.find("ENS-2").source[0].endswith("b/ens.nc")
    with pytest.raises(DataError, match="no dataset"):
        listing.find(forecast("private.nc"))


@pytest.mark.slow
def test_real_members_join_and_real_forecasts_do_not(shared_data):
    assert len(groups(*sorted(shared_data.glob("forecasts/wrf/*")))) == 1
    assert len(groups(*sorted(shared_data.glob("formats/climate-models/*")))) == 1
    assert len(groups(*sorted(shared_data.glob("forecasts/*")))) == 6
