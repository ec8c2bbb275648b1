"""The HTML file: a frame of plain text, the recorded tabs, and the script that plays them."""

from __future__ import annotations

import json
from collections.abc import Sequence
from html import escape
from importlib import metadata
from pathlib import Path
from string import Template

from bokeh.util.paths import static_path

from dashboards import colours, tabs
from dashboards.components.bundle import bundle
from dashboards.offscreen import open_tab
from dashboards.state import SharedState, wording
from dashboards.tab import Tab
from dashboards.visit import Visit

from .pool import Pool
from .recording import Recording

FORMAT = 1
_BROWSER = Path(__file__).with_name("browser")
_FRAME_BYTES = 60_000  # for the page, the player and the list of frames


def snapshot_html(
    visit: Visit,
    names: Sequence[str] = (),
    *,
    steps: Sequence[int] | None = None,
    title: str = "",
    megabytes: float = 10,
    shown: Tab | None = None,
) -> str:
    """The named tabs, or the visit's own, as one file that needs no server and no network.

    It steps the visit through time, so give it one that no page is showing. ``steps`` index the
    timeline; by default as many are taken as fit ``megabytes``. ``shown`` is the same tab on a
    visitor's screen, whose zoom and camera the snapshot then opens with. Raises `ValueError`
    for a tab that cannot use the dataset.
    """
    names = list(dict.fromkeys(names)) or [visit.tab]
    library = (static_path() / "js" / "bokeh.min.js").read_text(encoding="utf-8")
    room = int(megabytes * 1e6) - len(library) - _FRAME_BYTES
    pool = Pool()
    keys: set[str] = set()
    recorded, has_plots = [], False
    for done, name in enumerate(names):
        tab = open_tab(visit, name)
        try:
            recording = Recording(tab, pool, (room - pool.size(keys)) // (len(names) - done), shown)
            described = recording.record(steps)
        except ValueError as error:
            raise ValueError(f"{tabs.TITLES[name]}: {error}") from error
        finally:
            tab.jobs.close()
        about = {"name": name, "title": tabs.TITLES[name], "guide": tab.guide}
        recorded.append(about | described)
        keys |= recording.keys
        has_plots |= recording.parts.has_plots
    contents = pool.put(recorded)
    data = {"format": FORMAT, "contents": contents, "blobs": pool.as_text([contents, *keys])}
    shared = visit.shared
    texts = {
        "title": title or shared.dataset.title or shared.source,
        "run": _run_of(shared),
        "credit": credit_of(shared),
        "notes": " ".join([*visit.notes, *shared.dataset.notes]),
        "version": metadata.version("ensemblescope"),
    }
    theme = "".join(
        f"--es-{name}:{colour};" for name, colour in vars(colours.theme(shared.dark)).items()
    )
    return Template((_BROWSER / "snapshot.html").read_text(encoding="utf-8")).substitute(
        {name: escape(text) for name, text in texts.items()},
        simulated="" if shared.dataset.simulated else "hidden",
        theme=f"{theme}color-scheme:{'dark' if shared.dark else 'light'}",
        style=(_BROWSER / "snapshot.css").read_text(encoding="utf-8"),
        library=library if has_plots else "",
        data=json.dumps(data),
        player=bundle(_BROWSER / "player.js"),
    )


def _run_of(shared: SharedState) -> str:
    start = shared.timeline.start
    return "" if start is None else f"Run of {wording.moment(start)}"


def credit_of(shared: SharedState) -> str:
    return f"Data: {shared.dataset.credit}" if shared.dataset.credit else ""
