"""`ensemblescope precompute`."""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from data_catalog.errors import DataError

from ._environment import check_environment
from ._views import OF_ONE_RUN, add_view_arguments, chosen_steps, settings_in

if TYPE_CHECKING:
    from dashboards.precompute.tasks import Task
    from dashboards.state.timeline import Timeline

# What a link says of these is not taken: they hold for one dataset or one run.
_NOT_FROM_A_LINK = ("dataset", "run", "controls", *OF_ONE_RUN)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("sources", nargs="+", metavar="SOURCE", help="as the server is given them")
    add("--scheduler", metavar="ADDRESS", help="of a Dask cluster that shares the data and cache")
    for name, purpose in (
        ("dataset", "of the catalog; all by default"),
        ("variable", "or all; by default the one that the app opens with"),
        ("level", "as 850, or all; by default the one that the app opens with"),
    ):
        add(f"--{name}", action="extend", type=_names, default=[], metavar="NAMES", help=purpose)
    add(
        "--steps",
        default="all",
        metavar="LIST",
        help="beside the opening step: as 24h,48h or 0h..120h, none, or all (the default)",
    )
    add_view_arguments(parser, "all by default")


def run(args: argparse.Namespace) -> int:
    check_environment()

    from tqdm import tqdm

    from compute.folders import cache_folder
    from dashboards.precompute.running import outcomes, stored

    tasks, failures = _tasks(args)
    before, passed_over, made = stored(), Counter[str](), 0
    # A log file gets a line now and then; a terminal, a bar.
    with tqdm(total=len(tasks), unit="view", mininterval=0.2 if sys.stderr.isatty() else 10) as bar:
        for task, outcome in outcomes(tasks, args.scheduler):
            bar.update()
            if outcome.failure:
                failures.append(f"{task}: {outcome.failure}")
            elif outcome.unusable:
                passed_over[f"{task.dataset.name}, {task.tab}: {outcome.unusable}"] += 1
            else:
                made += 1
    after = stored()
    new = [size for key, size in after.items() if key not in before]
    for reason in passed_over:
        print(f"Passed over {reason}")
    added = f"{len(new)} new results ({sum(new) / 1e6:.1f} MB)"
    print(f"{made} views are ready: {added} in {cache_folder()}")
    if dropped := len(before.keys() - after.keys()):
        print(f"{dropped} older results made room: see ENSEMBLESCOPE_CACHE_DISK_MB.")
    for failure in failures:
        print(f"ensemblescope: {failure}", file=sys.stderr)
    return 1 if failures or not made else 0


def _tasks(args: argparse.Namespace) -> tuple[list[Task], list[str]]:
    """Opening views come first. A dataset that fails does not hold up the others."""
    from dashboards.precompute.plan import Wanted, plan
    from data_catalog.catalog import Catalog

    def steps(timeline: Timeline) -> Sequence[int]:
        return (
            () if args.steps == "none" or len(timeline) < 2 else chosen_steps(args.steps, timeline)
        )

    link = settings_in(args.link)
    settings = {key: text for key, text in link.items() if key not in _NOT_FROM_A_LINK}
    wanted = Wanted(args.tab, args.variable, args.level, steps, args.run, settings)
    catalog = Catalog(args.sources)
    names = args.dataset or ([link["dataset"]] if "dataset" in link else [])
    entries = [catalog.find(name) for name in names] or catalog.entries()
    first, later, failures = [], [], []
    for entry in entries:
        try:
            opening, others = plan(catalog, entry, wanted)
        except ValueError as error:
            failures.append(str(error) if len(entries) == 1 else f"{entry.name}: {error}")
        else:
            first += opening
            later += others
    if not first:
        raise DataError(" ".join(failures) or "No dataset is on offer.")
    return first + later, failures


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]
