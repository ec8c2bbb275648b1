"""The tabs, in the page's order. To add one, add a folder here and a line to `TITLES`.

A tab's folder has ``state.py`` with a class ``State``, and ``tab.py`` with a class ``View``.
Neither is imported until the tab is first shown.
"""

from importlib import import_module
from typing import Any

TITLES = {
    "spreading": "Spreading",
    "scenarios": "Scenarios",
    "streamlines": "Streamlines",
    "surfaces": "Surfaces",
    "isosurface": "Isosurface",
    "ranges": "Ranges",
}
#: The one tab that shows each kind of dataset, other than an ensemble of fields.
HOMES = {"tracks": "streamlines", "meshes": "surfaces"}


def suited(tab: str, kind: str) -> str:
    """That tab if it can show this kind of dataset, or else the one that can."""
    return HOMES.get(kind, tab)


def state_class(tab: str) -> Any:
    return import_module(f"{__name__}.{tab}.state").State


def view_class(tab: str) -> Any:
    return import_module(f"{__name__}.{tab}.tab").View
