"""A grouping of members, which every tab can make and every tab shows."""

from __future__ import annotations

import string
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

from dashboards import colours

from .slices import Slice


@dataclass(frozen=True)
class Contour:
    """An isovalue of a variable at a level, in the file's units."""

    variable: str
    level: str
    isovalue: float

    @classmethod
    def of(cls, field: Slice, isovalue: float) -> Contour:
        level = "" if field.level is None else field.levels[field.level]
        return cls(field.variable, level, float(isovalue))


@dataclass(frozen=True)
class Scenarios:
    """Groups of member labels. A group's position gives its name (A, B, ...) and its colour.

    ``origin`` says how they were found, as in "552 dam contour at +120 h". ``contour`` is the one
    that the user chose to part them by, which other tabs then start on.
    """

    groups: tuple[tuple[str, ...], ...] = ()
    origin: str = ""
    contour: Contour | None = None

    @classmethod
    def from_labels(
        cls,
        members: Iterable[str],
        labels: Iterable[int],
        origin: str,
        contour: Contour | None = None,
    ) -> Scenarios:
        """Scenario ``i`` holds the members labelled ``i``. A negative label is in none."""
        pairs = [(member, int(label)) for member, label in zip(members, labels, strict=True)]
        count = 1 + max((label for _, label in pairs), default=-1)
        groups = (tuple(m for m, label in pairs if label == index) for index in range(count))
        return cls(tuple(groups), origin, contour)

    def __len__(self) -> int:
        return len(self.groups)

    @cached_property
    def _index(self) -> dict[str, int]:
        return {member: index for index, group in enumerate(self.groups) for member in group}

    def index_of(self, member: str) -> int:
        """The scenario of a member, or −1."""
        return self._index.get(member, -1)

    def colour_of(self, member: str, otherwise: str = colours.MUTED) -> str:
        index = self.index_of(member)
        return otherwise if index < 0 else colours.category(index)

    def isovalue_in(self, field: Slice) -> float | None:
        """That of their contour, if it is one of this variable and level."""
        found = self.contour
        return found.isovalue if found and found == Contour.of(field, found.isovalue) else None

    def in_order(self, members: Iterable[str]) -> list[str]:
        """Scenario by scenario, and then those that are in none."""
        return sorted(members, key=lambda member: self._index.get(member, len(self)))

    def whose(self, members: Collection[str], in_use: Collection[str]) -> str:
        """Some members in words: as their scenario, if they are all of it that is in use."""
        for index, group in enumerate(self.groups):
            if set(group).intersection(in_use) == set(members):
                return f"scenario {self.name(index)}"
        if len(members) == 1:
            return f"member {next(iter(members))}"
        return f"{len(members)} selected members"

    @classmethod
    def title(cls, index: int) -> str:
        return "No scenario" if index < 0 else f"Scenario {cls.name(index)}"

    @staticmethod
    def name(index: int) -> str:
        lap, letter = divmod(index, 26)
        return string.ascii_uppercase[letter] + (str(lap + 1) if lap else "")
