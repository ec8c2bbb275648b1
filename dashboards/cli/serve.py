"""`ensemblescope serve`."""

import argparse
import errno

from data_catalog.errors import DataError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        nargs="*",
        metavar="SOURCE",
        help="files, folders, globs, catalog files or demo:NAME; the demos if none",
    )
    parser.add_argument("--port", type=int, default=5006)


def run(args: argparse.Namespace) -> int:
    import panel as pn

    from dashboards.app import visitor_page

    try:
        pn.serve(
            lambda: visitor_page(args.sources), port=args.port, address="127.0.0.1", show=False,
            title="EnsembleScope", location=False,
            websocket_origin=[f"localhost:{args.port}", f"127.0.0.1:{args.port}"],
        )  # fmt: skip
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise DataError(f"Port {args.port} is in use: choose another with --port.") from None
        raise
    return 0
