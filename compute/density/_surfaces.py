"""The members' meshes, checked once and joined into flat arrays."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Mesh: TypeAlias = tuple[Any, Any]


@dataclass(frozen=True, eq=False)
class Surfaces:
    """Triangles in space, or segments in the plane, sorted by member. None is degenerate.

    Member ``i`` has the elements ``starts[i]:starts[i + 1]``, which may be none, and they use only
    the vertices ``vertex_starts[i]:vertex_starts[i + 1]``. In the plane, "area" means length.
    """

    vertices: NDArray[np.float64]
    elements: NDArray[np.int32]
    element_areas: NDArray[np.float64]
    starts: NDArray[np.int64]
    vertex_starts: NDArray[np.int64]
    areas: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.areas)

    @property
    def ndim(self) -> int:
        return self.vertices.shape[1]

    @property
    def extent(self) -> NDArray[np.float64]:
        """The lowest and highest coordinate on each axis."""
        return np.array([(column.min(), column.max()) for column in self.vertices.T])

    def mesh(self, member: int) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
        first, last = self.vertex_starts[member : member + 2]
        elements = self.elements[self.starts[member] : self.starts[member + 1]]
        return self.vertices[first:last], elements - np.int32(first)

    def areas_of(self, member: int) -> NDArray[np.float64]:
        return self.element_areas[self.starts[member] : self.starts[member + 1]]


def as_surfaces(meshes: Iterable[Mesh] | Surfaces) -> Surfaces:
    """Check one ``(vertices, faces)`` a member, or raise `ValueError` with what is wrong.

    Polygons are cut into triangles. Faces with no area and unused vertices are dropped.
    """
    if isinstance(meshes, Surfaces):
        return meshes
    checked = [_checked(mesh, f"Mesh {number}") for number, mesh in enumerate(meshes)]
    if not checked:
        raise ValueError("There are no members.")
    found = [mesh for mesh in checked if mesh is not None]
    if not found:
        raise ValueError("No member has a surface.")
    if len({vertices.shape[1] for vertices, _, _ in found}) > 1:
        raise ValueError("Some meshes have two coordinates a vertex, and some have three.")
    vertex_starts = np.cumsum([0, *(0 if mesh is None else len(mesh[0]) for mesh in checked)])
    for mesh, first in zip(checked, vertex_starts, strict=False):
        if mesh is not None:
            mesh[1][:] += np.int32(first)
    vertices, elements, areas = (np.concatenate(parts) for parts in zip(*found, strict=True))
    return Surfaces(
        vertices,
        elements,
        areas,
        starts=np.cumsum([0, *(0 if mesh is None else len(mesh[1]) for mesh in checked)]),
        vertex_starts=vertex_starts,
        areas=np.array([0.0 if mesh is None else mesh[2].sum() for mesh in checked]),
    )


def _checked(mesh: Mesh, name: str) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]] | None:
    try:
        points, faces = mesh
        vertices, count = np.asarray(points, float), len(faces)
    except (TypeError, ValueError, KeyError):
        raise ValueError(
            f"{name} is not a pair of vertices and faces. Give a list of such pairs, one a member, "
            "as data_catalog.open_meshes does."
        ) from None
    if count == 0:
        return None
    if vertices.ndim != 2 or vertices.shape[1] not in (2, 3):
        raise ValueError(
            f"{name} has vertices of shape {vertices.shape}: give a row of three coordinates a "
            "vertex (two, for contours)."
        )
    elements = np.concatenate(
        [_elements(vertices, alike, name) for alike in _by_corner_count(faces, name)]
    )
    vertices, elements = _without_unused(vertices, elements)
    if not np.isfinite(vertices).all():
        raise ValueError(f"{name} has a vertex that is not a finite number.")
    areas = _areas(vertices, elements)
    if not areas.any():
        return None
    if not areas.all():
        vertices, elements = _without_unused(vertices, elements[areas > 0])
    return vertices, elements, areas[areas > 0]


def _by_corner_count(faces: Any, name: str) -> list[NDArray[Any]]:
    if isinstance(faces, np.ndarray) and faces.ndim == 2:
        return [faces]
    groups: dict[int, list[Any]] = {}
    for face in faces:
        if np.ndim(face) != 1:
            raise ValueError(f"{name} needs a row of vertex indices for each face.")
        groups.setdefault(len(face), []).append(face)
    return [np.array(group) for group in groups.values()]


def _elements(vertices: NDArray[Any], faces: NDArray[Any], name: str) -> NDArray[np.int32]:
    corners, ndim = faces.shape[1], vertices.shape[1]
    if corners < ndim or (ndim == 2 and corners > 2):
        wanted = "polygons of three corners or more" if ndim == 3 else "segments of two ends"
        raise ValueError(f"{name} has faces of {corners} vertices: in {ndim}D, give {wanted}.")
    if faces.dtype.kind not in "iu" and (faces.dtype.kind != "f" or (faces != faces // 1).any()):
        raise ValueError(f"{name} has vertex indices that are not whole numbers.")
    if faces.min() < 0 or faces.max() >= len(vertices):
        wrong = faces.min() if faces.min() < 0 else faces.max()
        raise ValueError(f"{name} uses vertex {wrong}, and has {len(vertices)} vertices.")
    faces = faces.astype(np.int32)
    if corners == ndim:
        return faces
    if not np.isfinite(vertices[faces]).all():
        raise ValueError(f"{name} has a vertex that is not a finite number.")
    # A fan of triangles would cover too much of a polygon that is not convex.
    import pyvista

    polygons = pyvista.PolyData.from_regular_faces(vertices, faces)
    return np.array(polygons.triangulate().regular_faces, np.int32).reshape(-1, 3)


def _without_unused(
    vertices: NDArray[Any], elements: NDArray[np.int32]
) -> tuple[NDArray[Any], NDArray[np.int32]]:
    used = np.zeros(len(vertices), bool)
    used[elements] = True
    if used.all():
        return vertices, elements
    return vertices[used], (np.cumsum(used, dtype=np.int32) - 1)[elements]


def _areas(vertices: NDArray[Any], elements: NDArray[np.int32]) -> NDArray[np.float64]:
    first, *others = (vertices.take(corner, axis=0) for corner in elements.T)
    sides = [other - first for other in others]
    spanned = sides[0] if len(sides) == 1 else np.cross(*sides) / 2
    areas, *lengths = (np.sqrt(np.einsum("ij,ij->i", v, v)) for v in (spanned, *sides))
    # Rounding leaves three corners in a line with a trace of area, and with no direction.
    return np.where(areas > 1e-14 * np.prod(lengths, axis=0), areas, 0.0)
