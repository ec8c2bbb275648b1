"""Joins a component's JavaScript modules into the one inline script that Panel takes.

A script served from a URL would be blocked in a portal's page and missing in a snapshot.
"""

from __future__ import annotations

import re
from pathlib import Path

_IMPORT = re.compile(r'^import \{[^}]*\} from "(\.[^"]+)";\n', re.MULTILINE)


def bundle(entry: Path) -> str:
    """The module after all that it imports. They share one scope, so names must be unique."""
    sources: dict[Path, str] = {}

    def add(path: Path) -> None:
        if path not in sources:
            source = path.read_text(encoding="utf-8")
            for relative in _IMPORT.findall(source):
                add((path.parent / relative).resolve())
            sources[path] = _IMPORT.sub("", source)

    add(entry.resolve())
    return "\n".join(sources.values())
