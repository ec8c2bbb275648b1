"""A visitor with no browser: it fetches the page, then speaks Bokeh's protocol on a websocket."""

from __future__ import annotations

import asyncio
import itertools
import json
import re
import time
from collections.abc import Iterator
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect


class Visitor:
    """Keeps the newest plain values of the page's elements, and times how long answers take."""

    def __init__(self, url: str, **headers: str) -> None:
        self._url = url
        self._headers = {"Origin": f"http://{urlsplit(url).netloc}"} | headers
        self._serial = itertools.count(1)
        self._elements: dict[str, tuple[str, str]] = {}  # id: its class, and the id of its values
        self._values: dict[str, dict[str, Any]] = {}
        self._last_change = 0.0
        self.messages: list[Any] = []
        self.received = 0  # bytes

    async def open(self, **query: str) -> float:
        """Seconds from asking for the page to the last of its pictures."""
        began = time.perf_counter()
        request = HTTPRequest(
            f"{self._url}?{urlencode(query)}", headers=self._headers, request_timeout=300
        )
        client = AsyncHTTPClient(force_instance=True)
        page = await client.fetch(request)
        client.close()
        await self.connect(token_in(page.body.decode()))
        return await self.settle() - began

    async def connect(self, token: str) -> None:
        request = HTTPRequest(
            f"ws{self._url[4:].rstrip('/')}/ws",
            headers=self._headers,
            connect_timeout=300,
            request_timeout=300,
        )
        self._socket = await websocket_connect(
            request, subprotocols=["bokeh", token], max_message_size=1 << 30
        )
        await self._receive()
        self._send("PULL-DOC-REQ", {})
        while await self._receive() != "PULL-DOC-REPLY":
            pass
        self._event("document_ready")

    def close(self) -> None:
        self._socket.close()

    async def do(self, element: str, *gesture: Any) -> float:
        """Make a gesture. Gives the seconds until the last change that it causes has arrived."""
        began = time.perf_counter()
        self.tell(element, *gesture)
        return max(await self.settle() - began, 0)

    def tell(self, element: str, *gesture: Any) -> None:
        model = next(id_ for id_, (name, _) in self._elements.items() if name == element)
        self._event("data_event", model={"id": model}, data=list(gesture))

    async def settle(self) -> float:
        """Wait until the server has no work left for this page. Gives when it last changed."""
        ticket = next(self._serial)
        self.messages = [message for message in self.messages if "settled" not in message]
        self.tell("Header" if self.values("Header") else "Byline", "settled?", ticket)
        async with asyncio.timeout(300):
            while {"settled": ticket} not in self.messages:
                await self._receive()
        return self._last_change

    def values(self, element: str) -> list[dict[str, Any]]:
        """The parameters of each element of a class."""
        return [self._values[id_] for name, id_ in self._elements.values() if name == element]

    @property
    def link(self) -> dict[str, str]:
        return dict(parse_qsl(self.values("Header")[0]["query"]))

    @property
    def captions(self) -> list[dict[str, Any]]:
        return [it.get("caption", {}) | it.get("status", {}) for it in self.values("CaptionView")]

    @property
    def problems(self) -> list[str]:
        """The page's notes, and the messages that cards show in place of a picture."""
        messages = [caption["message"] for caption in self.captions if "message" in caption]
        return [*self.values("Notes")[0].get("notes", []), *messages]

    def _event(self, name: str, **values: Any) -> None:
        event = {
            "type": "event",
            "name": name,
            "values": {"type": "map", "entries": list(values.items())},
        }
        self._send(
            "PATCH-DOC",
            {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]},
        )

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(next(self._serial)), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _read(self) -> Any:
        part = await self._socket.read_message()
        if part is None:
            raise ConnectionError("The server closed the websocket.")
        self.received += len(part)
        return part

    async def _receive(self) -> str:
        header, _, content = [json.loads(await self._read()) for _ in range(3)]
        for _ in range(2 * header.get("num_buffers", 0)):
            await self._read()
        if header["msgtype"] == "ERROR":
            raise RuntimeError(content["text"])
        if "doc" in content:
            self._learn(content["doc"]["roots"])
        for event in content.get("events", ()):
            if event["kind"] == "MessageSent":
                self.messages.append(_plain(event["msg_data"]["values"]).get("data") or {})
            elif event.get("model", {}).get("id") in self._values:
                self._values[event["model"]["id"]][event["attr"]] = _plain(event["new"])
                self._last_change = time.perf_counter()
            else:
                self._learn(event)
        return header["msgtype"]

    def _learn(self, content: Any) -> None:
        self._last_change = time.perf_counter()
        for model in _objects(content):
            attributes = model.get("attributes", {})
            if "class_name" in attributes:
                data = attributes["data"]
                self._elements[model["id"]] = (attributes["class_name"], data["id"])
                self._values[data["id"]] = _plain(data.get("attributes", {}))


def token_in(page: str) -> str:
    """The session's token, in a page or in the script of `server_document`."""
    found = re.search(r'"token":\s*"([^"]+)"', page)
    if found is None:
        raise ValueError("The page opens no session.")
    return found[1]


def _objects(content: Any) -> Iterator[dict[str, Any]]:
    waiting = [content]
    while waiting:
        item = waiting.pop()
        if isinstance(item, dict):
            if item.get("type") == "object":
                yield item
            waiting += reversed(item.values())
        elif isinstance(item, list):
            waiting += reversed(item)


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        pairs = value.get("entries", ()) if value.get("type") == "map" else value.items()
        return {key: _plain(item) for key, item in pairs}
    return value
