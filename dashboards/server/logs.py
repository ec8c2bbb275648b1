"""A log that an operator can read, with no query, cookie or token in it."""

from __future__ import annotations

import logging
import re
from typing import Any

_log = logging.getLogger("ensemblescope")
_QUERY = re.compile(r"(?<=[\w/])\?[^\s'\"]*=[^\s'\"]*")


class _Plain(logging.Formatter):
    """Tornado quotes a request's query, which may hold a login code, when it reports a fault."""

    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        return text if record.name.startswith("ensemblescope") else _QUERY.sub("?…", text)


def configure(level: str, *, several_processes: bool) -> None:
    """Ours at ``level``, and the libraries' warnings, a line each on standard error."""
    process = " [%(process)d]" if several_processes else ""
    handler = logging.StreamHandler()
    handler.setFormatter(
        _Plain(f"%(asctime)s{process} %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%S%z")
    )
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    _log.setLevel(level.upper())
    # A visitor who leaves in the middle of an update is no fault.
    handler.addFilter(lambda record: "as connection was closed" not in record.getMessage())


def log_request(handler: Any) -> None:
    """Pages, logins and refusals. Scripts, styles and health checks only show at debug level."""
    request, status = handler.request, handler.get_status()
    routine = "/static/" in request.path or request.path.endswith(("/health", "/ws", ".ico"))
    level = logging.WARNING if status >= 400 else logging.DEBUG if routine else logging.INFO
    took = 1000 * request.request_time()
    path = request.path[:200]
    _log.log(level, "%s %s %r %d %.0f ms", request.remote_ip, request.method, path, status, took)
