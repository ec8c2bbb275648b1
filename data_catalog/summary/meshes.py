"""What a set of meshes holds."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from ..meshes import Meshes


def describe(meshes: Meshes) -> dict[str, Any]:
    ends = [end(points, axis=0) for points, _ in meshes if len(points) for end in (np.min, np.max)]
    return {
        "members": list(meshes.labels),
        "meshes": [{"vertices": len(points), "triangles": len(faces)} for points, faces in meshes],
        "bounds": np.c_[np.min(ends, axis=0), np.max(ends, axis=0)].tolist(),
    }


def lines(summary: dict[str, Any]) -> Iterator[str]:
    members, counts = summary["members"], [mesh["triangles"] for mesh in summary["meshes"]]
    bounds = zip("xyz", summary["bounds"], strict=True)
    yield ""
    yield "Surfaces"
    yield f"  Members  {len(members)}: " + " to ".join(dict.fromkeys([members[0], members[-1]]))
    yield f"  Faces    {sum(counts):,} triangles, {min(counts):,} to {max(counts):,} a member"
    yield "  Bounds   " + ", ".join(
        f"{axis} {low:.4g} to {high:.4g}" for axis, (low, high) in bounds
    )
