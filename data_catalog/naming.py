"""Names in messages and headings: for a set of files, for each of them, and many in a row."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path


def stem_of(path: Path) -> str:
    """A file's name without its extension, and without ".gz"."""
    return Path(path.name.removesuffix(".gz")).stem


def title_for(paths: Sequence[Path]) -> str:
    """The name of a lone file, or of the folder that holds several."""
    if len(paths) == 1:
        return stem_of(paths[0])
    return _root(paths).name or stem_of(paths[0])


def labels_for(paths: Sequence[Path]) -> list[str]:
    """The shortest of name, folder and path that tells the files apart.

    >>> labels_for([Path("/runs/a/jet.ply"), Path("/runs/b/jet.ply")])
    ['a', 'b']
    """
    for labels in ([stem_of(path) for path in paths], [path.parent.name for path in paths]):
        if len(set(labels)) == len(paths):
            return labels
    return [path.absolute().relative_to(_root(paths)).as_posix() for path in paths]


def listed(items: Iterable[object], most: int = 6) -> str:
    """Items for a sentence.

    >>> listed("abc"), listed(range(9), most=3)
    ('a, b and c', '0, 1, 2 and 6 more')
    """
    texts = [str(item) for item in items]
    if len(texts) > most + 1:
        texts[most:] = [f"{len(texts) - most} more"]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def _root(paths: Sequence[Path]) -> Path:
    return Path(os.path.commonpath([path.absolute().parent for path in paths]))
