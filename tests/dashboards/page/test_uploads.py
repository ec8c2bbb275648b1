import sys
import tempfile

import pytest

from dashboards.page.uploads import Uploads
from data_catalog import DataError


@pytest.fixture
def uploads(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    uploads = Uploads(1)
    uploads.begin(0)
    yield uploads
    uploads.close()
    assert list(tmp_path.iterdir()) == []


def test_a_name_cannot_choose_the_folder(uploads, tmp_path):
    uploads.append("../../elsewhere*.grib", b"x")
    (file,) = (path for path in tmp_path.rglob("*") if path.is_file())
    assert file.relative_to(tmp_path).parts[1:] == ("1", "elsewhere_.grib")


def test_the_limit_holds_whatever_size_was_announced(uploads):
    uploads.append("a", bytes(2**20))
    with pytest.raises(DataError, match="limited to 1 MB"):
        uploads.append("b", b"x")


@pytest.mark.slow
def test_a_foreign_file_is_named_without_the_servers_path(uploads, tmp_path):
    uploads.append("notes.grib", b"not a forecast")
    with pytest.raises(DataError, match=r"^notes\.grib") as refusal:
        uploads.open()
    assert str(tmp_path) not in str(refusal.value)


def test_a_decoder_that_crashes_takes_only_its_own_process(uploads, tmp_path_factory, monkeypatch):
    crashing = tmp_path_factory.mktemp("programs") / "python"
    crashing.write_text("#!/bin/sh\nkill -ABRT $$\n")
    crashing.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(crashing))
    uploads.append("bad.grib", b"GRIB")
    with pytest.raises(DataError, match=r"^bad\.grib: it is damaged"):
        uploads.open()


def test_a_limit_of_nothing_switches_uploads_off():
    with pytest.raises(DataError, match="switched off"):
        Uploads(0).begin(0)
