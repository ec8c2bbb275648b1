"""The options that name views, which `export` and `precompute` share."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING
from urllib.parse import parse_qsl

from dashboards.tabs import TITLES
from data_catalog.errors import DataError

if TYPE_CHECKING:
    from dashboards.state.timeline import Timeline

# Members are drawn anew for each run: those that made a scenario in one mean nothing in the next.
OF_ONE_RUN = ("scenarios", "origin", "contour", "selected")


def add_view_arguments(parser: argparse.ArgumentParser, of_tabs: str) -> None:
    add = parser.add_argument
    tabs = f"{', '.join(TITLES)}, or all; {of_tabs}"
    add("--tab", action="extend", type=_tabs, default=[], metavar="NAMES", help=tabs)
    add("--link", default="", metavar="URL", help="take the settings of a link from the app")
    add("--run", metavar="START", help="as 2024-01-31T12:00; the newest by default")


def settings_in(link: str) -> dict[str, str]:
    """Those of a whole address, or of the part after its question mark."""
    query = dict(parse_qsl(link.split("#")[0].split("?", 1)[-1]))
    if link and not query:
        raise DataError(f"The link {link!r} holds no settings.")
    return query


def chosen_steps(text: str, timeline: Timeline) -> list[int]:
    codes = [timeline.code(step) for step in range(len(timeline))]

    def index(code: str) -> int:
        code = code.strip().removeprefix("+")
        found = [
            step for step, known in enumerate(codes) if known in (code, f"{code}h", f"{code}:00")
        ]
        if not found:
            known = codes if len(codes) <= 8 else [*codes[:4], "…", codes[-1]]
            raise ValueError(
                f"There is no step {code!r}. The steps are: {', '.join(known) or 'none'}."
            )
        return found[0]

    if text == "all":
        return list(range(len(codes)))
    spans = [[index(end) for end in part.split("..")] for part in text.split(",")]
    return sorted({step for ends in spans for step in range(min(ends), max(ends) + 1)})


def _tabs(text: str) -> list[str]:
    names = [name.strip().lower() for name in text.split(",")]
    if unknown := [name for name in names if name not in (*TITLES, "all")]:
        raise argparse.ArgumentTypeError(f"no tab {unknown[0]!r}: choose from {', '.join(TITLES)}")
    return names
