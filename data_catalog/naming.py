"""Names for a set of files, and for each of them."""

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


def some(names: Iterable[object], count: int = 6) -> str:
    """The first few of many names, for a message.

    >>> some(range(9), 3)
    '0, 1, 2 and 6 more'
    """
    every = [str(name) for name in names]
    rest = f" and {len(every) - count} more" if len(every) > count else ""
    return ", ".join(every[:count]) + rest


def _root(paths: Sequence[Path]) -> Path:
    return Path(os.path.commonpath([path.absolute().parent for path in paths]))
