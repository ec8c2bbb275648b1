"""What every reader hands over: 2D fields, labelled with variable, member, time and level."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..geometry import Geometry
from ..limits import check_fields
from ..naming import listed

Label = int | str | None
Key = TypeVar("Key", bound=Hashable)

# Moments are seconds since 1970 and spans are seconds; NaN is unknown.
_DEFAULTS: dict[str, Any] = {
    "quantity": 0,  # a position in the batch's quantities
    "member": 0,  # a position in the batch's members
    "start": np.nan,
    "run": np.nan,  # the start under which lagged members are filed; NaN in a reanalysis
    "time": np.nan,  # as the quantity's clock counts
    "period": np.nan,  # of an accumulation, a mean or an extreme, which ends at `time`
    "level": np.nan,
    "bottom": np.nan,  # the other bound of a layer
    "wide": False,  # single precision would lose some of what the file stores
}


class LevelType(NamedTuple):
    name: str
    units: str = ""
    long_name: str = ""
    positive: str = "up"


class Clock(NamedTuple):
    """What `time` counts: a date, the lead from an unknown start, or a plain number."""

    kind: Literal["date", "lead", "number"] = "date"
    units: str = ""
    long_name: str = ""


class Member(NamedTuple):
    """A member's own label, and what tells it from another of that label, such as its centre."""

    label: Label = None
    origin: tuple[str, ...] = ()


@dataclass(frozen=True)
class Quantity:
    """What a field holds, and on which grid."""

    name: str
    geometry: Geometry
    units: str = ""
    long_name: str = ""
    standard_name: str = ""
    level_type: LevelType | None = None
    clock: Clock = Clock()  # noqa: RUF009 (a tuple)
    statistic: str = ""  # over the period: accum, avg, max, min...
    detail: str = ""  # always part of the name: a percentile, a wave band
    code: str = ""  # the format's own number for it, should two share a name
    relative_to_grid: bool = False


@dataclass(frozen=True, eq=False)
class Batch:
    """Fields of one file. `columns` holds, for each, those values of `_DEFAULTS` that are known.

    `read(positions, targets)` writes the fields at these positions into 2D arrays, from any thread.
    """

    path: Path
    size: int
    quantities: Sequence[Quantity]
    members: Sequence[Member]
    columns: dict[str, ArrayLike]
    read: Callable[[NDArray[np.intp], Sequence[NDArray[Any]]], None]
    separable: bool = False  # its fields cost no more to read one by one


@dataclass
class Findings:
    """What a reader makes of one file."""

    batches: list[Batch] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    credit: str = ""

    def add(self, other: Findings) -> None:
        """Take in those of a file or a group within this one."""
        self.batches += other.batches
        self.notes += other.notes
        self.skipped += other.skipped
        self.credit = self.credit or other.credit


class Inventory:
    """All fields of a source as one table, which the steps of assembly relabel and thin out.

    Besides the columns of a batch, `table` has `batch` and `position` (where to read the field),
    `file`, `origin` and `variable`. The last three, `quantity` and `member` are positions in
    `paths`, `origins`, `variables`, `quantities` and `labels`.
    """

    def __init__(self, batches: Sequence[Batch]) -> None:
        check_fields(sum(batch.size for batch in batches))
        self.batches = batches
        self.variables: list[Quantity] = []
        self.notes: list[str] = []
        self.skipped: list[str] = []
        self.runs: list[str] = []
        self.run: str | None = None
        self.lagged = False
        self._labels: dict[Label, int] = {}
        paths: dict[Path, int] = {}
        origins: dict[tuple[str, ...], int] = {}
        quantities: dict[Quantity, int] = {}
        parts = []
        for number, batch in enumerate(batches):
            part = _DEFAULTS | batch.columns
            own_member = np.asarray(part["member"])
            part |= {
                "batch": number,
                "position": np.arange(batch.size),
                "file": paths.setdefault(batch.path, len(paths)),
                "quantity": codes(batch.quantities, quantities)[np.asarray(part["quantity"])],
                "member": self.codes_of(member.label for member in batch.members)[own_member],
                "origin": codes((member.origin for member in batch.members), origins)[own_member],
            }
            parts.append({name: np.broadcast_to(part[name], batch.size) for name in part})
        self.table = pd.DataFrame(
            {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        )
        self.paths, self.origins, self.quantities = list(paths), list(origins), list(quantities)

    @property
    def labels(self) -> list[Label]:
        return list(self._labels)

    def codes_of(self, labels: Iterable[Label]) -> NDArray[np.intp]:
        return codes(labels, self._labels)

    def relabel(self, by: str, label: Callable[[Any, Label], Label]) -> None:
        """Give each field the member `label(its value in the column by, its present label)`."""
        groups = self.table.groupby([by, "member"], dropna=False, sort=False)
        old = self.labels
        new = self.codes_of(label(value, old[member]) for value, member in groups.size().index)
        self.table["member"] = new[groups.ngroup().to_numpy()]

    def names_of(self, rows: pd.DataFrame) -> str:
        return listed(dict.fromkeys(self.variables[code].name for code in rows.variable.unique()))


def codes(keys: Iterable[Key], known: dict[Key, int]) -> NDArray[np.intp]:
    """The position of each key in `known`, which takes in those that are new."""
    return np.array([known.setdefault(key, len(known)) for key in keys], np.intp)


def date_text(seconds: float) -> str:
    """A moment as runs are named.

    >>> date_text(86400.0)
    '1970-01-02T00:00'
    """
    return str(np.datetime64(round(seconds), "s").astype("M8[m]" if seconds % 60 == 0 else "M8[s]"))
