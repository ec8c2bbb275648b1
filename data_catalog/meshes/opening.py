"""From files to `Meshes`."""

from __future__ import annotations

import re
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from data_catalog import demos
from data_catalog.errors import DataError
from data_catalog.files import find_files, identity_of
from data_catalog.meshes import plain, vtk_process
from data_catalog.meshes.collection import Mesh, Meshes
from data_catalog.meshes.polygons import MAX_FACES, Polygons, triangulate
from data_catalog.naming import labels_for, listed, title_for
from data_catalog.text import head_bytes, head_text

_READERS: dict[str, Callable[[Path], Polygons]] = {
    "VTP": vtk_process.read_xml,
    "VTK": vtk_process.read_legacy,
    "PLY": plain.read_ply,
    "STL": plain.read_stl,
    "OBJ": plain.read_obj,
}
_MARKS = {
    "VTP": rb"\A[^\0]{0,500}<VTKFile[^>]*type=.(PolyData|UnstructuredGrid)",
    "VTK": rb"(?i)\A# vtk DataFile[^\0]{0,500}DATASET +(POLYDATA|UNSTRUCTURED_GRID)",
    "PLY": rb"\Aply\s",
    "STL": rb"(?i)\A\s*solid.*\s+(facet|endsolid)",
}
_NO_MESH = "not a VTP, VTK, PLY, STL or OBJ mesh."


def mesh_format(path: Path) -> str | None:
    """What a file holds: "VTP", "VTK", "PLY", "STL", "OBJ", or None if no mesh."""
    head = head_bytes(path, 1000)
    for name, mark in _MARKS.items():
        if re.search(mark, head):
            return name
    if len(head) >= 84 and plain.is_binary_stl(head, path.stat().st_size):
        return "STL"
    if re.search(r"^v( +[-+.\deE]+){3}", head_text(path), re.MULTILINE):
        return "OBJ"
    # A file that is cut short may have lost its mark, and must not pass for a stray file.
    name = Path(path.name.lower().removesuffix(".gz")).suffix[1:].upper()
    if (name == "VTK" and b"DATASET" in head.upper()) or (
        name == "OBJ" and head and not head_text(path)
    ):
        return None
    return name if name in _READERS else None


def open_meshes(source: Any, *, title: str | None = None, credit: str | None = None) -> Meshes:
    """Surfaces from VTP, VTK, PLY, STL or OBJ files, one a member, as (vertices, triangles).

    `source` is a file, folder or glob, a list of these, ``"demo:spheres"``, or a list of pairs of
    arrays. Polygons are cut into triangles. A file with no surface in it gives a member with empty
    arrays.
    """
    if demos.is_demo(source):
        return demos.open_demo(source, "meshes")
    if is_pairs(source):
        meshes = [_checked(number, pair) for number, pair in enumerate(source)]
        return Meshes(
            meshes, identity=uuid.uuid4().hex, title=title or "Meshes", credit=credit or ""
        )
    found = find_files(source)
    formats = {path: name for path in found if (name := mesh_format(path))}
    if not formats:
        raise DataError(
            f"{found[0]}: {_NO_MESH if head_bytes(found[0], 1) else 'the file is empty.'}"
        )
    paths, meshes, faces = list(formats), [], 0
    notes: list[str] = []
    for path in paths:
        mesh, doubts = _read(path, formats[path])
        meshes.append(mesh)
        notes += doubts
        faces += len(mesh[1])
        if faces > MAX_FACES:
            raise DataError(f"{path}: with it, the members pass the limit of {MAX_FACES:,} faces.")
    if not faces:
        raise DataError(f"{listed(paths, 2)}: no member has a surface.")
    labels = labels_for(paths)
    bare = [
        label for label, (_, triangles) in zip(labels, meshes, strict=True) if not len(triangles)
    ]
    if bare:
        notes.append(f"These members have no surface: {listed(bare)}.")
    return Meshes(
        meshes,
        identity=identity_of(paths),
        labels=labels,
        title=title or title_for(paths),
        credit=credit or "",
        notes=notes,
        skipped=[f"{path.name}: {_NO_MESH}" for path in found if path not in formats],
    )


def is_pairs(source: Any) -> bool:
    """Whether a source is meshes in memory."""
    first = source[0] if isinstance(source, list | tuple) and source else None
    return isinstance(first, list | tuple) and len(first) == 2


def _checked(number: int, pair: Sequence[Any]) -> Mesh:
    try:
        vertices, faces = map(np.asarray, pair)
        if vertices.size and vertices.shape[1:] != (3,):
            raise ValueError(f"its vertices must have the shape (n, 3), not {vertices.shape}")
        if faces.size and (faces.ndim != 2 or np.any(faces % 1)):
            raise ValueError("its faces must be rows of vertex indices")
        return triangulate(Polygons(vertices, np.full(len(faces), faces.shape[-1]), faces.ravel()))
    except (ValueError, TypeError) as error:
        raise DataError(
            f"Mesh {number} is not usable as (vertices, triangles): {error}."
        ) from error


def _read(path: Path, name: str) -> tuple[Mesh, tuple[str, ...]]:
    try:
        polygons = _READERS[name](path)
        return triangulate(polygons), polygons.notes
    except DataError:
        raise
    except (ValueError, OverflowError) as error:
        raise DataError(f"{path}: cannot be read as {name}: {error}.") from error
