import gzip
import json

import pytest

from data_catalog import DataError
from data_catalog.sources import kinds_in, open_source
from data_catalog.summary import as_text, summarise

DECK = b"AL, 13, 2023090700, 03, AP01,  12, 150N,  474W\n"
TRIANGLE = b"v 0 0 0\nv 1 0 0\nv 0 2 -3\nf 1 2 3\n"


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (DECK, "tracks"),
        (gzip.compress(DECK, mtime=0), "tracks"),
        (b"time;lat;lon\n", "tracks"),
        (TRIANGLE, "meshes"),
        (b"# vtk DataFile Version 3.0\na\nASCII\nDATASET POLYDATA\n", "meshes"),
        (b"# vtk DataFile Version 3.0\na\nASCII\nDATASET STRUCTURED_POINTS\n", "ensemble"),
        (gzip.compress(b"GRIB\0\0\0\2" + bytes(99), mtime=0), "ensemble"),
    ],
    ids=["deck", "packed deck", "table", "obj", "vtk surface", "vtk image", "packed grib"],
)
def test_content_tells_the_kind(tmp_path, content, kind):
    (tmp_path / "data.bin").write_bytes(content)
    assert kinds_in(tmp_path / "data.bin") == [kind]


def test_a_table_without_positions_is_told_what_it_lacks(tmp_path):
    (tmp_path / "a.txt").write_text("time,x,y\n1,2,3\n")
    with pytest.raises(DataError, match=r"a.txt.*latitude and longitude"):
        open_source(tmp_path / "a.txt")


def test_a_hint_for_another_kind_is_refused():
    with pytest.raises(DataError, match="member_dim does not apply to tracks"):
        open_source("demo:storm", member_dim="run", crs=None)


def test_every_kind_has_a_summary_that_json_can_hold(tmp_path):
    (tmp_path / "deck").write_bytes(DECK + DECK.replace(b"0700", b"0706") + b"junk\n")
    (tmp_path / "mesh").write_bytes(TRIANGLE)
    tracks, meshes, fields = (
        json.loads(json.dumps(summarise(open_source(source))))
        for source in (tmp_path / "deck", tmp_path / "mesh", "demo:simulated")
    )
    assert tracks["storms"]["AL132023"]["leads"] == [12]
    assert "GEFS has 2 starts" in as_text(tracks)
    assert "Skipped\n  - deck, line 3" in as_text(tracks)
    assert meshes["bounds"] == [[0, 1], [0, 2], [-3, 0]]
    assert "z -3 to 0" in as_text(meshes)
    assert (fields["kind"], len(fields["members"])) == ("ensemble", 50)
