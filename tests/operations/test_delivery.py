import asyncio
from unittest import mock

from bokeh.document import Document
from panel.io import document as writing

from dashboards.server.delivery import deliver_every_message
from tests.operations.samples import run


def test_an_update_that_is_queued_as_the_one_before_ends_is_sent(monkeypatch):
    deliver_every_message()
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
        await asyncio.sleep(0.05)

    run(update())
    assert sent == [["first"], ["last"]]
