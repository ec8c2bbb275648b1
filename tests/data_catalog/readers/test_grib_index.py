import os

import numpy as np
import pytest

from data_catalog import open_ensemble
from data_catalog.readers.grib import index


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The folder of indexes, which here takes even those of files just written."""
    monkeypatch.setenv("ENSEMBLESCOPE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(index, "SETTLING_SECONDS", -1)
    return tmp_path / "cache" / "index"


def test_second_opening_scans_nothing(grib, tmp_path, folder, monkeypatch):
    path = grib.write(tmp_path / "f", grib.run())
    first = open_ensemble(path)["t"]
    monkeypatch.delattr(index, "scan")
    assert open_ensemble(path)["t"].identical(first)


def test_eccodes_describes_one_message_for_all_members_and_steps(grib, tmp_path, monkeypatch):
    asked = []
    ask = index._ask_eccodes
    monkeypatch.setattr(index, "_headers", {})
    monkeypatch.setattr(index, "_ask_eccodes", lambda *field: asked.append(1) or ask(*field))
    field = open_ensemble(grib.write(tmp_path / "f", grib.run(range(1, 6), [6, 0, 300])))["t"]
    assert field.shape[:2] == (5, 3)
    assert (field == 31000 + 10 * (field.lead / np.timedelta64(1, "h")) + field.member).all()
    assert len(asked) == 1


def test_file_rewritten_with_its_old_size_and_date_is_indexed_again(grib, tmp_path, folder):
    path = grib.write(tmp_path / "f", grib.run([1, 2]))
    before, old = path.stat(), open_ensemble(path)
    grib.write(path, grib.run([3, 4]))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size
    new = open_ensemble(path)
    assert list(new["t"].member) == [3, 4]
    assert new.identity != old.identity


def test_file_just_written_gets_no_stored_index(grib, tmp_path, folder, monkeypatch):
    monkeypatch.setattr(index, "SETTLING_SECONDS", 3600)
    open_ensemble(grib.write(tmp_path / "f", grib.run()))
    assert not folder.exists()


def test_damaged_index_is_made_again(grib, tmp_path, folder):
    path = grib.write(tmp_path / "f", grib.run())
    first = open_ensemble(path)["t"]
    (stored,) = folder.iterdir()
    stored.write_bytes(stored.read_bytes().replace(b"60.0", b"70.0"))
    assert open_ensemble(path)["t"].identical(first)


def test_unwritable_cache_does_no_harm(grib, tmp_path, folder):
    folder.parent.write_text("a file in the folder's place")
    assert open_ensemble(grib.write(tmp_path / "f", grib.run()))["t"].shape == (3, 2, 3, 4)


def test_indexes_stay_within_their_bound(grib, tmp_path, folder, monkeypatch):
    monkeypatch.setattr(index, "MAX_BYTES", 6000)
    for number in range(12):
        open_ensemble(grib.write(tmp_path / str(number), grib.run()))
    assert 0 < sum(file.stat().st_size for file in folder.iterdir()) <= 6000
