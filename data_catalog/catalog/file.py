"""The catalog file: YAML that names datasets, their sources and their hints."""

from __future__ import annotations

import difflib
import glob
import os
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import yaml

from data_catalog import demos
from data_catalog.catalog.entry import Entry
from data_catalog.errors import DataError
from data_catalog.sources import HINTS, KINDS
from data_catalog.text import head_text, read_text

VERSION = 1
MAX_BYTES = 2**20

_KEYS = ("source", "kind", *dict.fromkeys(hint for hints in HINTS.values() for hint in hints))
_FLAGS = ("lagged", "grid_winds", "day_first")
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_CURLY = re.compile("[“„‘](.*)[”“’]")

Items = dict[str, tuple[yaml.Node, yaml.Node]]


def is_catalog(path: Path) -> bool:
    """Whether a file is meant as a catalog, by its extension or its content."""
    if path.suffix.lower() in (".yaml", ".yml"):
        return True
    try:
        return path.is_file() and bool(re.search(r"(?im)^datasets *:", head_text(path)))
    except (OSError, DataError):
        return False


def read_catalog(path: Path) -> tuple[list[Entry], tuple[str, ...]]:
    """A catalog file's datasets, in its order, and what had to be guessed. No data is opened.

    Raises `DataError`, with the line, for a mistake in the file.
    """
    text, file = read_text(path, limit=MAX_BYTES), _File(path)
    root = file.compose(text.content)
    top = file.settings(root, "a catalog", ("version", "datasets"))
    if "version" not in top:
        raise file.error(root, f"the line 'version: {VERSION}' is missing")
    if (version := file.text(top["version"][1], "version")) not in (f"{VERSION}", f"{VERSION}.0"):
        raise file.error(
            top["version"][1], f"this EnsembleScope reads version {VERSION}, not {version}"
        )
    if "datasets" not in top or not top["datasets"][1].value:
        raise file.error(top.get("datasets", (root,))[0], "no dataset is listed under 'datasets:'")
    datasets = file.items(top["datasets"][1], "datasets")
    return [_entry(file, key, node) for key, node in datasets.values()], text.notes


def _entry(file: _File, key: yaml.Node, node: yaml.Node) -> Entry:
    name = file.text(key, "a dataset's name")
    is_short = not isinstance(node, yaml.MappingNode)
    settings = {"source": (key, node)} if is_short else file.settings(node, name, _KEYS)
    if "source" not in settings:
        raise file.error(key, f"{name} has no source")
    source = _source(file, settings.pop("source")[1])

    kind = None
    if "kind" in settings:
        value = settings.pop("kind")[1]
        word = file.text(value, "kind").lower()
        if (kind := next((kind for kind in KINDS if kind == word), None)) is None:
            raise file.error(value, f"kind is one of {', '.join(KINDS)}, not {word!r}")

    hints: dict[str, Any] = {}
    for hint, (at, value) in settings.items():
        if kind and hint not in HINTS[kind]:
            raise file.error(at, f"{hint} does not apply to {kind}")
        hints[hint] = file.text(value, hint)
        if hint in _FLAGS:
            if hints[hint].lower() not in _TRUTH:
                raise file.error(value, f"{hint} is true or false, not {hints[hint]!r}")
            hints[hint] = _TRUTH[hints[hint].lower()]
    if isinstance(source, str):  # a demo, whose own title says if it is simulated
        return Entry(name, hints.pop("title", demos.find_demo(source).title), source, hints, kind)
    return Entry(name, hints.setdefault("title", name), source, hints, kind)


def _source(file: _File, node: yaml.Node) -> str | list[str]:
    parts = node.value if isinstance(node, yaml.SequenceNode) and node.value else [node]
    locations = []
    for part in parts:
        text = file.text(part, "source")
        if demos.is_demo(text):
            if len(parts) > 1:
                raise file.error(part, "a demo cannot be joined with other sources")
            try:
                demos.find_demo(text)
            except DataError as error:
                raise file.error(part, str(error).rstrip(".")) from None
            return text.lower()
        if "://" in text:
            raise file.error(part, "only local files are opened: download the data first")
        locations.append(_locate(text, file.path.absolute().parent))
    return locations


def _locate(text: str, folder: Path) -> str:
    location = os.path.expanduser(text.replace("\\", "/"))  # noqa: PTH111 (never raises)
    if glob.has_magic(location) and not os.path.exists(folder / location):  # noqa: PTH110
        folder = Path(glob.escape(str(folder)))
    return str(folder / location)


class _File:
    """YAML as nodes, which know their lines. Every value stays text, so "no" and "010" survive."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def compose(self, content: str) -> yaml.Node:
        # Editors leave tabs at the ends of lines, where YAML trips over them.
        content = re.sub(r"(?m)[ \t]+$", "", content)
        try:
            root = yaml.compose(content, yaml.BaseLoader)
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark or error.context_mark
            line = mark.line if mark else 0
            cause = " ".join(filter(None, [error.context, error.problem]))
            advice = _advice(content.split("\n")[line])
            if not advice and ("<block end>" in cause or "mapping values" in cause):
                cause = "its indent fits no line above it, or the line before lacks a colon"
            raise DataError(f"{self.path}, line {line + 1}: not YAML ({cause}).{advice}") from None
        except yaml.reader.ReaderError as error:
            line = content.count("\n", 0, error.position) + 1
            raise DataError(f"{self.path}, line {line}: holds a control character.") from None
        except RecursionError:
            raise DataError(f"{self.path}: nested too deeply to be a catalog.") from None
        if root is None:
            raise DataError(f"{self.path}: the catalog is empty.")
        return root

    def items(self, node: yaml.Node, what: str) -> Items:
        """A mapping's keys and values, by the key without its letter case."""
        if not isinstance(node, yaml.MappingNode):
            raise self.error(node, f"{what} must consist of lines like 'name: value'")
        items: Items = {}
        for key, value in node.value:
            name = self.text(key, "a name").casefold()
            if name in items:
                first = items[name][0].start_mark.line + 1
                raise self.error(key, f"{key.value} was already given on line {first}")
            items[name] = key, value
        return items

    def settings(self, node: yaml.Node, what: str, known: Collection[str]) -> Items:
        """The same, where only `known` keys may stand."""
        settings: Items = {}
        for spelt, (key, value) in self.items(node, what).items():
            name = re.sub(r"[- ]", "_", spelt).replace("sources", "source")
            if name not in known:
                close = difflib.get_close_matches(name, known, 1)
                advice = f"Did you mean {close[0]}" if close else f"Known are {', '.join(known)}"
                raise self.error(
                    key, f"{what} has no setting {key.value!r}. {advice}", "?" * len(close)
                )
            if name in settings:
                raise self.error(key, f"{name} is given twice")
            settings[name] = key, value
        return settings

    def text(self, node: yaml.Node, what: str) -> str:
        if not isinstance(node, yaml.ScalarNode):
            raise self.error(node, f"{what} must be one value. Put it in quotes if it has [ or {{")
        text = node.value.strip()
        if not text:
            raise self.error(node, f"{what} is empty")
        # A word processor's quotes are plain characters to YAML.
        return curly[1] if not node.style and (curly := _CURLY.fullmatch(text)) else text

    def error(self, node: yaml.Node, cause: str, end: str = "") -> DataError:
        return DataError(f"{self.path}, line {node.start_mark.line + 1}: {cause}{end or '.'}")


def _advice(line: str) -> str:
    if "\t" in line:
        return " Use spaces, not tabs."
    if re.search(r"[:-] +[*{]|: .*: ", line):
        return " A value that begins with * or {, or holds ': ', needs quotes."
    return " Write paths with /, or in single quotes." if "\\" in line else ""
