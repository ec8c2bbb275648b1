"""What fields, tracks and meshes have in common."""

from __future__ import annotations

from collections.abc import Iterable


class Dataset:
    """Opened data, with what a user should know about it.

    Attributes:
        title: A short name for headings.
        credit: Who made the data, where known.
        simulated: True if the data is made up, which every view must say.
        notes: What was assumed or repaired while reading, a sentence each.
        skipped: What was left out and why, a sentence each.
        identity: Changes whenever the data does, so results may be cached under it.
    """

    def __init__(
        self,
        *,
        identity: str,
        title: str = "",
        credit: str = "",
        simulated: bool = False,
        notes: Iterable[str] = (),
        skipped: Iterable[str] = (),
    ) -> None:
        self.identity = identity
        self.title = title
        self.credit = credit
        self.simulated = simulated
        self.notes = tuple(dict.fromkeys(notes))
        self.skipped = tuple(dict.fromkeys(skipped))

    # A mapping or a list would compare the values, and so read them all.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.identity == other.identity

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.identity)
