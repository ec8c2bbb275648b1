import os
import pickle
import subprocess
import sys

import numpy as np
import pytest

import data_catalog
from data_catalog import DataError, open_ensemble


@pytest.fixture(params=["grib", "nc", "npy"])
def write(request, grib, forecast, tmp_path):
    """Writes a file whose values depend on a number."""

    def writer(offset):
        path = tmp_path / f"t.{request.param}"
        if request.param == "grib":
            grib.write(path, grib.run(offset=offset))
        elif request.param == "nc":
            (forecast() + offset).to_netcdf(path)
        else:
            np.save(path, forecast().t.values + offset)
        return path

    return writer


def test_public_names():
    assert set(data_catalog.__all__) == {"open_ensemble", "open_tracks", "open_meshes", "DataError"}


@pytest.mark.slow
def test_importing_loads_no_library_of_a_format():
    code = "from data_catalog import open_ensemble; import sys; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "xarray" in loaded
    assert not loaded & {"eccodes", "netCDF4", "h5py", "zarr", "vtkmodules", "pyproj"}


def test_file_folder_glob_and_list_give_the_same(grib, tmp_path):
    folder = tmp_path / "run [00]"
    paths = [grib.write(folder / f"{member}.grib", grib.run([member])) for member in range(3)]
    (folder / ".hidden").write_text("passed over")
    (folder / "0.grib.idx").write_text("passed over")
    (folder / "loop").symlink_to(folder)
    whole = open_ensemble(grib.write(tmp_path / "all", grib.run()))["t"]
    for source in (folder, str(tmp_path / "run*" / "*.grib"), paths[::-1], [folder, paths[0]]):
        ensemble = open_ensemble(source)
        assert ensemble["t"].identical(whole)
        assert ensemble.skipped == ()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        (b"", "empty"),
        (b"just words", "not GRIB, NetCDF"),
        (b"<!DOCTYPE html><html>404", "web page"),
        (b"GRIB", "cut short"),
        (b"CDF\x01", "cut short"),
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "damaged"),
        (b"\x93NUMPY\x01", "damaged"),
        (b"PK\x03\x04", "damaged"),
        (pickle.dumps([1]), "not GRIB, NetCDF"),
    ],
)
def test_bad_file_is_refused_with_its_name_and_the_cause(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "bad.nc").write_bytes(content)
    with pytest.raises(DataError, match=rf"bad\.nc: .*{cause}"):
        open_ensemble(tmp_path / "bad.nc")


def test_sources_that_name_no_data_are_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for source, cause in (
        (tmp_path, "holds no files"),
        (tmp_path / "pipe", "not a regular file"),
        (tmp_path / "*.nc", "no file matches"),
        ([], "No file"),
        ("", "not a file's name"),
        (7, "not int"),
        ("demo:unheard-of", "unheard-of"),
        (f"file://{tmp_path}/f.nc#mode=bytes", "only local files"),
        (f"zip::{tmp_path}/f.zip", "only local files"),
    ):
        with pytest.raises(DataError, match=cause):
            open_ensemble(source)


def test_bad_files_in_a_folder_are_listed_and_the_rest_opens(grib, tmp_path):
    grib.write(tmp_path / "good.grib", grib.run())
    grib.write(tmp_path / "half.grib", [grib.field(7)[:-9]])
    (tmp_path / "README").write_text("words")
    ensemble = open_ensemble(tmp_path)
    assert ensemble["t"].sizes["member"] == 3
    assert [reason.split(":")[0] for reason in ensemble.skipped] == ["half.grib", "README"]


def test_nothing_is_written_beside_the_data(write, tmp_path, monkeypatch):
    monkeypatch.setattr("data_catalog.readers.grib.index.SETTLING_SECONDS", -1)
    path = write(0)
    tmp_path.chmod(0o555)
    before = tmp_path.stat().st_mtime_ns
    open_ensemble(tmp_path)["t"].load()
    assert (list(tmp_path.iterdir()), tmp_path.stat().st_mtime_ns) == ([path], before)


def test_file_that_changed_or_went_is_an_error_and_opens_afresh(write):
    old = open_ensemble(write(0))
    before = old["t"].values
    path = write(1)
    with pytest.raises(DataError, match=rf"{path.name}.*changed since"):
        old["t"].load()
    new = open_ensemble(path)
    assert new.identity == open_ensemble(path).identity != old.identity
    np.testing.assert_array_equal(new["t"], before + 1)
    path.unlink()
    with pytest.raises(DataError, match="gone"):
        new["t"].load()


def test_changing_a_variable_does_not_reach_the_ensemble(forecast):
    dataset = forecast()
    ensemble = open_ensemble(dataset)
    own = ensemble["t"]
    own.attrs["units"] = "none"
    own[0] = -1
    assert ensemble["t"].units == "K"
    np.testing.assert_array_equal(ensemble["t"], forecast().t)
    assert dataset.identical(forecast())
