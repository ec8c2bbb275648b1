import json

import numpy as np
import pytest

from dashboards.cli import main


def test_inspect_lists_the_demo(capsys):
    assert main(["inspect", "demo:ecmwf"]) == 0
    assert "51" in capsys.readouterr().out
    assert main(["inspect", "demo:ecmwf", "demo:storm", "--json"]) == 0
    assert [summary["kind"] for summary in json.loads(capsys.readouterr().out)] == [
        "ensemble",
        "tracks",
    ]


def test_a_member_that_is_stored_without_values_is_named(tmp_path, capsys):
    holed = np.ones((4, 2, 3, 5, 6))
    holed[:, :, :, 0] = np.nan  # land
    emptied = holed.copy()
    emptied[2] = np.nan
    np.savez(tmp_path / "run.npz", sst=holed, salt=emptied)
    assert main(["inspect", str(tmp_path / "run.npz"), "--json"]) == 0
    notes = [note for note in json.loads(capsys.readouterr().out)["notes"] if "value" in note]
    assert notes == ["salt: member 2 is without any value at the last step."]


@pytest.mark.parametrize(
    "content", [None, b"", b"GRIB\x00\x10\x00\x01cut short", b"\x89PNG\r\n\x1a\n" * 9]
)
def test_bad_input_gives_one_message_and_a_failing_status(tmp_path, capsys, content):
    path = tmp_path / "today.grib"
    if content is not None:
        path.write_bytes(content)
    assert main(["inspect", str(path)]) == 1
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert "today.grib" in printed.err
