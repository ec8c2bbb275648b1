"""`ensemblescope serve`."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Callable
from pathlib import Path

from dashboards.server.settings import Settings
from data_catalog.errors import DataError

from ._environment import check_environment

_HOST = r"(\*|(\*\.)?[a-z0-9_-]+(\.[a-z0-9_-]+)*)(:\d{1,5})?"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "sources",
        nargs="*",
        metavar="SOURCE",
        help="files, folders, globs, catalog files or demo:NAME; the demos if none",
    )
    add("--port", type=_between(1, 65535), default=5006, metavar="N", help="5006 by default")
    add("--show", action="store_true", help="open the app in a browser")
    add("--log-level", choices=("debug", "info", "warning", "error"), default="info")

    add = parser.add_argument_group("for other machines, proxies and portals").add_argument
    add(
        "--address",
        type=_address,
        default="127.0.0.1",
        help="where to listen: this machine alone by default, 0.0.0.0 for every interface",
    )
    add("--prefix", type=_prefix, default="", metavar="PATH", help="serve under this path")
    add(
        "--allow-websocket-origin",
        type=_host,
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="a name that visitors reach the app by, or a portal that uses server_document",
    )
    add(
        "--frame-ancestors",
        type=_origin,
        action="append",
        default=[],
        metavar="ORIGIN",
        help="a site that may show the app in an iframe, as https://portal.example.org",
    )
    add("--use-xheaders", action="store_true", help="trust a proxy's X-Real-Ip and scheme")
    add("--processes", type=_between(1, 256), default=1, metavar="N", help="one by default")

    add = parser.add_argument_group("who may do what").add_argument
    add("--basic-auth", type=Path, metavar="FILE", help='JSON as {"name": "password"}')
    add("--oauth-provider", metavar="NAME", help="one of Panel's, set up by PANEL_OAUTH_*")
    add(
        "--upload-limit",
        type=_between(0, 1_000_000),
        metavar="MB",
        help="for each visit: 200 by default, 0 for no uploads",
    )


def run(args: argparse.Namespace) -> int:
    if args.upload_limit is not None:
        os.environ["ENSEMBLESCOPE_UPLOAD_MB"] = str(args.upload_limit)
    check_environment()
    if args.processes > 1 and not hasattr(os, "fork"):
        raise DataError("This system cannot run several processes on one port.")

    from dashboards.server import logs, memory

    with memory.loading_libraries():
        from dashboards.server.running import serve

    logs.configure(args.log_level, several_processes=args.processes > 1)
    serve(
        Settings(
            sources=tuple(args.sources),
            address=args.address,
            port=args.port,
            prefix=args.prefix,
            origins=tuple(args.allow_websocket_origin),
            frame_ancestors=tuple(args.frame_ancestors),
            behind_proxy=args.use_xheaders,
            users=args.basic_auth,
            oauth_provider=args.oauth_provider,
            processes=args.processes,
            show=args.show,
        )
    )
    return 0


def _between(lowest: int, highest: int) -> Callable[[str], int]:
    def number(text: str) -> int:
        if text.isdecimal() and lowest <= int(text) <= highest:
            return int(text)
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from {lowest} to {highest}")

    return number


def _address(text: str) -> str:
    if not text.strip():  # as from a variable that is not set: Tornado would listen everywhere
        raise argparse.ArgumentTypeError("it is empty")
    return text.strip().lower()


def _prefix(text: str) -> str:
    path = text.strip("/")
    if path and not re.fullmatch(r"[\w-]+(/[\w-]+)*", path, re.ASCII):
        raise argparse.ArgumentTypeError(f"{text!r} is not a path such as /ensembles")
    return path and f"/{path}"


def _host(text: str) -> str:
    host = re.sub(r"^https?://", "", text.lower().rstrip("/"))
    if not re.fullmatch(_HOST, host):
        raise argparse.ArgumentTypeError(f"{text!r} is not a host such as portal.example.org")
    return host.removesuffix(":443")  # a browser leaves the usual port out


def _origin(text: str) -> str:
    origin = text.lower().rstrip("/")
    if not re.fullmatch(f"(https?://)?{_HOST}", origin):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not one origin such as https://portal.example.org"
        )
    return origin
