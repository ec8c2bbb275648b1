"""Starts the server, and stops it cleanly."""

from __future__ import annotations

import errno
import hmac
import logging
import multiprocessing
import os
import re
import secrets
import signal
import sys
import threading
import webbrowser
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import panel as pn
from bokeh.application.handlers import FunctionHandler
from bokeh.settings import settings as bokeh_settings
from panel.io.application import Application
from panel.io.server import get_server
from panel.io.state import set_curdoc
from tornado.ioloop import PeriodicCallback
from tornado.process import task_id
from tornado.web import RedirectHandler

from dashboards import app, mends
from data_catalog.errors import DataError

from . import memory
from .login import login_options
from .logs import log_request
from .readiness import check_sources, import_tabs, warm_up
from .routes import Health, guarding_headers
from .settings import Settings

_log = logging.getLogger("ensemblescope")
_LARGEST_REQUEST = 1 << 20  # bytes: a login form. Uploads come over the websocket, in pieces.
_TIDY_EVERY = 5  # seconds


def serve(settings: Settings) -> None:
    """Serve until interrupted or terminated. Raises `DataError` if it cannot begin."""
    memory.use_few_arenas()
    mends.apply()
    login = login_options(settings)
    if settings.processes == 1:
        check_sources(settings.sources)
    else:  # open files and threads would not survive the fork
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as elsewhere:
            elsewhere.submit(check_sources, settings.sources).result()
        import_tabs()  # once, into memory that the processes share
    pn.config.browser_info = False
    bokeh_settings.perform_document_validation = False
    sys.setswitchinterval(0.001)  # the loop gets the GIL back from a job five times sooner
    memory.freeze_libraries()

    parent, warm = os.getpid(), threading.Event()
    server = _listening(settings, login, warm)  # returns once in each process
    if not task_id():
        _announce(settings, guarded=bool(login))
    threading.Thread(target=_warm_up, args=(settings, warm), name="warm-up", daemon=True).start()
    _run(server, warm, parent if settings.processes > 1 else None)


def _listening(settings: Settings, login: dict[str, Any], warm: threading.Event) -> Any:
    def fill(document: Any) -> None:
        with set_curdoc(document):
            # With several processes, the one that sends a page is seldom the one that serves it.
            app.welcome(settings.sources, head_start=settings.processes == 1)

    secret = pn.config.cookie_secret or secrets.token_urlsafe(32)
    try:
        server = get_server(
            {"/": Application(FunctionHandler(fill))},
            address=settings.address,
            port=settings.port,
            prefix=settings.prefix,
            root_path=f"{settings.prefix}/",
            websocket_origin=settings.websocket_origins,
            use_xheaders=settings.behind_proxy,
            num_procs=settings.processes,
            extra_patterns=[("/health", Health, {"warm": warm})],
            transforms=[guarding_headers(settings.frame_ancestors)],
            log_function=log_request,
            # A page's token is readable by its scripts, and a portal's. Nobody may choose its id.
            include_headers=[],
            include_cookies=[],
            sign_sessions=True,
            secret_key=hmac.digest(secret.encode(), b"sessions", "sha256").hex().encode(),
            cookie_secret=secret,
            check_unused_sessions_milliseconds=1000 * _TIDY_EVERY,
            http_server_kwargs={"max_body_size": _LARGEST_REQUEST},
            **login,
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise DataError(
                f"Port {settings.port} is in use: choose another with --port."
            ) from None
        place = f"{settings.address}, port {settings.port}"
        raise DataError(f"Cannot listen on {place}: {error.strerror}.") from None
    if settings.prefix:  # without its slash, Panel would look for the login page outside the prefix
        target = {"url": f"{settings.prefix}/", "permanent": False}
        server._tornado.add_handlers(".*", [(settings.prefix, RedirectHandler, target)])
    return server


def _announce(settings: Settings, *, guarded: bool) -> None:
    print(f"EnsembleScope is at {settings.url}", flush=True)
    if not guarded and not re.fullmatch(r"localhost|127\.[\d.]+|::1", settings.address):
        _log.warning("There is no login: whoever reaches %s sees the data.", settings.address)
    if settings.show:
        threading.Thread(target=webbrowser.open, args=(settings.url,), daemon=True).start()


def _warm_up(settings: Settings, warm: threading.Event) -> None:
    try:
        warm_up(settings.sources)
    except Exception:
        _log.exception("Warming up failed")
    warm.set()


def _run(server: Any, warm: threading.Event, parent: int | None) -> None:
    loop, frozen = server.io_loop, False

    def tidy() -> None:
        nonlocal frozen
        if warm.is_set() and not frozen and not app.visitors():
            memory.freeze_libraries()
            frozen = True
        memory.return_free_memory()

    def stop(*_signal: Any) -> None:
        loop.asyncio_loop.call_soon_threadsafe(loop.stop)

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)
    PeriodicCallback(tidy, 1000 * _TIDY_EVERY).start()
    if parent is not None:  # it restarts a process that dies, and passes no signal on
        PeriodicCallback(lambda: stop() if os.getppid() != parent else None, 200).start()
    server.start()
    loop.start()
    server.stop()
    app.end_visits()
    _log.info("Stopped")
