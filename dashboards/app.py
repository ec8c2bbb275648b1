"""The app as a server runs it: one catalog for the process, and a page for each visitor."""

from __future__ import annotations

import functools
import itertools
import logging
import os
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any
from urllib.parse import quote, urlsplit

import panel as pn
from panel.io.resources import get_dist_path

from data_catalog.catalog import Catalog
from data_catalog.errors import DataError

from . import mends
from .components.controls.view import Control
from .components.element import beside
from .page.embed import EmbeddedPage
from .page.loop import DocumentLoop
from .page.page import Page, page_styles
from .server import speedups
from .visit import Visit

ICON = "data:image/svg+xml," + quote(beside(__file__, "icon.svg").strip())

_log = logging.getLogger("ensemblescope")
_MOST_KEYS = 200  # of a link
_LOOK_IN = 15  # milliseconds between turns of a head start
_numbers = itertools.count(1)
_present: dict[int, Callable[[], None]] = {}  # each visit's number, and what ends it


@functools.cache
def catalog_of(sources: tuple[str, ...]) -> Catalog:
    return Catalog(sources)


def upload_limit() -> int:
    """Megabytes that a visitor may upload: ``ENSEMBLESCOPE_UPLOAD_MB``, where 0 allows none."""
    text = os.environ.get("ENSEMBLESCOPE_UPLOAD_MB", "").strip() or "200"
    return int(text) if text.isdecimal() else 0


def welcome(sources: Sequence[str] = (), *, head_start: bool = True) -> None:
    """Fill the document of the session that the server is now making.

    With ``head_start``, work on the first pictures goes on while the browser fetches its scripts.
    """
    speedups.apply()
    mends.apply()
    document = pn.state.curdoc
    arguments = list(pn.state.session_args.items())[:_MOST_KEYS]
    query = {key: values[-1].decode(errors="replace") for key, values in arguments if values}
    address = _address_for_portal(document, query)
    _serve_own_files(document, address)
    try:
        visit = Visit(catalog_of(tuple(sources)))
    except DataError as error:
        _log.error("%s", error)
        _show(
            document, pn.Column(Control("text", str(error)), margin=16, styles=page_styles(False))
        )
        return

    loop = DocumentLoop(document)
    page: Page | EmbeddedPage
    # The full page writes into the address bar, which in a portal is not ours.
    if address is not None or query.get("embed", "0") != "0" or "view" in query:
        page = EmbeddedPage(visit, loop, query, address or "")
    else:
        page = Page(visit, loop, query, upload_limit())
    _show(document, page.layout)
    _count_in(document, page, loop)
    if head_start:
        _work_until_connected(document, page, loop)


def visitors() -> int:
    """How many visits are under way in this process."""
    return len(_present)


def end_visits() -> None:
    """Stop the work of all who are here, and delete their uploads."""
    for end in list(_present.values()):
        end()


def _show(document: Any, layout: Any) -> None:
    # A lost visit cannot be resumed, so the page's notes offer to reload instead.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    layout.server_doc(document, title="EnsembleScope", location=False)


def _address_for_portal(document: Any, query: Mapping[str, str]) -> str | None:
    """The app's address as a portal's page knows it, if that page uses `server_document`."""
    request = document.session_context.request
    address = query.get("bokeh-absolute-url") or query.get("bokeh-app-path", "/")
    if request.path.endswith("/autoload.js"):
        return address
    # A websocket may reach another process than the script's request did, with that one's query.
    if request.path.endswith("/ws") and "bokeh-autoload-element" in query:
        own = request.path.removesuffix("/ws") or "/"
        return address if urlsplit(address).netloc == request.host else own
    return None


def _serve_own_files(document: Any, address: str | None) -> None:
    """Scripts, styles and the icon come from this server, whatever a link says.

    Left alone, Panel takes their host from any link's ``bokeh-absolute-url``, and under
    `server_document` takes styles from a CDN.
    """
    route = document.session_context.server_context.application_context.url.rstrip("/")
    root = (address or "").rstrip("/").removesuffix(route)
    pn.state.rel_path = root if root or address is None else "/."
    if root.startswith("/"):  # or Panel would put the prefix before Bokeh's scripts twice
        pn.state.base_url = f"{root}/"
    document.template_variables.update(app_favicon=ICON, dist_url=get_dist_path(cdn=False))


def _count_in(document: Any, page: Page | EmbeddedPage, loop: DocumentLoop) -> None:
    number, began = next(_numbers), time.monotonic()

    def end() -> None:
        if _present.pop(number, None):
            page.close()
            loop.close()
            lasted = time.monotonic() - began
            _log.info("Visit %d ended after %.0f s (%d here)", number, lasted, len(_present))

    _present[number] = end
    document.on_session_destroyed(lambda _context: end())
    # Bokeh would keep a session for a browser to come back to, which ours never does.
    pn.state.onload(lambda: document.session_context.session.request_expiration())
    _log.info("Visit %d began (%d here)", number, len(_present))


def _work_until_connected(document: Any, page: Page | EmbeddedPage, loop: DocumentLoop) -> None:
    """What is ready by then arrives with the page. No other visitor waits for it."""

    def turn() -> None:
        if not document.session_context.session.connection_count:
            with document.models.freeze():
                loop.head_start(lambda: True, _LOOK_IN / 1000)
            if not page.idle:
                document.add_timeout_callback(turn, _LOOK_IN)

    document.add_timeout_callback(turn, _LOOK_IN)
