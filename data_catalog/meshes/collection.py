"""What `open_meshes` gives."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from data_catalog.dataset import Dataset

Mesh = tuple[NDArray[np.floating], NDArray[np.integer]]


class Meshes(Dataset, list[Mesh]):  # type: ignore[misc]  # unlike a list, it has a hash
    """A ``(vertices, triangles)`` pair a member, each of shape (n, 3); n may be 0.

    `labels` names the members.
    """

    def __init__(
        self, meshes: Iterable[Mesh], *, labels: Iterable[object] | None = None, **about: Any
    ) -> None:
        super().__init__(**about)
        self.extend(meshes)
        self.labels = tuple(map(str, range(len(self)) if labels is None else labels))

    def __repr__(self) -> str:
        return f"<Meshes {self.title!r}: {len(self)} members>"
