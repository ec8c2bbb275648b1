import pytest

from data_catalog import DataError
from data_catalog.catalog import Catalog

TEXT = """\
version: 1
datasets:
  no:
    title: Zürich, 2 m
    source: runs/*.nc
    lagged: no
  storm: demo:storm
"""


@pytest.fixture
def catalog(tmp_path):
    def write(text, encoding="utf-8", name="catalog.yaml"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "utf-8"),
        (TEXT.replace("\n", " \t\r\n"), "utf-8-sig"),
        (TEXT.replace("\n", "\r"), "utf-16"),
        (TEXT.replace("runs/", "runs\\").replace("Zürich, 2 m", "“Zürich, 2 m”"), "cp1252"),
        (TEXT.replace("lagged: no", "Lagged: FALSE").replace("datasets", "DATASETS"), "utf-8"),
    ],
    ids=["plain", "windows", "utf-16", "word processor", "letter case"],
)
def test_a_catalog_reads_the_same_however_it_was_saved(catalog, tmp_path, text, encoding):
    first, second = Catalog([catalog(text, encoding)]).entries()
    assert (first.name, first.title, first.hints["lagged"]) == ("no", "Zürich, 2 m", False)
    assert first.source == [f"{tmp_path}/runs/*.nc"]
    assert (second.name, second.kind) == ("storm", "tracks")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version: 1\n", "", "line 1: .*'version: 1' is missing"),
        ("version: 1", "version: 2", "line 1: .*version 1, not 2"),
        ("title", "titel", "line 4: .*'titel'. Did you mean title"),
        ("    source: runs/*.nc\n", "", "line 3: no has no source"),
        ("runs/*.nc", "*.nc", "line 5: .*needs quotes"),
        ("runs/*.nc", "https://example.invalid/a.nc", "line 5: only local files"),
        ("runs/*.nc", "", "line 5: source is empty"),
        ("    lagged", "   lagged", "line 6: .*its indent"),
        ("    lagged", "     lagged", "line 6: .*its indent"),
        ("    lagged", "\tlagged", "line 6: .*not tabs"),
        ("lagged: no", "lagged: maybe", "line 6: lagged is true or false"),
        ("lagged: no", "kind: grid", "line 6: kind is one of"),
        ("lagged: no", "lagged: no\n    kind: meshes", "line 6: lagged does not apply"),
        ("storm: demo", "NO: demo", "line 7: NO was already given on line 3"),
        ("demo:storm", "demo:calm", "line 7: .*no such demo"),
        ("demo:storm", "&loop [*loop]", "line 7: source must be one value"),
        (TEXT, "# nothing", "empty"),
        (TEXT, "[" * 2000, "nested too deeply"),
    ],
    ids=lambda value: value[:12].strip(),
)
def test_a_mistake_is_reported_with_its_line(catalog, old, new, cause):
    with pytest.raises(DataError, match=f"catalog.yaml.*{cause}"):
        Catalog([catalog(TEXT.replace(old, new))]).entries()


def test_a_guessed_encoding_is_told(catalog):
    assert "not UTF-8 (line 4)" in Catalog([catalog(TEXT, "cp1252")]).problems[0]


def test_a_glob_picks_up_a_new_run_and_nothing_is_reopened_before(catalog, forecast, tmp_path):
    (tmp_path / "a [b]").mkdir()
    entry = Catalog([catalog(TEXT, name="a [b]/catalog.yaml")]).entries()[0]
    with pytest.raises(DataError, match="no file matches"):
        entry.open()
    forecast("a [b]/runs/1.nc", day=1)
    first = entry.open()
    assert (first.title, first.run) == ("Zürich, 2 m", "2025-01-01T00:00")
    assert entry.open() is first
    forecast("a [b]/runs/2.nc", day=2)
    assert entry.open().run == "2025-01-02T00:00"
    assert entry.open(run=first.run).run == first.run


def test_an_edit_shows_at_once_and_a_bad_edit_keeps_the_last_good_list(catalog):
    listing = Catalog([catalog(TEXT, name="offer")])
    catalog(TEXT + "  real: demo:ecmwf\n", name="offer")
    assert [entry.name for entry in listing.entries()] == ["no", "storm", "real"]
    catalog(TEXT + "  real:\n", name="offer")
    assert len(listing.entries()) == 3
    assert "line 8" in listing.problems[0]
