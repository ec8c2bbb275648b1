"""The state as a URL's query, and back.

Version 1 of the format is described in docs/links.md. Whatever a link holds is checked as any
other value of the setting is; what cannot be used is ignored, with a note.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote, unquote

import param

from compute.grid import Box

from .scenarios import Contour, Scenarios
from .settings import Labels, Numbers, Places, Region
from .shared import SharedState
from .slices import Slice
from .tab import TabState

VERSION = "1"
MOST_SCENARIOS = 64
_MOST_UNITS = 32

# The key in a link, and the setting. Later ones depend on earlier ones.
_SHARED = {
    "variable": "variable",
    "level": "level",
    "unit": "unit_name",
    "storm": "storm",
    "model": "model",
    "start": "start",
    "region": "region",
    "off": "members_off",
    "selected": "selected",
    "projection": "projection",
}
SHARED_KEYS = (*_SHARED, "units", "time", "scenarios", "origin", "contour")


def shared_to_query(shared: SharedState) -> dict[str, str]:
    query = {
        key: _encode(shared.param[name], getattr(shared, name))
        for key, name in _SHARED.items()
        if getattr(shared, name) not in (None, "", (), SharedState.param[name].default)
    }
    if units := shared.other_units:
        query["units"] = _join(f"{variable}:{unit}" for variable, unit in units.items())
    if len(shared.timeline) > 1:
        query["time"] = shared.timeline.code(shared.time)
    if shared.scenarios:
        query["scenarios"] = ";".join(_join(group) for group in shared.scenarios.groups)
        query["origin"] = shared.scenarios.origin
        if contour := shared.scenarios.contour:
            query["contour"] = _join(
                (contour.variable, contour.level, _numbers([contour.isovalue]))
            )
    return query


def shared_from_query(shared: SharedState, query: Mapping[str, str]) -> list[str]:
    """Apply a link's shared settings to the open dataset, and say which were ignored."""
    notes: list[str] = []
    for key, name in _SHARED.items():
        if key in query:
            with _noting(notes, key, query[key]):
                value = _decode(shared.param[name], query[key])
                if isinstance(shared.param[name], Labels):
                    value = _known_members(shared, value, notes, key)
                setattr(shared, name, value)
    for pair in _split(query.get("units", ""))[:_MOST_UNITS]:
        with _noting(notes, "units", pair):
            shared.choose_unit(*pair.rpartition(":")[::2])
    if "time" in query:
        with _noting(notes, "time", query["time"]):
            timeline = shared.timeline
            shared.time = [timeline.code(index) for index in range(len(timeline))].index(
                query["time"]
            )
    if "scenarios" in query:
        with _noting(notes, "scenarios", query["scenarios"]):
            groups = [_split(group) for group in query["scenarios"].split(";")]
            listed = [member for group in groups for member in group]
            if len(groups) > MOST_SCENARIOS or len(set(listed)) < len(listed):
                raise ValueError("too many scenarios, or a member in two")
            known = tuple(_known_members(shared, group, notes, "scenarios") for group in groups)
            shared.scenarios = Scenarios(known if any(known) else (), query.get("origin", "")[:200])
    if "contour" in query:
        with _noting(notes, "contour", query["contour"]):
            contour = _contour(shared, query["contour"])
            shared.scenarios = dataclasses.replace(shared.scenarios, contour=contour)
    return list(dict.fromkeys(notes))


def tab_to_query(tab: str, state: TabState) -> dict[str, str]:
    """A tab's settings that differ from their defaults, as ``tab.setting``."""
    return {
        f"{tab}.{name}": _encode(state.param[name], getattr(state, name))
        for name in linked_settings(state)
        if getattr(state, name) != type(state).param[name].default
    }


def tab_from_query(tab: str, state: TabState, query: Mapping[str, str]) -> list[str]:
    """Apply a link's settings for one tab, and say which were ignored."""
    notes: list[str] = []
    given = {
        key.removeprefix(f"{tab}."): text
        for key, text in query.items()
        if key.startswith(f"{tab}.")
    }
    # In the order of their definition, as one setting may reset or bound a later one.
    for name in linked_settings(state):
        if name in given:
            with _noting(notes, f"{tab}.{name}", text := given.pop(name)):
                setattr(state, name, _decode(state.param[name], text))
    return notes + [ignored(f"{tab}.{name}", text) for name, text in given.items()]


def linked_settings(state: TabState | type[TabState]) -> list[str]:
    return [
        name
        for name, setting in state.param.objects(False).items()
        if name != "name"
        and (setting.precedence or 0) >= 0
        and not isinstance(setting, param.Event | param.Action)
    ]


def ignored(key: str, text: str) -> str:
    """The note on a part of a link that cannot be used."""
    pair = f"{key}={text}"
    return f"Ignored in the link: {pair if len(pair) <= 60 else pair[:59] + '…'}"


@contextmanager
def _noting(notes: list[str], key: str, text: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, OverflowError):
        notes.append(ignored(key, text))


def _known_members(
    shared: SharedState, labels: tuple[str, ...], notes: list[str], key: str
) -> tuple[str, ...]:
    known = set(shared.all_members)
    if shared.kind == "ensemble":  # a member may belong to another variable alone
        known.update(str(m) for array in shared.dataset.values() for m in array["member"].values)
    if unknown := [label for label in labels if label not in known]:
        notes.append(ignored(key, ",".join(unknown)) + " (no such member)")
    return tuple(label for label in dict.fromkeys(labels) if label in known)


def _contour(shared: SharedState, text: str) -> Contour:
    variable, level, value = _split(text)
    known = shared.scenarios and shared.kind == "ensemble" and variable in shared.dataset
    if not known or level not in Slice(shared.dataset, variable).levels:
        raise ValueError(text)
    (isovalue,) = _parse(value)
    return Contour(variable, level, float(isovalue))


def _encode(setting: param.Parameter, value: Any) -> str:
    if value is None:
        return "auto"
    if isinstance(setting, Labels | param.ListSelector):
        return _join(value)
    if isinstance(setting, Places):
        return ";".join(_numbers(place) for place in value)
    if isinstance(setting, Region):
        return _numbers((value.west, value.east, value.south, value.north))
    if isinstance(setting, Numbers | param.NumericTuple):
        return _numbers(value)
    if isinstance(setting, param.Boolean):
        return str(int(value))
    if isinstance(setting, param.Number):
        return _numbers((value,))
    if isinstance(setting, param.Selector | param.String):
        return str(value)
    raise TypeError(f"{setting.name}: a {type(setting).__name__} cannot go in a link")


def _decode(setting: param.Parameter, text: str) -> Any:
    if isinstance(setting, param.ListSelector):
        return [_option(setting, part) for part in _split(text)]
    if isinstance(setting, param.Selector):
        return _option(setting, text)
    if text == "auto" and setting.allow_None:
        return None
    if isinstance(setting, Labels):
        return _split(text)
    if isinstance(setting, Places):
        return tuple(_parse(place) for place in text.split(";") if place)
    if isinstance(setting, Region):
        return Box(*map(float, _parse(text)))
    if isinstance(setting, Numbers | param.NumericTuple):
        return _parse(text)
    if isinstance(setting, param.Boolean):
        return bool(("0", "1").index(text))
    if isinstance(setting, param.Number):
        (value,) = _parse(text)
        return value
    if isinstance(setting, param.String) and len(text) <= 200:
        return text
    raise ValueError(text)


def _option(setting: param.Selector, text: str) -> Any:
    options = list(setting.objects)
    return options[["auto" if option is None else str(option) for option in options].index(text)]


def _join(labels: Any) -> str:
    return ",".join(quote(str(label), safe=" :+/") for label in labels)


def _split(text: str) -> tuple[str, ...]:
    return tuple(unquote(part) for part in text.split(",")) if text else ()


def _numbers(values: Any) -> str:
    return ",".join(repr(float(value)).removesuffix(".0") for value in values)


def _parse(text: str) -> tuple[float, ...]:
    """Finite numbers. Whole ones come back as `int`, which suits counts and measures alike."""
    values = [float(part) for part in text.split(",")] if text else []
    if not all(math.isfinite(value) for value in values):
        raise ValueError(text)
    return tuple(int(v) if v.is_integer() and abs(v) < 2**53 else v for v in values)
