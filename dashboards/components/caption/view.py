"""A caption in the page. Unlike an HTML pane's, a change of its text lays nothing out anew."""

from typing import ClassVar

import param

from dashboards.components.element import STYLE, Element, beside, script


class CaptionView(Element):
    """The heading or the legend of a card. The heading also lays progress and messages over it."""

    part = param.String("heading")
    caption = param.Dict({}, doc="A Caption, as a dict.")
    status = param.Dict({}, doc="busy and share; or message, and the label of a button as offer.")

    _esm = script(__file__, "caption.js")
    _stylesheets: ClassVar = [STYLE, beside(__file__, "caption.css")]
