"""The base of our small pieces of page, which are plain HTML elements made by a script."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from panel.custom import JSComponent


def beside(module_file: str, name: str) -> str:
    """The text of a file in a module's folder."""
    return Path(module_file).with_name(name).read_text(encoding="utf-8")


def script(module_file: str, name: str) -> str:
    """An element's script with what all share. It is inline, so a portal's origin may run it."""
    return beside(__file__, "element.js") + beside(module_file, name)


STYLE = beside(__file__, "element.css")


class Element(JSComponent):
    """Parameters go to the browser. A gesture comes back as its name, then its arguments."""

    __abstract = True

    def __init__(self, **parameters: Any) -> None:
        super().__init__(**{"margin": 0} | parameters)
        self._gestures: dict[str, Callable[..., None]] = {}

    def on(self, gesture: str, act: Callable[..., None]) -> None:
        self._gestures[gesture] = act

    def _get_properties(self, doc: Any) -> dict[str, Any]:
        # Unless a script is called a bundle, the browser transpiles it anew for each element.
        return super()._get_properties(doc) | {"bundle": type(self).__qualname__}

    def _handle_msg(self, message: Any) -> None:
        gesture, *arguments = message
        if gesture in self._gestures:
            self._gestures[gesture](*arguments)
