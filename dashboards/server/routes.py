"""What the server answers beside the app, and the headers of every answer."""

from __future__ import annotations

import logging
import re
import threading
from collections.abc import Sequence
from fnmatch import fnmatch
from typing import Any

from tornado.web import OutputTransform, RequestHandler

_log = logging.getLogger("ensemblescope")


class Health(RequestHandler):
    """Needs no login and starts no visit, so it tells nothing of the data."""

    def initialize(self, warm: threading.Event) -> None:
        self._warm = warm

    def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        self.write({"status": "ok", "warm": self._warm.is_set()})

    head = get


def guarding_headers(frame_ancestors: Sequence[str]) -> type[OutputTransform]:
    """Only the app's own origin and those named may put it in a frame."""
    policy = " ".join(("frame-ancestors", "'self'", *frame_ancestors))

    class Guard(OutputTransform):
        def __init__(self, request: Any) -> None:
            if request.headers.get("Sec-Fetch-Dest") == "iframe":
                _note_refused_frame(request, frame_ancestors)

        def transform_first_chunk(
            self, status_code: int, headers: Any, chunk: bytes, finishing: bool
        ) -> tuple[int, Any, bytes]:
            headers["Content-Security-Policy"] = policy
            headers["X-Content-Type-Options"] = "nosniff"
            headers.pop("Server", None)
            return status_code, headers, chunk

    return Guard


def _note_refused_frame(request: Any, frame_ancestors: Sequence[str]) -> None:
    """It is the browser that refuses, so the operator would hear nothing of it."""
    origin = re.match(r"https?://[\w.:\[\]-]{1,200}", request.headers.get("Referer", ""))
    if origin is None or request.headers.get("Sec-Fetch-Site") == "same-origin":
        return
    if not any(fnmatch(origin[0], f"*{allowed}") for allowed in frame_ancestors):
        _log.warning("%s may not frame the app: add --frame-ancestors %s", origin[0], origin[0])
