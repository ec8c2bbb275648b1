"""Fetch an open ECMWF or GEFS ensemble forecast."""

from __future__ import annotations

import argparse
import re
import shlex
import sys
from datetime import datetime
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", choices=("ifs", "aifs", "gefs"), type=str.lower, help="ECMWF's two, or NOAA's")
    add(
        "--run", type=_run, default="latest", help="a start such as 2025-01-31T12 (default: latest)"
    )
    add(
        "--variables",
        nargs="+",
        default=["gh"],
        metavar="NAME",
        help="gh t u v msl 2t 10u tp ... (default: gh)",
    )
    add("--levels", nargs="+", type=_numbers, default=[[500]], metavar="HPA", help="default: 500")
    add(
        "--steps",
        nargs="+",
        type=_numbers,
        default=[_numbers("0-144/12")],
        metavar="HOURS",
        help="such as 24 48, or FIRST-LAST/EVERY (default: 0-144/12)",
    )
    add(
        "--members",
        nargs="+",
        type=_numbers,
        metavar="N",
        help="such as 0-10; 0 is the control (default: all)",
    )
    add(
        "-o",
        "--output",
        type=Path,
        default=Path("forecasts"),
        metavar="FOLDER",
        help="default: forecasts",
    )
    add("--mirror", metavar="NAME", help="ecmwf, aws, google, or the address of your own")
    add("--retries", type=int, default=6, metavar="N", help="for each request (default: 6)")
    add("--dry-run", action="store_true", help="say how much it is, and fetch no field")


def run(args: argparse.Namespace) -> int:
    from tqdm import tqdm

    from data_catalog.download import PROVIDERS, Request, Server, make_plan, save

    provider = PROVIDERS[args.model]
    mirror = args.mirror or next(iter(provider.mirrors))
    server = Server(provider.mirrors.get(mirror.lower(), mirror), retries=args.retries)
    request = Request(
        args.model,
        args.run,
        variables=tuple(" ".join(args.variables).replace(",", " ").split()),
        levels=_joined(args.levels),
        steps=_joined(args.steps),
        members=args.members and _joined(args.members),
    )
    with tqdm(
        desc="Indexes", total=len(request.steps), unit="step", leave=False, disable=None
    ) as bar:
        plan = make_plan(request, server, bar.update)
    amount = f"{len(plan.pieces):,} fields, {plan.size / 1e6:,.1f} MB"
    print(f"{provider.title}, run of {plan.run:%Y-%m-%d %H} UTC: {amount}", *plan.notes, sep="\n")
    if args.dry_run:
        return 0
    try:
        with tqdm(total=plan.size, unit="B", unit_scale=True, disable=None) as bar:
            path = save(plan, server, args.output.expanduser(), bar.update)
    except KeyboardInterrupt:
        print(f"Stopped. To resume, repeat it with --run {plan.run:%Y-%m-%dT%H}", file=sys.stderr)
        return 130
    print(provider.credit, f"To see it: ensemblescope serve {shlex.quote(str(path))}", sep="\n")
    return 0


def _run(text: str) -> datetime | None:
    if text.lower() == "latest":
        return None
    parts = re.fullmatch(r"(\d{4})-?(\d\d)-?(\d\d)(?:[T ]?(00|06|12|18)(?::?00)?Z?)?", text.upper())
    try:
        return datetime.strptime("".join(parts.groups("00")) if parts else "", "%Y%m%d%H")
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a start like 2025-01-31T12, at 00, 06, 12 or 18 UTC"
        ) from None


def _numbers(text: str) -> list[int]:
    numbers: list[int] = []
    for word in text.split(","):
        parts = re.fullmatch(r"(\d{1,4})(?:-(\d{1,4})(?:/([1-9]\d*))?)?", word.strip())
        span = parts and range(int(parts[1]), int(parts[2] or parts[1]) + 1, int(parts[3] or 1))
        if not span:
            raise argparse.ArgumentTypeError(f"{word!r} is not a number, or a range like 0-72/6")
        numbers += span
    return numbers


def _joined(lists: list[list[int]]) -> tuple[int, ...]:
    return tuple(sorted({number for numbers in lists for number in numbers}))
