"""VTK's own formats, through VTK, with its complaints as errors. Run by `vtk_process`."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkIOLegacy import vtkDataSetReader
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader, vtkXMLUnstructuredGridReader

from data_catalog.meshes.polygons import MAX_FACES, MAX_FILE_BYTES, Polygons
from data_catalog.text import read_bytes

# Types of cell: 1 to 4 are points and lines.
_LAST_LINE, _TRIANGLE, _STRIP, _POLYGON, _QUAD = 4, 5, 6, 7, 9


def read_legacy(path: Path) -> Polygons:
    """A .vtk file of polygons, or an unstructured grid whose cells are faces."""
    data = _whole(path)
    sections = re.findall(
        rb"^(?:POINTS|POLYGONS|CELLS|CELL_TYPES|TRIANGLE_STRIPS|LINES|VERTICES) +(\d+) *(\d*)",
        data,
        re.MULTILINE | re.IGNORECASE,
    )
    if any(int(count or 0) > len(data) for section in sections for count in section):
        raise ValueError("it is shorter than its header says, so it is truncated")
    if not re.search(rb"^POINTS +\d+ +\w+\s", data, re.MULTILINE | re.IGNORECASE):
        raise ValueError("it ends before its points, so it is truncated")
    return _polygons(_run(vtkDataSetReader(), path))


def read_xml(path: Path) -> Polygons:
    """A .vtp file, or a .vtu file whose cells are faces."""
    data = _whole(path)
    if not data.rstrip().endswith(b"</VTKFile>"):
        raise ValueError("it has no closing tag, so it is truncated")
    counts = re.findall(rb"NumberOf(?:Points|Polys|Strips|Cells|Lines|Verts)=\W *(\d+)", data)
    if sum(map(int, counts)) > 2 * MAX_FACES:
        raise ValueError(f"its header claims more than the limit of {MAX_FACES:,} faces")
    is_surface = b"PolyData" in data[:1000]
    return _polygons(
        _run((vtkXMLPolyDataReader if is_surface else vtkXMLUnstructuredGridReader)(), path)
    )


def _whole(path: Path) -> bytes:
    data = read_bytes(path, MAX_FILE_BYTES)
    if len(data) != path.stat().st_size:
        raise ValueError("VTK files cannot be read gzipped: unpack it")
    return data


def _run(reader: Any, path: Path) -> Any:
    reader.SetFileName(str(path))
    complaints = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(complaints)
    if not isinstance(reader, vtkDataSetReader):
        reader.UpdateInformation()
        reader.GetPointDataArraySelection().DisableAllArrays()
        reader.GetCellDataArraySelection().DisableAllArrays()
    reader.Update()
    if complaints.GetOutput() or reader.GetOutput() is None:
        raise ValueError("VTK finds it truncated or damaged")
    return reader.GetOutput()


def _polygons(mesh: Any) -> Polygons:
    if mesh.IsA("vtkPolyData"):
        faces, strips = _cells(mesh.GetPolys()), _cells(mesh.GetStrips())
    else:
        sizes, corners = _cells(mesh.GetCells())
        types = np.array([mesh.GetCellType(cell) for cell in range(sizes.size)], int)
        is_face = np.isin(types, (_TRIANGLE, _POLYGON, _QUAD))
        if not (is_face | (types <= _LAST_LINE) | (types == _STRIP)).all():
            raise ValueError(
                "it is an unstructured grid, not a surface. "
                "Extract a surface from it, or resample it to an image (.vti)"
            )
        faces, strips = (
            (sizes[kept], corners[kept.repeat(sizes)]) for kept in (is_face, types == _STRIP)
        )
    triangles = _strip_triangles(*strips)
    vertices = (
        vtk_to_numpy(mesh.GetPoints().GetData()) if mesh.GetNumberOfPoints() else np.empty((0, 3))
    )
    return Polygons(
        vertices.copy(),
        np.r_[faces[0], np.full(len(triangles), 3)],
        np.r_[faces[1], triangles.ravel()],
    )


def _cells(cells: Any) -> tuple[np.ndarray, np.ndarray]:
    if cells is None or not cells.GetNumberOfCells():
        return np.empty(0, int), np.empty(0, int)
    sizes = np.diff(vtk_to_numpy(cells.GetOffsetsArray()))
    corners = vtk_to_numpy(cells.GetConnectivityArray())
    if sizes.min() < 0 or sizes.sum() != corners.size:
        raise ValueError("its cells are truncated or damaged")
    return sizes, corners


def _strip_triangles(sizes: np.ndarray, corners: np.ndarray) -> np.ndarray:
    """Each three corners in a row; every second triangle is turned, so that all face one way."""
    place = np.arange(corners.size) - (sizes.cumsum() - sizes).repeat(sizes)
    last = np.flatnonzero(place >= 2)
    odd = place[last] % 2
    return corners[np.stack([last - 2 + odd, last - 1 - odd, last], axis=1)]
