import gzip

import pytest

from data_catalog import DataError
from data_catalog.text import head_text, read_text

WORDS = "name: Zürich – 47°N\nsecond line\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_reads_the_same_however_it_was_saved(tmp_path, encoding, ending):
    path = tmp_path / "a.txt"
    path.write_bytes(WORDS.replace("\n", ending).encode(encoding))
    assert (read_text(path).content, read_text(path).notes) == (WORDS, ())
    assert head_text(path) == WORDS


def test_a_code_page_is_a_guess_that_is_told_and_can_be_overruled(tmp_path):
    path = tmp_path / "a.txt"
    path.write_bytes(WORDS.encode("cp1252"))
    assert read_text(path).content == WORDS
    assert "Windows-1252" in read_text(path).notes[0]
    path.write_bytes("Zoë ".encode() + "Zoë".encode("cp1252"))
    assert read_text(path).content == "Zoë Zoë"
    path.write_bytes("Москва".encode("cp1251"))
    assert read_text(path, encoding="cp1251").content == "Москва"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (bytes(range(256)), "not a text file"),
        (gzip.compress(WORDS.encode() * 9, mtime=0)[:-12], "truncated"),
        (gzip.compress(b" " * 2**22, mtime=0), "more than 1 MB"),
    ],
    ids=["empty", "binary", "cut", "bomb"],
)
def test_unusable_files_are_named_with_the_cause(tmp_path, content, cause):
    (tmp_path / "a.txt").write_bytes(content)
    with pytest.raises(DataError, match=f"a.txt.*{cause}"):
        read_text(tmp_path / "a.txt", limit=2**20)
