"""The base of our small pieces of page, which are plain HTML elements made by a script."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from panel.custom import JSComponent
from panel.io.state import set_curdoc


def beside(module_file: str, name: str) -> str:
    """The text of a file in a module's folder."""
    return Path(module_file).with_name(name).read_text(encoding="utf-8")


def script(module_file: str, name: str) -> str:
    """An element's script with what all share. It is inline, so a portal's origin may run it."""
    return beside(__file__, "element.js") + beside(module_file, name)


STYLE = beside(__file__, "element.css")
#: For a column with gaps: Panel ends each with an unseen button, which would take one more.
NO_LAST_GAP = ".scroll-button { display: none; }"
_PANELS = frozenset(JSComponent.param)


class Element(JSComponent):
    """Parameters go to the browser. A gesture comes back as its name, then its arguments."""

    __abstract = True

    def __init__(self, **parameters: Any) -> None:
        super().__init__(**{"margin": 0} | parameters)
        self._gestures: dict[str, Callable[..., None]] = {}

    def on(self, gesture: str, act: Callable[..., None]) -> None:
        self._gestures[gesture] = act

    def send(self, message: Any) -> None:
        self._send_msg(message)

    def _handle_msg(self, message: Any) -> None:
        gesture, *arguments = message
        if gesture in self._gestures:
            self._gestures[gesture](*arguments)

    # The rest replaces work of Panel's that an element does not need, and that would be most of
    # what a cached view costs. Should Panel rename one of these, only that saving is lost.

    @property
    def _linked_properties(self) -> tuple[str, ...]:
        """The browser sets no parameter."""
        return ()

    def _get_properties(self, doc: Any) -> dict[str, Any]:
        """Unless a script is called a bundle, the browser transpiles it anew for each element."""
        kind = type(self)
        return super()._get_properties(doc) | {"bundle": f"{kind.__module__}.{kind.__name__}"}

    def _update_properties(self, *events: Any, doc: Any) -> dict[str, Any]:
        if _are_own(event.name for event in events):
            return {event.name: event.new for event in events}
        return super()._update_properties(*events, doc=doc)

    def _update_model(
        self, events: Any, changes: dict[str, Any], root: Any, model: Any, *where: Any
    ) -> None:
        if _are_own(changes):
            model.data.update(**changes)
        else:
            super()._update_model(events, changes, root, model, *where)

    def _process_bokeh_event(self, doc: Any, event: Any) -> None:
        with set_curdoc(doc):
            self._process_event(event)


def _are_own(names: Iterable[str]) -> bool:
    return _PANELS.isdisjoint(names)
