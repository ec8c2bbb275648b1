"""One control in the page."""

from typing import Any, ClassVar

import param

from dashboards.components.element import STYLE, Element, beside, script


class Control(Element):
    """A labelled input, a button or some text, as ``spec["kind"]`` says: see control.js."""

    spec = param.Dict({})

    _esm = script(__file__, "control.js")
    _stylesheets: ClassVar = [STYLE, beside(__file__, "control.css")]

    def __init__(
        self, kind: str, label: str = "", *, width: int | None = None, **spec: Any
    ) -> None:
        sizing = {"width": width} if width else {"sizing_mode": "stretch_width"}
        super().__init__(spec={"kind": kind, "label": label} | spec, **sizing)

    def change(self, **spec: Any) -> None:
        self.spec = self.spec | spec

    def deliver(self, name: str, content: str) -> None:
        """Have the browser save a file, given in base 64."""
        self.send({"name": name, "content": content})
