import asyncio
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

from bokeh.core.properties import field, validate
from bokeh.document import Document
from bokeh.models import Quad
from panel.io import document as writing

from dashboards import mends
from tests.operations.samples import run


def test_an_update_that_is_queued_as_the_one_before_ends_is_sent(monkeypatch):
    mends.apply()
    document, sent = Document(), []
    connection = mock.Mock(_socket=object())
    connection.protocol.create = lambda _kind, events: events

    async def written(message):
        sent.append(message)
        if message == ["first"]:
            writing.schedule_write_events(document, [connection], ["last"])

    monkeypatch.setitem(writing.extra_socket_handlers, object, lambda _, msg: [written(msg)])

    async def update():
        writing.schedule_write_events(document, [connection], ["first"])
        for _ in range(100):  # turns of the loop, which no stall of the machine cuts short
            await asyncio.sleep(0.001)

    run(update())
    assert sent == [["first"], ["last"]]


def test_a_colour_is_serialised_whole_while_another_thread_defines_a_model():
    mends.apply()
    glyph = Quad(fill_color=field("colour"))
    with validate(False), ThreadPoolExecutor(1) as other:
        sent = other.submit(glyph.lookup("fill_color").get_value, glyph).result()
    assert sent == field("colour")
