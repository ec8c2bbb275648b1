"""What `open_meshes` gives."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Mesh = tuple[NDArray[np.floating], NDArray[np.integer]]


class Meshes(list[Mesh]):
    """A ``(vertices, triangles)`` pair a member, each of shape (n, 3); n may be 0.

    `labels` names the members. The other attributes are those of `Ensemble`.
    """

    def __init__(
        self,
        meshes: Iterable[Mesh],
        *,
        identity: str,
        labels: Iterable[object] | None = None,
        title: str = "",
        credit: str = "",
        simulated: bool = False,
        notes: Iterable[str] = (),
        skipped: Iterable[str] = (),
    ) -> None:
        super().__init__(meshes)
        self.identity = identity
        self.labels = tuple(map(str, range(len(self)) if labels is None else labels))
        self.title = title
        self.credit = credit
        self.simulated = simulated
        self.notes = tuple(notes)
        self.skipped = tuple(skipped)

    def __repr__(self) -> str:
        return f"<Meshes {self.title!r}: {len(self)} members>"
