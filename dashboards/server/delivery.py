"""Mends a race in Panel that can hold a page's last update back until its next one."""

from __future__ import annotations

import functools
from typing import Any

from panel.io import document as writing


@functools.cache
def deliver_every_message() -> None:
    """Panel queues messages under a flag, and a writer that finds no flag does nothing.

    An earlier writer clears the flag as it ends, even if more has been queued since it began.
    """
    if not all(hasattr(writing, it) for it in ("_dispatch_msgs", "_WRITE_MSGS", "_WRITE_BLOCK")):
        return
    dispatch = writing._dispatch_msgs

    async def dispatch_all(document: Any) -> None:
        if document in writing._WRITE_MSGS:
            writing._WRITE_BLOCK[document] = True
        await dispatch(document)

    writing._dispatch_msgs = dispatch_all
