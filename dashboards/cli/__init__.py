"""The `ensemblescope` command. To add a subcommand, add a module here and a line to `COMMANDS`.

A subcommand's module has ``add_arguments(parser)`` and ``run(args)``, which gives the exit status.
"""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module, metadata

from data_catalog.errors import DataError

COMMANDS = {
    "serve": "serve the app",
    "inspect": "list what a source holds, and anything that was skipped",
    "export": "write a snapshot: one HTML file that needs no server",
    "precompute": "fill the cache, so that first views compute nothing",
    "download": "fetch an open ECMWF or GEFS forecast",
    "check-gpu": "hold the CUDA kernels to the CPU's results on this machine, and time both",
}


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    parser = argparse.ArgumentParser(
        "ensemblescope", description="See which scenarios an ensemble holds, and where they part."
    )
    parser.add_argument("--version", action="version", version=metadata.version("ensemblescope"))
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(
            name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}."
        )
        if arguments[:1] == [name]:
            module = import_module(f"{__name__}.{name.replace('-', '_')}")
            module.add_arguments(command)
    args = parser.parse_args(arguments)
    try:
        return int(module.run(args))
    except DataError as error:
        print(f"ensemblescope: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
