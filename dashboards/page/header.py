"""The top of the page: tabs, the link, the theme, notes, and the keys that step through time."""

from typing import ClassVar

import param

from dashboards import tabs
from dashboards.components.element import STYLE, Element, beside, script


class Header(Element):
    tabs = param.List(list(map(list, tabs.TITLES.items())))
    tab = param.String("")
    dark = param.Boolean(False)
    query = param.String("", doc="Written into the address bar.")
    linked = param.Boolean(True, doc="Whether the address bar is ours, as in a notebook it is not.")
    badge = param.String("", doc="A word on the data that must always be seen, or its credit.")
    simulated = param.Boolean(False)

    _esm = script(__file__, "header.js")
    _stylesheets: ClassVar = [STYLE, beside(__file__, "page.css")]


class Notes(Element):
    """What was ignored or went wrong, over the page until it is dismissed."""

    notes = param.List([])

    _esm = script(__file__, "notes.js")
    _stylesheets: ClassVar = [STYLE, beside(__file__, "page.css")]
