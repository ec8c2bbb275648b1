"""The controls of one state, made a line each."""

from __future__ import annotations

import base64
from collections.abc import Callable
from typing import Any

import panel as pn
import param

from dashboards.components.element import NO_LAST_GAP
from dashboards.jobs import Jobs, explain
from dashboards.state.reading import Reading

from .binding import Binding, Scale
from .view import Control

__all__ = ["GAP", "Form", "Scale"]

GAP = "clamp(5px, 1.7vh - 8px, 9px)"  # between controls: less in a low window

Condition = Callable[[Any], bool]


class Form:
    """Makes controls for a state. A function of the state that is given here is run as a job.

    ``when(state)`` says whether a control shows. Keep it cheap: it also runs as the page is built.
    """

    def __init__(self, state: param.Parameterized, jobs: Jobs) -> None:
        self._state, self._jobs = state, jobs

    def control(
        self,
        name: str,
        *,
        of: param.Parameterized | None = None,
        when: Condition | None = None,
        scale: Callable[[Any], Scale | None] | None = None,
        **spec: Any,
    ) -> Control:
        """The control of a setting of this state, or ``of`` another such as the shared one.

        ``scale(state)`` fits a slider to the data. ``spec`` may give a ``label``, a slider's fixed
        ``unit``, ``live=False`` to wait for its release, or ``kind="choice"`` or ``"segments"``.
        ``inline`` puts the label beside a choice; ``unlabelled`` leaves it to screen readers.
        """
        binding = Binding(self._state if of is None else of, name, **spec)
        if scale is not None:
            self._jobs.follow(
                self._state, self._only(when, scale), lambda it: binding.rescale(it) if it else None
            )
        return self._shown(binding.control, when)

    def heading(self, text: str, *, when: Condition | None = None) -> Control:
        return self._shown(Control("heading", text), when)

    def text(self, words: str | Callable[[Any], str], *, when: Condition | None = None) -> Control:
        """Plain paragraphs, fixed or made from the state."""
        control = Control("text", words if isinstance(words, str) else "")
        if callable(words):

            def show(text: str | None) -> None:
                control.change(label=text or "")

            self._jobs.follow(self._state, self._only(when, words), show, lambda _: show(""))
        return self._shown(control, when)

    def button(
        self,
        label: str,
        act: Callable[..., None],
        *,
        work: Callable[[Any], Any] | None = None,
        when: Condition | None = None,
        **spec: Any,
    ) -> Control:
        """Calls ``act()``; or, off the loop, ``work(state)`` and then ``act`` with its result."""
        control = Control("action", label, **spec)

        def done(result: Any) -> None:
            control.change(working="")
            act(result)

        def press() -> None:
            if work is None:
                act()
            elif not control.spec.get("working"):
                control.change(working="Working", problem="")
                reading = Reading(self._state)
                self._jobs.once(
                    lambda: work(reading),
                    done,
                    lambda error: control.change(working="", problem=explain(error)),
                    lambda text: control.change(working=text),
                )

        control.on("press", press)
        return self._shown(control, when)

    def download(
        self, label: str, make: Callable[[Any], tuple[str, bytes]], **options: Any
    ) -> Control:
        """A button that saves the (file name, content) of ``make(state)``."""

        def encoded(state: Any) -> tuple[str, str]:
            name, content = make(state)
            return name, base64.b64encode(content).decode()

        control: Control = self.button(
            label, lambda file: control.deliver(*file), work=encoded, **options
        )
        return control

    def group(self, *controls: Any, when: Condition | None = None) -> pn.Column:
        """Controls that show and hide together."""
        styles = {"gap": GAP, "flex": "none", "min-height": "0"}
        column = pn.Column(
            *controls,
            sizing_mode="stretch_width",
            margin=0,
            styles=styles,
            stylesheets=[NO_LAST_GAP],
        )
        return self._shown(column, when)

    def folded(self, title: str, *controls: Any, when: Condition | None = None) -> pn.Column:
        """Controls behind a heading, which reach the browser when it is first opened."""
        fold, inside = Control("fold", title), self.group()
        inside.visible = False

        def press() -> None:
            inside.param.update(objects=list(controls), visible=not inside.visible)
            fold.change(value=inside.visible)

        fold.on("press", press)
        return self.group(fold, inside, when=when)

    def _shown(self, control: Any, when: Condition | None) -> Any:
        if when is not None:

            def holds(state: Any) -> bool:
                try:
                    return bool(when(state))
                except ValueError:  # no such data, and so nothing to control
                    return False

            control.visible = holds(self._state)
            self._jobs.follow(self._state, holds, lambda shown: setattr(control, "visible", shown))
        return control

    @staticmethod
    def _only(when: Condition | None, draw: Callable[[Any], Any]) -> Callable[[Any], Any]:
        return draw if when is None else lambda state: draw(state) if when(state) else None
