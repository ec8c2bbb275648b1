"""`ensemblescope export`."""

from __future__ import annotations

import argparse
import math
import os
import shutil
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from dashboards.tabs import TITLES
from data_catalog.errors import DataError

from ._views import OF_ONE_RUN, add_view_arguments, chosen_steps, settings_in

if TYPE_CHECKING:
    from dashboards.visit import Visit

_FORMATS = (".html", ".htm", ".png", ".geojson")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "sources", nargs="+", metavar="SOURCE", help="files, folders, globs, a catalog or demo:NAME"
    )
    add(
        "-o",
        "--output",
        required=True,
        type=Path,
        metavar="FILE",
        help="ends in .html; for the map alone, in .png or .geojson",
    )
    add("--dataset", metavar="NAME", help="where the sources hold several; the link's by default")
    add_view_arguments(parser, "several make a briefing")
    add(
        "--steps",
        metavar="LIST",
        help="the slider's steps, as 24h,48h or 0h..120h or all; by default as many as fit",
    )
    add("--title", default="", help="the dataset's by default")
    add("--megabytes", type=_size, default=10.0, metavar="N", help="the size to stay under (10)")
    add("--strict", action="store_true", help="fail if a part of the link cannot be used")


def run(args: argparse.Namespace) -> int:
    output: Path = args.output
    if output.suffix.lower() not in _FORMATS:
        raise DataError(f"{output}: the name must end in .html, .png or .geojson.")
    if output.is_dir() or not output.parent.is_dir():
        raise DataError(
            f"{output}: "
            + ("this is a folder." if output.is_dir() else "its folder does not exist.")
        )
    try:
        visit = _visit(args)
        names = _names(visit, args.tab)
        for name in names:
            visit.state_of(name)
        if args.strict and visit.notes:
            raise ValueError("; ".join(visit.notes))
        content = _content(visit, names, args)
    except DataError:
        raise
    except ValueError as error:
        raise DataError(f"Cannot export {' '.join(args.sources)}. {error}") from None
    _write_whole(output, content)
    for note in visit.notes:
        _warn(note)
    if len(content) > args.megabytes * 1e6:
        _warn(f"The views that were asked for do not fit {args.megabytes:g} MB.")
    print(f"Wrote {output} ({len(content) / 1e6:.1f} MB)")
    return 0


def _write_whole(path: Path, content: bytes) -> None:
    """Whoever reads the file, at any moment, gets all of the earlier one or all of this."""
    target = path.resolve()
    draft = target.with_name(f".{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise DataError(f"{path}: cannot be written ({error.strerror}).") from None
    finally:
        if draft.exists():
            draft.unlink()


def _visit(args: argparse.Namespace) -> Visit:
    """The link gives the settings; the command gives the data and the run."""
    from dashboards.visit import Visit
    from data_catalog.catalog import Catalog

    query = settings_in(args.link)
    visit = Visit(Catalog(args.sources))
    entries = visit.entries()
    if not entries:
        raise DataError(
            " ".join(visit.catalog.problems) or f"{args.sources[0]}: no dataset is there."
        )
    linked, notes = query.pop("dataset", ""), []
    # A lone source is named after its file, which has another name with each run.
    wanted = args.dataset or (linked if len(entries) > 1 else "")
    entry = visit.catalog.find(wanted) if wanted else entries[0]
    if len(entries) > 1 and not wanted:
        names = ", ".join(other.name for other in entries)
        notes.append(f"Took {entry.name}, the first of {names}; --dataset chooses another.")
    dataset = entry.open(args.run)
    run = getattr(dataset, "run", None)
    if query.pop("run", run) != run and [query.pop(key) for key in OF_ONE_RUN if key in query]:
        _warn("The link's scenarios and selected members belong to another run, and are left out.")
    visit.follow_link(query, entry, dataset, notes)
    return visit


def _names(visit: Visit, asked: list[str]) -> list[str]:
    from dashboards.offscreen import main_cards, open_tab

    if "all" not in asked:
        return list(dict.fromkeys(asked)) or [visit.tab]
    usable = []
    for name, title in TITLES.items():
        tab = open_tab(visit, name)
        try:
            main_cards(tab)
            usable.append(name)
        except ValueError as error:
            _warn(f"{title} is left out. {error}")
        tab.jobs.close()
    if not usable:
        raise ValueError("No tab can show it.")
    return usable


def _content(visit: Visit, names: list[str], args: argparse.Namespace) -> bytes:
    from dashboards import snapshot
    from dashboards.offscreen import main_map, open_tab

    steps = None if args.steps is None else chosen_steps(args.steps, visit.shared.timeline)
    suffix = args.output.suffix.lower()
    if suffix.startswith(".htm"):
        options = {"steps": steps, "title": args.title, "megabytes": args.megabytes}
        return snapshot.snapshot_html(visit, names, **options).encode(errors="replace")
    if len(names) > 1 or len(steps or ()) > 1:
        raise ValueError(f"A {suffix} file holds one tab's map at one step.")
    if steps:
        visit.shared.time = steps[0]
    picture = main_map(open_tab(visit, names[0]))
    if picture is None:
        raise ValueError(
            f"{TITLES[names[0]]} shows no map with these settings: export it as .html."
        )
    if args.title:
        picture = replace(
            picture, title=args.title, subtitle=f"{picture.title} · {picture.subtitle}"
        )
    if suffix == ".png":
        return snapshot.map_png(picture, visit.shared)
    return snapshot.map_geojson(picture, visit.shared).encode()


def _size(text: str) -> float:
    try:
        if 0 < (size := float(text)) < math.inf:
            return size
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")


def _warn(text: str) -> None:
    print(f"ensemblescope: {text}", file=sys.stderr)
