"""The app inside a Jupyter notebook, on data that the kernel holds."""

from __future__ import annotations

import asyncio
import os
import sys
from collections.abc import Mapping
from typing import Any

import panel as pn

from data_catalog import open_meshes
from data_catalog.catalog import Catalog, Entry
from data_catalog.catalog.entry import demo_entry
from data_catalog.demos import is_demo
from data_catalog.ensemble import Ensemble
from data_catalog.meshes import Meshes
from data_catalog.meshes.opening import is_pairs
from data_catalog.sources import open_source
from data_catalog.tracks import Tracks

from . import tabs
from .page.cell import Cell
from .state import links
from .visit import Visit

_LEAST_HEIGHT = 400  # pixels


def show(
    source: Any,
    tab: str | None = None,
    *,
    settings: Mapping[str, object] | None = None,
    height: int = 760,
) -> None:
    """Show the app under a notebook's cell. It answers whenever the kernel is not running a cell.

    Args:
        source: What `open_ensemble`, `open_tracks` or `open_meshes` takes, or has returned.
        tab: The tab that opens: "spreading", "scenarios", "streamlines", "surfaces", "isosurface"
            or "ranges". By default it suits the data.
        settings: The keys and values of a link, such as ``{"variable": "t", "time": "48h"}``.
            Those of ``tab`` need no prefix. An unknown key raises, and lists the known ones.
        height: In pixels. The width is the notebook's.

    Raises:
        DataError: For a source that cannot be used.
        ValueError: For an unknown tab or setting, or too small a height.
        RuntimeError: Outside a notebook.
    """
    if tab is not None and tab not in tabs.TITLES:
        raise ValueError(f"There is no tab {tab!r}: use one of {', '.join(tabs.TITLES)}.")
    if not isinstance(height, int) or height < _LEAST_HEIGHT:
        raise ValueError(f"The height is a number of pixels from {_LEAST_HEIGHT}, not {height!r}.")
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if getattr(shell, "kernel", None) is None:
        raise RuntimeError("show needs a Jupyter notebook. Elsewhere, run `ensemblescope serve`.")

    from IPython.display import display

    cell = cell_for(source, tab, settings or {}, height, asyncio.get_running_loop())
    pn.extension(inline=True, browser_info=False)
    display(cell)


def cell_for(
    source: Any,
    tab: str | None,
    settings: Mapping[str, object],
    height: int,
    loop: asyncio.AbstractEventLoop,
) -> Cell:
    """The output that `show` displays. A bad source raises here, where the traceback is seen."""
    entry = _entry(source)
    query = {_key_in_a_link(key, tab): _as_in_a_link(value) for key, value in settings.items()}
    query |= {"dataset": entry.name} | ({"tab": tab} if tab else {})
    return Cell(Visit(_Alone(entry)), query, height, loop)


def _entry(source: Any) -> Entry:
    if is_demo(source):
        return demo_entry(source)
    parts = source if isinstance(source, list | tuple) else [source]
    if parts and all(isinstance(part, str | os.PathLike) for part in parts):
        # As files, so that their other runs are on offer, and wherever the kernel moves to.
        entry = Entry("data", "", [os.path.abspath(os.path.expanduser(part)) for part in parts])  # noqa: PTH100, PTH111
        entry.title = entry.open().title
        return entry
    if isinstance(source, Tracks | Meshes):
        return _Opened(source)
    dataset = open_meshes(source) if is_pairs(source) else open_source(source, kind="ensemble")
    return _Opened(dataset.replace(runs=()) if isinstance(dataset, Ensemble) else dataset)


def _key_in_a_link(key: str, tab: str | None) -> str:
    """A setting of the tab that opens may go without the tab's name."""
    common = (*links.SHARED_KEYS, "theme", "run")
    if key in common:
        return key
    owner, _, name = key.rpartition(".")
    owner = owner or tab or ""
    own = links.linked_settings(tabs.state_class(owner)) if owner in tabs.TITLES else []
    if name not in own:
        known = ", ".join((*common, *own)) + ", and TAB.SETTING" * (not own)
        raise ValueError(f"There is no setting {key!r}, only {known}.")
    return f"{owner}.{name}"


def _as_in_a_link(value: Any) -> str:
    if isinstance(value, str):
        return value
    try:
        return ",".join(map(str, value))
    except TypeError:
        return str(int(value) if isinstance(value, bool) else value)


class _Opened(Entry):
    """A dataset that is open already."""

    def __init__(self, dataset: Ensemble | Tracks | Meshes) -> None:
        super().__init__("data", dataset.title, [])
        self._dataset = dataset

    def open(self, run: str | None = None) -> Ensemble | Tracks | Meshes:
        return self._dataset


class _Alone(Catalog):
    """A catalog of one entry."""

    def __init__(self, entry: Entry) -> None:
        self._parts = [[entry]]
