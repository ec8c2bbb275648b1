"""What several starts mean: runs to choose from, lagged members, a series, or a stray field."""

from __future__ import annotations

import re
from dataclasses import dataclass

import pandas as pd

from ..errors import DataError
from ..hints import Hints
from ..naming import listed
from .fields import Inventory, date_text
from .members import joined

_RECENT = 4  # a run is complete if it is as full as any of the newest few


@dataclass
class _Run:
    """One start, or the lagged starts that are filed under the newest of them."""

    starts: list[float]
    fields: int
    members: set[int]
    times: set[float]

    @property
    def name(self) -> str:
        return date_text(self.starts[0])


def choose_run(inventory: Inventory, hints: Hints) -> None:
    """Keep the fields of one run, and set the inventory's `runs` and `run`."""
    table = inventory.table
    if hints.lagged is not None:
        table["run"] = table.start.max() if hints.lagged else table.start
        table["run"] = table.run.where(table.start.notna())
    dated = table[table.run.notna()]
    contested = dated[dated.groupby("variable").run.transform("nunique") > 1]
    if contested.empty:
        # No variable has a choice, so none is dropped.
        if not dated.empty:
            fields = dated.run.value_counts().sort_index(ascending=False)
            inventory.run = date_text(fields.idxmax())
            inventory.runs = [inventory.run]
        _find(hints.run, inventory.runs)
    else:
        _choose(inventory, contested, hints)
    _label_lagged_members(inventory)
    table = inventory.table
    for start, rows in table[table.run.notna()].groupby("run"):
        if inventory.run not in (None, date_text(start)):
            inventory.notes.append(
                f"{inventory.names_of(rows)}: from the start {date_text(start)}, "
                f"not {inventory.run}."
            )


def _choose(inventory: Inventory, contested: pd.DataFrame, hints: Hints) -> None:
    runs = [
        _Run([start], len(rows), set(rows.member), set(rows.time.dropna()))
        for start, rows in contested.groupby("run")
    ]
    if hints.lagged is None:
        runs = _with_lagged_joined(runs)
    most_fields = max(run.fields for run in runs)
    most_members = max(len(run.members) for run in runs)
    strays = [run for run in runs if _is_stray(run, most_fields, most_members)]
    runs = [run for run in runs if run not in strays]
    table = inventory.table
    for stray in strays:
        rows = table[table.run.isin(stray.starts)]
        inventory.notes.append(
            f"{inventory.names_of(rows)}: {len(rows)} stray field{'s' * (len(rows) > 1)} from "
            f"another start, {stray.name}, left out."
        )
        table = table.drop(rows.index)
    inventory.table = table
    kept = contested[contested.index.isin(table.index)]
    if len(runs) > 1 and hints.lagged is None and (kept.time == kept.start).all():
        inventory.table = _as_series(inventory, len(runs), hints)
        return
    inventory.runs = [run.name for run in runs]
    wanted = _find(hints.run, inventory.runs)
    complete = max(run.fields for run in runs[-_RECENT:])
    chosen = [r for r in runs if (r.name == wanted if wanted else r.fields >= complete)][-1]
    inventory.run = chosen.name
    if not wanted and len(runs) > 1:
        newer = [run.name for run in runs if run.starts[0] > chosen.starts[0]]
        inventory.notes.append(
            f"Of {len(runs)} runs the newest complete one is open, {chosen.name}."
            + (f" Newer, but with fewer fields: {listed(newer)}." if newer else "")
        )
    others = table.run.isin([start for run in runs if run is not chosen for start in run.starts])
    absent = table[others & ~table.variable.isin(table.variable[~others])]
    if not absent.empty:
        inventory.skipped.append(f"{inventory.names_of(absent)}: only in other runs.")
    table = table[~others]
    inventory.table = table.assign(
        run=table.run.mask(table.run.isin(chosen.starts), chosen.starts[0])
    )


def _as_series(inventory: Inventory, count: int, hints: Hints) -> pd.DataFrame:
    """Analyses have no lead, so their starts are times. Naming one as the run keeps it alone."""
    table = inventory.table
    if hints.run is None:
        inventory.notes.append(f"The {count} starts have no lead, so they are one series of times.")
        return table.assign(run=float("nan"))
    starts = {date_text(start): start for start in sorted(table.run.dropna().unique())}
    inventory.runs = list(starts)
    inventory.run = _find(hints.run, inventory.runs)
    return table[table.run.isna() | (table.run == starts[str(inventory.run)])]


def _with_lagged_joined(runs: list[_Run]) -> list[_Run]:
    """Join to each newer start the older ones that add members for the same times."""
    single = all(len(run.members) == 1 for run in runs)
    groups: list[_Run] = []
    for run in reversed(runs):
        for group in groups[-2:]:
            shares = run.fields / len(run.members), group.fields / len(group.members)
            alike = min(shares) * 4 > max(shares) and not min(shares) == 1 < max(shares)
            if alike and run.times & group.times and (single or not run.members & group.members):
                group.starts += run.starts
                group.fields += run.fields
                # Lone forecasts may all bear one label; each counts as a member all the same.
                group.members |= {-len(group.starts)} if single else run.members
                break
        else:
            groups.append(run)
    return groups[::-1]


def _is_stray(run: _Run, most_fields: int, most_members: int) -> bool:
    few_members = len(run.members) <= max(1, most_members // 4) < most_members
    return run.fields * 2 <= most_fields and (few_members or (run.fields == 1 and most_fields > 2))


def _label_lagged_members(inventory: Inventory) -> None:
    table = inventory.table
    filed = table[table.run.notna()]
    if filed.empty or filed.groupby("variable").start.nunique().max() == 1:
        return
    inventory.lagged = True
    if filed.groupby(["variable", "member"]).start.nunique().max() > 1:
        numbered = filed.groupby("start").member.nunique().max() > 1
        inventory.relabel(
            "start",
            lambda start, own: (
                own if pd.isna(start) else joined(date_text(start), own if numbered else None)
            ),
        )
    starts = sorted(filed.start.unique())
    inventory.notes.append(
        f"The members are lagged: they come from {len(starts)} starts, {date_text(starts[0])} to "
        f"{date_text(starts[-1])}. Leads count from {inventory.run}."
    )


def _find(wanted: str | None, runs: list[str]) -> str | None:
    """The run that is meant, however its date is punctuated, and even if it is cut short."""
    if wanted is None:
        return None
    digits = re.sub(r"\D", "", wanted)
    spelled = {re.sub(r"\D", "", run).ljust(14, "0"): run for run in runs}
    matches = [run for own, run in spelled.items() if digits and own.startswith(digits[:14])]
    midnight = spelled.get(digits[:14].ljust(14, "0"))
    if len(matches) == 1 or midnight:
        return midnight or matches[0]
    held = f"it holds {listed(runs[::-1], most=12)}" if runs else "it has no runs to choose from"
    raise DataError(f"{'several runs fit' if matches else 'there is no run'} {wanted!r}; {held}")
