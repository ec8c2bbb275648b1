"""Each member as a chip: hover highlights it, a click selects it, a right-click switches it off."""

from __future__ import annotations

from typing import Any, ClassVar

import param

from dashboards import colours
from dashboards.components.element import STYLE, Element, beside, script
from dashboards.state import Scenarios, SharedState


class MemberStrip(Element):
    members = param.List([], doc="A [label, colour, selected, off] for each, in order of scenario.")
    scenarios = param.List(
        [], doc="A [name, colour, share of the members in use, selected] for each."
    )
    origin = param.String("")

    _esm = script(__file__, "strip.js")
    _stylesheets: ClassVar = [STYLE, beside(__file__, "strip.css")]

    def __init__(self, shared: SharedState) -> None:
        super().__init__(sizing_mode="stretch_width", height=40)
        self._shared = shared
        followed = [
            "dataset",
            "variable",
            "storm",
            "model",
            "start",
            "members_off",
            "selected",
            "scenarios",
        ]
        shared.param.watch(self._show, followed)
        self._show()
        self.on("hover", lambda label: setattr(shared, "hovered", label))
        self.on("select", lambda label: self._toggle("selected", label))
        self.on("switch", lambda label: self._toggle("members_off", label))
        self.on("scenario", self._select_scenario)
        self.on("clear", lambda: setattr(shared, "selected", ()))
        self.on("forget", lambda: setattr(shared, "scenarios", Scenarios()))
        self.on("all on", lambda: setattr(shared, "members_off", ()))
        self.on("off", lambda: self._switch_off(set(shared.selected)))
        self.on("only", lambda: self._switch_off(set(shared.all_members) - set(shared.selected)))

    def _show(self, *_events: Any) -> None:
        shared, scenarios = self._shared, self._shared.scenarios
        selected, off = set(shared.selected), set(shared.members_off)
        labels = scenarios.in_order(shared.all_members)
        in_use = set(labels) - off
        groups = [in_use.intersection(group) for group in scenarios.groups]
        self.param.update(
            members=[
                [label, scenarios.colour_of(label, ""), label in selected, label in off]
                for label in labels
            ],
            scenarios=[
                [
                    scenarios.name(i),
                    colours.category(i),
                    len(group) / max(1, len(in_use)),
                    bool(group) and group == selected,
                ]
                for i, group in enumerate(groups)
            ],
            origin=scenarios.origin,
        )

    def _toggle(self, setting: str, label: str) -> None:
        chosen = getattr(self._shared, setting)
        if label in chosen:
            setattr(self._shared, setting, tuple(other for other in chosen if other != label))
        elif label in self._shared.all_members:
            setattr(self._shared, setting, (*chosen, label))

    def _select_scenario(self, index: int) -> None:
        shared = self._shared
        group = tuple(m for m in shared.scenarios.groups[index] if m not in shared.members_off)
        shared.param.update(selected=() if set(group) == set(shared.selected) else group)

    def _switch_off(self, labels: set[str]) -> None:
        shared = self._shared
        off = tuple(
            label for label in shared.all_members if label in labels or label in shared.members_off
        )
        shared.param.update(members_off=off, selected=())
