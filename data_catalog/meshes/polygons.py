"""What every mesh reader gives, and how it becomes triangles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from data_catalog.meshes.collection import Mesh

MAX_FILE_BYTES = 512 * 2**20
MAX_FACES = 20_000_000  # of all members together


@dataclass(frozen=True)
class Polygons:
    """Faces as the number of corners of each, and the corners of all in one row."""

    vertices: NDArray[np.floating]
    sizes: NDArray[np.integer]
    corners: NDArray[np.integer]
    notes: tuple[str, ...] = ()


def triangulate(polygons: Polygons) -> Mesh:
    """Check the faces, and cut them into triangles. Raises ValueError with the cause."""
    vertices = np.array(polygons.vertices, float).reshape(-1, 3)
    sizes, corners = polygons.sizes, polygons.corners.astype(np.int64)
    if not sizes.size:
        if vertices.size:
            raise ValueError("it has points but no faces, so it is truncated or not a surface")
        return vertices, np.empty((0, 3), np.int64)
    if sizes.min() < 3 or sizes.sum() != corners.size:
        raise ValueError("a face has fewer than three corners, so it is truncated or damaged")
    if corners.min() < 0 or corners.max() >= len(vertices):
        raise ValueError(f"a face names a vertex that is not among the {len(vertices)}")
    if not np.isfinite(vertices).all():
        raise ValueError("some vertices are not finite numbers")
    if sizes.max() == 3:
        return vertices, corners.reshape(-1, 3)

    # A fan would spill over the edge of a concave polygon, so VTK cuts these.
    import pyvista

    cells = np.insert(corners, sizes.cumsum() - sizes, sizes)
    triangles = pyvista.PolyData(vertices, cells).triangulate().faces
    return vertices, np.array(triangles.reshape(-1, 4)[:, 1:], np.int64)
