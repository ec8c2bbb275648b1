"""Two changes to how Bokeh works on the server, neither of which changes what a browser gets.

Each leans on a private name, and is left out if that has gone.
"""

from __future__ import annotations

import asyncio
import contextlib
import functools
from typing import Any

from bokeh.core.property.descriptors import PropertyDescriptor
from panel.io.server import WSHandler
from tornado.iostream import StreamClosedError

_PLAIN = (type(None), bool, int, float, str)
_CONTROL_FRAME = 0x08  # in a websocket frame's first byte: close, ping or pong


@functools.cache
def apply() -> None:
    _remember_plain_defaults()
    _write_frames_together()


def _remember_plain_defaults() -> None:
    """Bokeh derives and validates a property's default each time that it is read."""
    derive = getattr(PropertyDescriptor, "_get_default", None)
    if derive is None:
        return
    known: dict[tuple[type, str], Any] = {}

    def default(descriptor: Any, model: Any) -> Any:
        themed = model.themed_values()
        if themed and descriptor.name in themed:
            return derive(descriptor, model)
        key = type(model), descriptor.name
        if key in known:
            return known[key]
        value = derive(descriptor, model)
        if type(value) in _PLAIN and not descriptor.has_unstable_default(model):
            known[key] = value
        return value

    PropertyDescriptor._get_default = default


def _write_frames_together() -> None:
    """A map's lines are a thousand small frames. Each write to the socket lets go of the GIL,
    and beside a job that computes it takes milliseconds to get it back.
    """
    open_socket = WSHandler.open

    @functools.wraps(open_socket)
    def open_(handler: Any, *args: Any, **kwargs: Any) -> Any:
        if (stream := getattr(handler.ws_connection, "stream", None)) is not None:
            stream.write = _Gathering(stream.write)
        return open_socket(handler, *args, **kwargs)

    WSHandler.open = open_


class _Gathering:
    """In place of a stream's ``write``: all frames of one turn of the loop go out as one."""

    def __init__(self, write: Any) -> None:
        self._write = write
        self._frames: list[bytes] = []
        self._loop = asyncio.get_running_loop()
        self._taken = self._loop.create_future()
        self._taken.set_result(None)

    def __call__(self, frame: bytes) -> asyncio.Future[None]:
        self._frames.append(frame)
        if frame[0] & _CONTROL_FRAME:  # the stream may be closed right after it
            self._flush()
        elif len(self._frames) == 1:
            self._loop.call_soon(self._flush)
        return self._taken

    def _flush(self) -> None:
        frames, self._frames = self._frames, []
        if frames:
            with contextlib.suppress(StreamClosedError):
                self._write(b"".join(frames))
