"""A provider's web server: small files and byte ranges, with patience."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import requests

from data_catalog.errors import DataError

CONNECTIONS = 4
MAX_INDEX_BYTES = 64 * 2**20

_TIMEOUT = 60  # s without a byte
_LONGEST_PAUSE = 120  # s
_BUSY = (408, 429, 500, 502, 503, 504)
_ABSENT = (403, 404)  # object stores answer 403 for a file that is not there

Item = TypeVar("Item")
Result = TypeVar("Result")


class AbsentError(DataError):
    """The server does not have the file."""


class _TransientError(Exception):
    """A failure that may pass. `pause` is how long the server asked to be left alone."""

    def __init__(self, cause: str, pause: float = 0) -> None:
        super().__init__(cause)
        self.pause = pause


class Server:
    """The files below `root`. A failed request is retried after a pause that doubles."""

    def __init__(self, root: str, *, retries: int = 6, pause: float = 1.0) -> None:
        if not root.lower().startswith(("http://", "https://")):
            raise DataError(f"{root}: neither a known mirror nor an http(s) address.")
        self.root, self.retries, self.pause = root.rstrip("/"), retries, pause
        self._thread = threading.local()

    def text(self, path: str) -> str:
        """A whole index file."""
        return self._get(path, None).decode(errors="replace")

    def part(self, path: str, offset: int, length: int) -> bytes:
        """Exactly these bytes of a file."""
        return self._get(path, range(offset, offset + length))

    def each(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Generator[Result]:
        """Results in order, over several connections, with few of them held at once."""
        stop = threading.Event()
        pool = ThreadPoolExecutor(
            CONNECTIONS, initializer=setattr, initargs=(self._thread, "stop", stop)
        )
        pending: deque[Future[Result]] = deque()
        try:
            for item in items:
                pending.append(pool.submit(work, item))
                if len(pending) > 2 * CONNECTIONS:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)

    def _get(self, path: str, span: range | None) -> bytes:
        url = f"{self.root}/{path}"
        stop = getattr(self._thread, "stop", threading.Event())
        attempt = 0
        while True:
            try:
                return self._attempt(url, span)
            except (requests.exceptions.SSLError, ValueError) as error:
                if isinstance(error, DataError):
                    raise
                raise DataError(f"{url}: {error}") from error
            except (_TransientError, requests.RequestException) as error:
                is_ours = isinstance(error, _TransientError)
                cause = str(error) if is_ours else f"the connection failed ({type(error).__name__})"
                pause = max(self.pause * 2**attempt, getattr(error, "pause", 0))
                attempt += 1
                if attempt > self.retries or stop.wait(min(pause, _LONGEST_PAUSE)):
                    raise DataError(f"{url}: {cause}, in {attempt} tries.") from error

    def _attempt(self, url: str, span: range | None) -> bytes:
        if not hasattr(self._thread, "session"):
            self._thread.session = requests.Session()
        headers = {"User-Agent": "ensemblescope"}
        if span:
            headers |= {"Range": f"bytes={span[0]}-{span[-1]}", "Accept-Encoding": "identity"}
        with self._thread.session.get(url, headers=headers, stream=True, timeout=_TIMEOUT) as reply:
            _check(reply, url, span)
            body = bytearray()
            for chunk in reply.iter_content(2**16):
                body += chunk
                if len(body) > (len(span) if span else MAX_INDEX_BYTES):
                    raise DataError(f"{url}: the server sends more than was expected.")
        if span and len(body) < len(span):
            raise _TransientError("the answer was cut short")
        return bytes(body)


def _check(reply: requests.Response, url: str, span: range | None) -> None:
    status = reply.status_code
    if status in _BUSY:
        pause = reply.headers.get("Retry-After", "")
        raise _TransientError(
            f"the server answers {status}", int(pause) if pause.isdecimal() else 0
        )
    if status in _ABSENT:
        raise AbsentError(f"{url}: not on the server ({status}).")
    if span and status == 200:
        raise DataError(f"{url}: the server does not serve byte ranges. Try another mirror.")
    if status != (206 if span else 200):
        raise DataError(f"{url}: the server answers {status}.")
    if span and not reply.headers.get("Content-Range", "").startswith(f"bytes {span[0]}-"):
        raise DataError(f"{url}: the server sends other bytes than were asked for.")
