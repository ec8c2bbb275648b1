"""The settings behind a view, in words, in place of the controls that a snapshot leaves out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import panel as pn

from dashboards import colours
from dashboards.components.controls.view import Control
from dashboards.state import SharedState, links, wording
from dashboards.tab import Tab

Entry = dict[str, str]
"""A ``label`` and a ``value``, perhaps with a ``colour``; or a ``text``; or a ``heading``."""


def settings_of(tab: Tab) -> list[Entry]:
    """The shared settings, the controls on view, and any other setting that was changed."""
    entries = [*_shared(tab.shared), *_controls(tab.layout.controls)]
    entries.append({"heading": "Other settings"})
    listed = {entry.get("label") for entry in entries}
    for key, text in links.tab_to_query("", tab.state).items():
        # A setting with no label of its own is bookkeeping, such as the nodes that are open.
        label = tab.state.param[key.removeprefix(".")]._label
        if label and label not in listed:
            entries.append({"label": label, "value": text.replace(",", ", ").replace(";", "; ")})
    entries += [{"heading": "Scenarios"}, *_scenarios(tab.shared), {"heading": ""}]
    return [
        entry
        for entry, after in pairwise(entries)
        if not ("heading" in entry and "heading" in after)
    ]


def _shared(shared: SharedState) -> Iterator[Entry]:
    if shared.kind == "ensemble" and shared.region is not None:
        region = wording.region(shared.region, on_globe=shared.series.grid.on_globe)
        yield {"label": "Region", "value": region}
    elif shared.kind == "tracks":
        for name in ("storm", "model", "start"):
            if value := getattr(shared, name):
                yield {"label": shared.param[name].label, "value": str(value)}
    in_use = [member for member in shared.all_members if member not in shared.members_off]
    yield {"label": "Members", "value": str(len(in_use))}
    for label, members in (("Left out", shared.members_off), ("Selected", shared.selected)):
        if members:
            yield {"label": label, "value": ", ".join(members)}


def _controls(controls: Iterable[Any]) -> Iterator[Entry]:
    for control in controls:
        if not getattr(control, "visible", False):
            continue
        if isinstance(control, pn.Row | pn.Column):
            yield from _controls(control)
        elif isinstance(control, Control):
            spec = control.spec
            if spec["kind"] in ("text", "heading") and spec["label"]:
                yield {spec["kind"]: spec["label"]}
            elif value := _value(spec):
                yield {"label": spec["label"], "value": value}


def _value(spec: dict[str, Any]) -> str:
    match spec:
        case {"kind": "choice" | "segments", "value": index, "options": options} if index >= 0:
            return str(options[index])
        case {"kind": "toggle", "value": chosen}:
            return "yes" if chosen else "no"
        case {"kind": "slider", "value": None}:
            return "automatic"
        case {"kind": "slider", "value": number, "unit": unit}:
            return f"{number:g} {unit}".replace("-", "−", number < 0).strip()
    return ""


def _scenarios(shared: SharedState) -> Iterator[Entry]:
    scenarios, in_use = shared.scenarios, set(shared.all_members) - set(shared.members_off)
    if scenarios.groups and scenarios.origin:
        yield {"text": scenarios.origin}
    for index, group in enumerate(scenarios.groups):
        if members := [member for member in group if member in in_use]:
            label = f"{scenarios.name(index)}, {len(members) / len(in_use):.0%}"
            yield {"label": label, "value": ", ".join(members), "colour": colours.category(index)}
