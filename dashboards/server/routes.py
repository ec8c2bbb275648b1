"""What the server answers beside the app, and the headers of every answer."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import Any

from tornado.web import OutputTransform, RequestHandler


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
        def transform_first_chunk(
            self, status_code: int, headers: Any, chunk: bytes, finishing: bool
        ) -> tuple[int, Any, bytes]:
            headers["Content-Security-Policy"] = policy
            headers["X-Content-Type-Options"] = "nosniff"
            headers.pop("Server", None)
            return status_code, headers, chunk

    return Guard
