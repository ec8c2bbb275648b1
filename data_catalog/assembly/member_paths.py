"""Members named by their files or folders."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from ..errors import DataError
from .fields import Label

_SUFFIX = re.compile(r"(\.(gri?b[12]?|gb2|nc4?|cdf|h5|zarr|np[yz]|vt[ik]|gz|bz2|xz))+$", re.I)
# From coarse to fine; the last also parts `m01f006`.
_WORDS = (r"[^/_. ]+", r"[^/_. -]+", r"[^\W\d_]+\d*|\d+")
_MOST_WORDS = 3


def labels_by_difference(paths: Sequence[Path], rivals: Collection[Sequence[int]]) -> list[Label]:
    """The part of each path that names its member.

    Each of `rivals` lists files that hold the same field, and so must be different members. Of the
    parts of the paths that tell all rivals apart, the one that makes the fewest members wins,
    which leaves out steps and variables.

    >>> names = ["m1_f00.nc", "m1_f06.nc", "m2_f00.nc", "m2_f06.nc"]
    >>> labels_by_difference([Path("/data", name) for name in names], [(0, 2), (1, 3)])
    ['m1', 'm1', 'm2', 'm2']
    """
    root = os.path.commonpath([path.parent for path in paths])
    whole = [path.relative_to(root).as_posix() for path in paths]
    best, fewest = whole, len(paths) + 1
    enough = max(map(len, rivals))
    for labels in _candidates([_SUFFIX.sub("", name) for name in whole]):
        count = len(set(labels))
        if enough <= count < fewest and all(
            len({labels[file] for file in files}) == len(files) for files in rivals
        ):
            best, fewest = labels, count
            if fewest == enough:
                break
    return _as_numbers(best)


def labels_by_pattern(paths: Sequence[Path], pattern: str) -> list[Label]:
    """What stands for ``{member}`` at the end of each path; ``*`` and ``?`` are as in a glob.

    >>> labels_by_pattern([Path("/data/run_07/f006.nc")], "run_{member}/*.nc")
    [7]
    """
    if pattern.count("{member}") != 1:
        raise DataError(f"member_pattern {pattern!r} must hold {{member}} once")
    wildcards = {"{member}": "([^/]+?)", "*": "[^/]*", "?": "[^/]"}
    parts = re.split(r"(\{member\}|\*|\?)", re.sub(r"\*+", "*", pattern))
    expression = re.compile(
        "(?:^|/)" + "".join(wildcards.get(p, re.escape(p)) for p in parts) + "$"
    )
    labels = []
    for path in paths:
        if not (match := expression.search(path.as_posix())):
            raise DataError(f"{path.name} does not fit the member_pattern {pattern!r}")
        labels.append(match[1])
    return _as_numbers(labels)


def _candidates(names: list[str]) -> Iterator[list[str]]:
    """Ways to label the files, the more readable first."""
    yield from _choices([name.split("/")[:-1] for name in names], "/")
    for word in _WORDS:
        yield from _choices([re.findall(word, name) for name in names], "_")
    yield names


def _choices(words: list[list[str]], separator: str) -> Iterator[list[str]]:
    longest = max(map(len, words))
    from_left = [[*own, *[""] * (longest - len(own))] for own in words]
    from_right = [[*[""] * (longest - len(own)), *own] for own in words]
    for rows in [from_left] if from_left == from_right else [from_left, from_right]:
        varying = [column for column in zip(*rows, strict=True) if len(set(column)) > 1]
        for count in range(1, _MOST_WORDS + 1):
            for columns in itertools.combinations(varying[:10], count):
                labels = [separator.join(filter(None, own)) for own in zip(*columns, strict=True)]
                if all(labels):
                    yield labels


def _as_numbers(labels: list[str]) -> list[Label]:
    digits = all(re.fullmatch("[0-9]{1,18}", label) for label in labels)
    if digits and len(set(map(int, labels))) == len(set(labels)):
        return [int(label) for label in labels]
    return list(labels)
