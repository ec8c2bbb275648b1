"""The app as a server runs it: one catalog for the process, and a page for each visitor."""

from __future__ import annotations

import functools
import os
from collections.abc import Sequence
from typing import Any

import panel as pn

from data_catalog.catalog import Catalog

from .page.loop import DocumentLoop
from .page.page import Page
from .visit import Visit

_MOST_KEYS = 200  # of a link
_HEAD_START = 0.7  # seconds for which a page may be held back, to arrive with its pictures


@functools.cache
def catalog_of(sources: tuple[str, ...]) -> Catalog:
    return Catalog(sources)


def upload_limit() -> int:
    """Megabytes that a visitor may upload: ``ENSEMBLESCOPE_UPLOAD_MB``, where 0 allows none."""
    text = os.environ.get("ENSEMBLESCOPE_UPLOAD_MB", "").strip() or "200"
    return int(text) if text.isdigit() else 0


def visitor_page(sources: Sequence[str] = ()) -> Any:
    """The page for the session that the server is now making."""
    document = pn.state.curdoc
    arguments = list(pn.state.session_args.items())[:_MOST_KEYS]
    query = {key: values[-1].decode(errors="replace") for key, values in arguments if values}
    loop = DocumentLoop(document)
    page = Page(Visit(catalog_of(tuple(sources))), loop, query, upload_limit())

    loop.head_start(lambda: page.idle, _HEAD_START)

    def leave(_context: Any) -> None:
        page.close()
        loop.close()

    document.on_session_destroyed(leave)
    return page.layout
