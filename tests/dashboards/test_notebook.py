"""`show`, with this file in the part of Jupyter and of the browser."""

import asyncio
import json
import time

import numpy as np
import pytest
from bokeh.document import Document
from panel.io.resources import CDN_ROOT
from pyviz_comms import Comm

import dashboards
import data_catalog
from dashboards.notebook import _key_in_a_link, cell_for
from dashboards.page.cell import Handshake
from dashboards.page.header import Header

FIELD = np.tanh(np.arange(12.0) - np.linspace(4, 8, 5)[:, None, None]) + np.zeros((8, 1))
MESHES = [(np.eye(3) + shift, [(0, 1, 2)]) for shift in (0, 0.1, 1)]


class Browser(Comm):
    """Shows a cell, and keeps the changes that it is sent."""

    def __init__(self, cell, loop):
        super().__init__()
        self.cell, self.loop, self.sent = cell, loop, []
        self.root = cell._render_model(document := Document(), self)
        cell._render_mimebundle(self.root, document, self)
        self.manager = document.roots[1]

    def send(self, data=None, metadata=None, buffers=()):
        self.sent.append(data)

    def do(self, kind, *message):
        (element,) = self.cell.select(kind)
        model = element._models[self.root.ref["id"]][0]
        values = [["model", model.ref], ["data", list(message)]]
        event = {
            "type": "event",
            "name": "data_event",
            "values": {"type": "map", "entries": values},
        }
        content = {
            "events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]
        }
        header = {"msgid": "1", "msgtype": "PATCH-DOC"}
        patch = {"header": header, "metadata": {}, "content": content, "_buffers": {}}
        self.cell._on_msg("", self.manager, patch)

    def wait(self, until=lambda: True):
        deadline = time.monotonic() + 300
        self.loop.run_until_complete(asyncio.sleep(0.05))
        while not until():
            assert time.monotonic() < deadline
            self.loop.run_until_complete(asyncio.sleep(0.05))

    def changed(self, attribute):
        events = [event for text in self.sent for event in json.loads(text).get("events", ())]
        return [e["new"] for e in events if e.get("attr") == attribute]


@pytest.fixture
def loop():
    made = asyncio.new_event_loop()
    yield made
    made.close()


@pytest.mark.slow
def test_a_cell_waits_to_be_shown_then_draws_answers_and_ends(loop):
    cell = cell_for(FIELD, None, {"selected": [1, 3]}, 600, loop)
    browser, page = Browser(cell, loop), cell.page
    browser.wait()
    assert browser.sent == []
    browser.do(Handshake, "knock")
    browser.wait(lambda: browser.sent)
    assert not page.visit.shared.kind

    browser.do(Handshake, "shown")
    browser.wait(lambda: page.tabs and page.idle)
    assert page.visit.shared.selected == ("1", "3")
    browser.wait(lambda: any(browser.changed("lines")))
    assert not any(CDN_ROOT in text for text in browser.sent)

    browser.do(Header, "theme")
    browser.wait(lambda: browser.changed("dark"))
    assert all(browser.changed("dark"))

    cell._cleanup(browser.root)
    assert not page.tabs["spreading"].jobs.active


@pytest.mark.parametrize(
    ("make", "kind"),
    [
        (lambda _: FIELD, "ensemble"),
        (lambda _: list(FIELD), "ensemble"),
        (lambda _: {"u": FIELD, "v": FIELD}, "ensemble"),
        (lambda _: data_catalog.open_ensemble(FIELD), "ensemble"),
        (lambda _: data_catalog.open_ensemble(FIELD)["values"], "ensemble"),
        (lambda _: data_catalog.open_ensemble(FIELD)["values"].to_dataset(), "ensemble"),
        (lambda path: np.save(path, FIELD) or path, "ensemble"),
        (lambda _: MESHES, "meshes"),
        (lambda _: data_catalog.open_meshes(MESHES), "meshes"),
        (lambda _: "demo:storm", "tracks"),
        (lambda _: data_catalog.open_tracks("demo:storm"), "tracks"),
    ],
)
def test_any_source_is_the_one_dataset_on_offer(make, kind, loop, tmp_path):
    visit = cell_for(make(tmp_path / "field.npy"), None, {}, 600, loop).page.visit
    (entry,) = visit.entries()
    visit.use(entry, entry.open())
    assert visit.shared.kind == kind


@pytest.mark.parametrize("source", ["absent.nc", "demo:absent", [], None, FIELD[0, 0]])
def test_a_bad_source_raises_in_the_cell(source, loop):
    with pytest.raises(data_catalog.DataError):
        cell_for(source, None, {}, 600, loop)


def test_an_unknown_tab_is_told_the_tabs():
    with pytest.raises(ValueError, match="spreading, scenarios"):
        dashboards.show(FIELD, "spread")


def test_outside_a_notebook_it_points_to_the_server():
    with pytest.raises(RuntimeError, match="ensemblescope serve"):
        dashboards.show(FIELD)


def test_settings_of_the_tab_need_no_prefix_and_an_unknown_one_lists_the_known():
    assert _key_in_a_link("isovalue", "scenarios") == "scenarios.isovalue"
    assert _key_in_a_link("spreading.count", "scenarios") == "spreading.count"
    with pytest.raises(ValueError, match=r"no setting 'isoline', only variable, .*, isovalue"):
        _key_in_a_link("isoline", "scenarios")
