import subprocess
import sys

import pytest

from dashboards import tabs
from dashboards.page.page import Page
from dashboards.visit import Visit
from data_catalog.catalog import Catalog

CHECK_IMPORTS = """
import sys
import param
from panel.custom import JSComponent
import dashboards.page.page
from dashboards import tabs

tabs.view_class("spreading")
heavy = {"datashader", "holoviews", "pyvista", "sklearn", "skimage", "matplotlib", "distributed"}
print(sorted(heavy & set(sys.modules)))
known = set(param.descendents(JSComponent))
for tab in tabs.TITLES:
    tabs.view_class(tab)
print(set(param.descendents(JSComponent)) - known)
"""


@pytest.mark.slow
def test_the_first_page_imports_nothing_heavy_yet_knows_every_element():
    run = subprocess.run([sys.executable, "-c", CHECK_IMPORTS], capture_output=True, text=True)
    assert run.stdout.splitlines() == ["[]", "set()"], run.stderr


@pytest.mark.parametrize(
    "content", [None, b"", b"GRIB\x00\x10\x00\x01cut short", b"\x89PNG\r\n\x1a\n" * 9]
)
def test_a_bad_file_gets_a_note_that_names_it_and_the_page_goes_on(tmp_path, content):
    path = tmp_path / "today.grib"
    if content is not None:
        path.write_bytes(content)
    visit = Visit(Catalog(["demo:ecmwf", path]))
    page = Page(visit, None, {})
    page.choose("today")
    assert "today.grib" in visit.notes[0]
    assert visit.shared.source == "demo:ecmwf"
    assert list(page.tabs) == ["spreading"]


@pytest.mark.parametrize("name", sorted(set(tabs.TITLES) - {"streamlines"}))
def test_a_tab_that_cannot_show_tracks_says_so_once_and_leads_to_the_one_that_can(name):
    visit = Visit(Catalog(["demo:storm"]))
    page = Page(visit, None, {"tab": name})
    page.tabs[name].jobs.settle()
    (card,) = [card for card in page.tabs[name].cards.values() if card.layout.visible]
    assert card.heading.status["offer"] == "Go to Streamlines"
    card.heading._handle_msg(["accept"])
    assert visit.tab == "streamlines"
