import argparse
from datetime import UTC, datetime, timedelta

import pytest

import data_catalog
from dashboards.cli import download as command
from data_catalog import DataError
from data_catalog.download import Request, Server, make_plan, save

RUN = datetime(2025, 1, 31, 12)
MEMBERS = (0, 1, 2)


@pytest.fixture
def fetch(mirror, tmp_path):
    def fetch(model="ifs", retries=0, **choice):
        server = Server(mirror.url, retries=retries, pause=0.001)
        request = Request(model, **{"run": RUN, "steps": (0, 6), "members": MEMBERS} | choice)
        return save(make_plan(request, server), server, tmp_path)

    return fetch


@pytest.fixture
def heights(mirror, grib):
    """Publishes an IFS run, and gives the file that its 500 hPa heights make."""
    for step in (0, 6):
        mirror.ecmwf(RUN, step, "ifs enfo ef", range(4))
    return b"".join(grib(RUN, step, member, "gh", 500) for step in (0, 6) for member in MEMBERS)


def shown(folder):
    return [path.name for path in folder.iterdir() if not path.name.startswith(".")]


def test_only_the_chosen_fields_are_fetched_and_only_once(mirror, fetch, heights, tmp_path):
    assert fetch().read_bytes() == heights
    assert list(tmp_path.iterdir()) == [fetch()]
    assert len(mirror.ranges) == 6


@pytest.mark.parametrize(
    ("model", "folders"),
    [
        ("ifs", {"ifs enfo ef": MEMBERS}),
        ("ifs", {"ifs enfo ef": (1, 2), "ifs oper fc": (0,)}),
        ("aifs", {"aifs-ens enfo pf": (1, 2), "aifs-ens enfo cf": (0,)}),
        ("gefs", {}),
    ],
    ids=["ifs", "ifs with the control apart", "aifs", "gefs"],
)
def test_a_download_opens_as_one_ensemble(mirror, fetch, model, folders):
    for step in (0, 6):
        mirror.gefs(RUN, step, MEMBERS)
        for folder, members in folders.items():
            mirror.ecmwf(RUN, step, folder, members)
    ensemble = data_catalog.open_ensemble(fetch(model, variables=("gh", "MSL"), levels=(500, 850)))
    assert dict(ensemble["gh"].sizes) == {"member": 3, "time": 2, "level": 2, "y": 31, "x": 16}
    assert ensemble["msl"].values[:, :, 0, 0].tolist() == [[1000 + m, 1060 + m] for m in MEMBERS]


def test_the_latest_run_is_the_newest_that_is_out_for_all_members(mirror, fetch):
    today = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0, tzinfo=None)
    runs = [today - timedelta(hours=back) for back in (0, 6, 12)]
    for run in runs:
        mirror.gefs(run, 0, MEMBERS)
        mirror.gefs(run, 6, MEMBERS[:2] if run == today else MEMBERS)
    assert fetch("gefs", run=None).name.startswith(f"gefs-{runs[1]:%Y%m%d%H}-")


def test_passing_faults_are_retried(mirror, fetch, heights):
    mirror.faults = {0: 503, 2: "cut", 3: 429}
    assert fetch(retries=3).read_bytes() == heights
    assert len(mirror.ranges) == 9


def test_a_failed_download_has_no_name_and_resumes(mirror, fetch, heights, tmp_path, monkeypatch):
    monkeypatch.setattr("data_catalog.download.server.CONNECTIONS", 1)
    mirror.faults = {4: 503}
    with pytest.raises(DataError, match="answers 503"):
        fetch()
    assert shown(tmp_path) == []
    (partial,) = tmp_path.glob(".*.part")
    partial.write_bytes(partial.read_bytes()[:-10])  # as if the power had failed
    mirror.faults, mirror.ranges = {}, []
    assert fetch().read_bytes() == heights
    assert len(mirror.ranges) == 3


@pytest.mark.parametrize(
    ("fault", "cause"), [("whole", "does not serve byte ranges"), ("shifted", "no whole GRIB")]
)
def test_wrong_bytes_are_never_saved(mirror, fetch, heights, tmp_path, fault, cause):
    mirror.faults = {1: fault}
    with pytest.raises(DataError, match=cause):
        fetch()
    assert shown(tmp_path) == []


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ({"variables": ("snow",)}, "no variable 'snow', only gh, msl and t"),
        ({"levels": (510,)}, "gh is only at 500 and 850 hPa"),
        ({"steps": (0, 7)}, "no step 7 h of the run 2025-01-31 12"),
        ({"members": (60,)}, "members 0 .* to 50"),
        ({"run": None}, "no ECMWF IFS ensemble run of the last three days"),
    ],
)
def test_what_is_not_published_is_named_before_any_field_is_fetched(
    mirror, fetch, heights, choice, cause
):
    with pytest.raises(DataError, match=cause):
        fetch(**choice)
    assert mirror.ranges == []


def test_a_page_in_place_of_an_index_is_refused(mirror, fetch, heights):
    mirror.files = dict.fromkeys(mirror.files, b"<html>Please log in</html>")
    with pytest.raises(DataError, match=r"\.index: not an index file"):
        fetch()


def test_the_command_saves_a_file_and_tells_what_is_lacking(mirror, heights, tmp_path, capsys):
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    words = ["ifs", "--mirror", mirror.url, "-o", str(tmp_path), "--run", "2025-01-31T12"]
    words += ["--steps", "0-6/6", "--members", "0", "1,2", "--levels", "500", "300"]
    assert command.run(parser.parse_args([*words, "--dry-run"])) == 0
    assert shown(tmp_path) == []
    assert command.run(parser.parse_args(words)) == 0
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [heights]
    assert "6 fields, 0.0 MB\ngh is not published at 300 hPa" in capsys.readouterr().out


@pytest.mark.parametrize("words", ["--run 2025-01-31T07", "--run 2025-02-31", "--steps 12-0"])
def test_the_command_refuses_what_cannot_exist(words, capsys):
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    with pytest.raises(SystemExit):
        parser.parse_args(["ifs", *words.split()])
    assert f"{words.split()[1]!r} is not a" in capsys.readouterr().err
