"""`ensemblescope inspect`."""

import argparse
import json
import sys


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        nargs="+",
        metavar="SOURCE",
        help="files, folders, globs, catalog files or demo:NAME",
    )
    parser.add_argument(
        "--run", help="another start than the newest complete one, as 2024-01-31T12:00"
    )
    parser.add_argument(
        "--json", action="store_true", help="print JSON: an object, or a list for several datasets"
    )


def run(args: argparse.Namespace) -> int:
    from data_catalog.catalog import Catalog
    from data_catalog.ensemble import Ensemble
    from data_catalog.errors import DataError
    from data_catalog.summary import as_text, summarise
    from data_catalog.summary.empty_members import notes_on_empty_members

    catalog = Catalog(args.sources)
    entries, summaries, failures = catalog.entries(), [], []
    for entry in entries:
        try:
            summaries.append(summarise(dataset := entry.open(args.run)))
            if isinstance(dataset, Ensemble):
                summaries[-1]["notes"] += notes_on_empty_members(dataset)
        except DataError as error:
            failures.append(str(error))
    if summaries and args.json:
        print(json.dumps(summaries if len(entries) > 1 else summaries[0], indent=2))
    elif summaries:
        print("\n\n".join(map(as_text, summaries)))
    for problem in (*catalog.problems, *failures):
        print(f"ensemblescope: {problem}", file=sys.stderr)
    return 1 if failures else 0
