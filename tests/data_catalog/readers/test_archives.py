import bz2
import gc
import gzip
import lzma
import tempfile
import zipfile

import numpy as np
import pytest

from data_catalog import DataError, limits, open_ensemble


@pytest.fixture
def scratch(tmp_path_factory, monkeypatch):
    """The folder that archives are unpacked in."""
    folder = tmp_path_factory.mktemp("scratch")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.mark.parametrize("library", [gzip, bz2, lzma])
def test_compressed_file_opens_and_leaves_nothing_behind(grib, tmp_path, scratch, library):
    path = grib.write(tmp_path / "f.z", [library.compress(b"".join(grib.run()))])
    field = open_ensemble(path)["t"]
    gc.collect()
    assert list(field[:, 1, 0, 0]) == [31060, 31061, 31062]
    del field
    gc.collect()
    assert not list(scratch.iterdir())


def test_zip_is_read_like_a_folder_and_writes_only_in_its_own(forecast, tmp_path, scratch):
    with zipfile.ZipFile(tmp_path / "f.zip", "w") as archive:
        for member in range(3):
            forecast().isel(member=member, drop=True).to_netcdf(tmp_path / "own.nc")
            archive.write(tmp_path / "own.nc", f"m{member}/data.nc")
        archive.writestr("../../escaped", "text")
        archive.writestr(f"{tmp_path}/absolute", "text")
    ensemble = open_ensemble(tmp_path / "f.zip")
    assert list(ensemble["t"].member) == ["m0", "m1", "m2"]
    np.testing.assert_array_equal(ensemble["t"], forecast().t)
    assert not list(scratch.parent.rglob("escaped"))
    assert not (tmp_path / "absolute").exists()


def test_archive_that_expands_without_end_is_refused(grib, tmp_path, scratch):
    path = grib.write(tmp_path / "f.gz", [gzip.compress(bytes(2**22))] * 20)
    with pytest.raises(DataError, match="200 times its size"):
        open_ensemble(path)
    assert not list(scratch.iterdir())


def test_compressed_array_past_the_limit_is_refused(tmp_path, monkeypatch):
    np.savez_compressed(tmp_path / "f.npz", f=np.zeros((9, 9, 9)))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(DataError, match="past the limit"):
        open_ensemble(tmp_path / "f.npz")


def test_nested_and_cut_archives_are_refused(grib, tmp_path):
    packed = gzip.compress(b"".join(grib.run()))
    for content, cause in (
        (gzip.compress(packed), "within an archive"),
        (packed[:-20], "cut short"),
    ):
        with pytest.raises(DataError, match=cause):
            open_ensemble(grib.write(tmp_path / "f.gz", [content]))
