"""Which member each field belongs to, where its own label does not settle that."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..files import natural_order
from ..hints import Hints
from ..naming import listed
from .fields import Inventory, Label
from .member_paths import labels_by_difference, labels_by_pattern

# No two fields may agree in all of these.
_SLOT = ["variable", "start", "time", "level", "member"]
_CONTROL = re.compile(r"(?<![a-z0-9])(control|ctrl|cntl|ctl|cf|(ge)?c0+)(?![a-z0-9])", re.I)


def identify_members(inventory: Inventory, hints: Hints) -> None:
    """Relabel fields that claim one place in the ensemble but belong to different members."""
    if hints.member_pattern is not None:
        _label_by_file(inventory, labels_by_pattern(inventory.paths, hints.member_pattern))
    _place_unlabelled(inventory)
    for resolve in (_by_origin, _by_file, _by_order):
        if not inventory.table.duplicated(_SLOT).any():
            return
        resolve(inventory)


def in_order(labels: Sequence[Label], *, as_given: bool) -> list[int]:
    """The positions of the labels, the control first. Numbers are always sorted."""
    numbers = all(isinstance(label, int) for label in labels)

    def rank(position: int) -> tuple[bool, object]:
        label = labels[position]
        control = label == 0 or bool(_CONTROL.search(str(label)))
        return not control, label if numbers else position if as_given else natural_order(label)

    return sorted(range(len(labels)), key=rank)


def joined(*parts: Label) -> Label:
    known = [part for part in parts if part not in (None, "")]
    return known[0] if len(known) == 1 else " ".join(map(str, known)) or None


def _place_unlabelled(inventory: Inventory) -> None:
    """A field without a member beside numbered ones is their control, unless they have one."""
    table, labels = inventory.table, inventory.labels
    if None not in labels or len(labels) == 1:
        return
    for code, rows in table.groupby("variable"):
        unlabelled = rows.member == labels.index(None)
        others = rows[~unlabelled]
        lone = rows[unlabelled & rows.start.isin(others.start)]
        if lone.empty:
            continue
        own = [labels[member] for member in others.member.unique()]
        if own == [0]:
            table.loc[lone.index, "member"] = labels.index(0)
        elif 0 in own or any(_CONTROL.search(str(n)) for n in own) or lone.duplicated(_SLOT).any():
            table.loc[lone.index, "variable"] = len(inventory.variables)
            variable = inventory.variables[code]
            detail = "_".join(filter(None, (variable.detail, "deterministic")))
            inventory.variables.append(dataclasses.replace(variable, detail=detail))
        else:
            table.loc[lone.index, "member"] = inventory.codes_of([0])[0]
            inventory.notes.append(
                "The fields without a member number are taken as the control, 0."
            )


def _timed(table: pd.DataFrame) -> pd.DataFrame:
    """Fields without a time, such as a land mask, repeat from file to file and prove nothing."""
    return table[table.time.notna()] if table.time.notna().any() else table


def _by_origin(inventory: Inventory) -> None:
    """Two centres, or the negative and positive halves of an ensemble, may use the same numbers."""
    for part in range(max(map(len, inventory.origins))):
        origins = np.array([o[part] if part < len(o) else "" for o in inventory.origins])
        rows = _timed(inventory.table)
        rows = rows.assign(origin=origins[rows.origin.to_numpy()]).drop_duplicates(
            [*_SLOT, "origin"]
        )
        if (rows.duplicated(_SLOT, keep=False).groupby(rows.member).mean() > 0.7).any():
            inventory.relabel("origin", lambda o, own, texts=origins: joined(str(texts[o]), own))  # type: ignore[misc]


def _by_file(inventory: Inventory) -> None:
    rows = _timed(inventory.table).drop_duplicates([*_SLOT, "file"])
    clashes = rows.duplicated(_SLOT, keep=False)
    if not clashes.any():
        return
    share = clashes.groupby(rows.file).mean()
    numbered = rows.member.nunique() > 1
    if numbered:
        if _hold_the_same(inventory, rows[clashes]) or _as_runs(inventory, rows):
            return
        if share.max() <= 0.5:
            return
    elif share.max() <= 0.5 or (share > 0).mean() < 0.5:
        return
    rivals = {tuple(files) for files in rows[clashes].groupby(_SLOT, dropna=False).file.agg(tuple)}
    _label_by_file(inventory, labels_by_difference(inventory.paths, rivals))
    if numbered:
        inventory.notes.append(
            "Several files use the same member numbers for different values, so they are pooled "
            "into one ensemble, and each member is named after its file."
        )


def _label_by_file(inventory: Inventory, labels: Sequence[Label]) -> None:
    table = inventory.table
    keep_own = table.groupby([labels[file] for file in table.file]).member.nunique().max() > 1
    inventory.relabel("file", lambda file, own: joined(labels[file], own if keep_own else None))


def _hold_the_same(inventory: Inventory, clashing: pd.DataFrame) -> bool:
    """Whether repeats are copies. The one case in which opening reads values: two fields."""
    latest = clashing.sort_values(["time", "variable", "level", "member"]).tail(2)
    fields = []
    for row in latest.itertuples():
        fields.append(np.empty(inventory.variables[row.variable].geometry.shape, np.float32))
        inventory.batches[row.batch].read(np.array([row.position]), fields[-1:])
    return np.array_equal(fields[0], fields[1], equal_nan=True)


def _as_runs(inventory: Inventory, rows: pd.DataFrame) -> bool:
    """Whole ensembles that state no start, and overlap in time, are runs from their first times."""
    dated = all(inventory.variables[code].clock.kind == "date" for code in rows.variable.unique())
    first = rows.groupby("file").time.min()
    if not dated or rows.start.notna().any() or first.nunique() < 2:
        return False
    table = inventory.table
    table["start"] = table["run"] = table.file.map(first).where(table.time.notna())
    inventory.notes.append(
        "The files state no start, so each one's first time is taken as its start."
    )
    return True


def _by_order(inventory: Inventory) -> None:
    """Members without numbers that were joined into one file repeat every field equally often."""
    table = inventory.table
    slots = table.groupby(_SLOT, dropna=False)
    counts = slots.size().unique()
    if table.member.nunique() > 1 or len(counts) > 1 or slots.file.nunique().max() > 1:
        return
    if not inventory.batches[0].separable or _hold_the_same(inventory, table):
        return
    table["member"] = inventory.codes_of(range(counts[0]))[slots.cumcount().to_numpy()]
    inventory.notes.append(
        f"{listed(path.name for path in inventory.paths)} holds every field {counts[0]} times with "
        "nothing to tell them apart; they are taken as members, in the order of the file."
    )
