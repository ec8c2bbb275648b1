"""Which views to make."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from dashboards import tabs
from dashboards.state import SharedState
from dashboards.state.timeline import Timeline
from dashboards.visit import Visit
from data_catalog.catalog import Catalog, Entry

from .tasks import HIGHLIGHTS, Dataset, Task

_ALL = "all"


@dataclass(frozen=True)
class Wanted:
    """By default every tab, at the variable, level and step that the app opens with."""

    tabs: Sequence[str] = ()
    variables: Sequence[str] = ()
    levels: Sequence[str] = ()
    steps: Callable[[Timeline], Sequence[int]] = lambda _timeline: ()
    run: str | None = None
    link: Mapping[str, str] = field(default_factory=dict)


def plan(catalog: Catalog, entry: Entry, wanted: Wanted) -> tuple[list[Task], list[Task]]:
    """A dataset's opening views, and the others. `ValueError` names what it does not hold."""
    opened: Any = entry.open()
    if wanted.run not in (None, getattr(opened, "run", None)):
        opened = entry.open(wanted.run)
    visit = Visit(catalog)
    visit.follow_link(wanted.link, entry, opened, [])
    for name in tabs.TITLES:
        if any(key.startswith(f"{name}.") for key in wanted.link):
            visit.state_of(name)
    if visit.notes:
        raise ValueError("; ".join(visit.notes))
    dataset, shared = Dataset.of(entry, opened), visit.shared
    names = [name for name in tabs.TITLES if not wanted.tabs or {name, _ALL} & set(wanted.tabs)]

    def tasks(names: Sequence[str], **changes: str) -> list[Task]:
        return [Task(dataset, name, tuple((visit.query() | changes).items())) for name in names]

    first, later = [], []
    for _ in _fields(shared, wanted):
        first += tasks([*names, HIGHLIGHTS] if shared.kind == "ensemble" else names)
        for step in wanted.steps(shared.timeline):
            if step != shared.time:
                later += tasks(names, time=shared.timeline.code(step))
    return first, later


def _fields(shared: SharedState, wanted: Wanted) -> Iterator[None]:
    """Turn to each variable and level, as a visitor would from the opening view."""
    if shared.kind != "ensemble":
        yield
        return
    known = list(shared.dataset)
    if unknown := [name for name in wanted.variables if name not in (*known, _ALL)]:
        raise ValueError(f"There is no variable {unknown[0]!r}, only {', '.join(known)}.")
    opening = {"variable": shared.variable, "level": shared.level, "time": shared.time}
    unmet = set(wanted.levels) - {_ALL}
    seen: list[str] = []
    for variable in known if _ALL in wanted.variables else wanted.variables or [shared.variable]:
        for setting, value in (*opening.items(), ("variable", variable)):
            setattr(shared, setting, value)
        levels = shared.series.levels
        seen += levels
        unmet -= {word for level in levels for word in _names_of(level)}
        chosen = [level for level in levels if {_ALL, *_names_of(level)} & set(wanted.levels)]
        for level in chosen or [shared.level]:
            shared.level = level
            yield
    if unmet:
        there = ", ".join(filter(None, dict.fromkeys(seen))) or "none"
        raise ValueError(f"There is no level {min(unmet)!r}. The levels are: {there}.")


def _names_of(level: str) -> set[str]:
    """The level 500 hPa answers to 500 and 500hPa too."""
    return {level, level.replace(" ", ""), level.partition(" ")[0]}
