""".vti files, through VTK's own reader."""

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import get_vtk_to_numpy_typemap, vtk_to_numpy
from vtkmodules.vtkCommonCore import VTK_STRING
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

from ...errors import DataError
from .image import Array, Image


def describe(path: Path) -> Image:
    with path.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - 256))
        if b"</VTKFile>" not in file.read():
            raise DataError("the VTK image is cut short; copy or download it again")
    reader = _reader(path)
    facts = reader.GetOutputInformation(0)
    extent = facts.Get(reader.GetExecutive().WHOLE_EXTENT())
    _check_one_piece(reader, extent)
    arrays = []
    lists = vtkDataObject.POINT_DATA_VECTOR(), vtkDataObject.CELL_DATA_VECTOR()
    for on_cells, listed in zip((False, True), map(facts.Get, lists), strict=True):
        for index in range(listed.GetNumberOfInformationObjects() if listed else 0):
            own = listed.GetInformationObject(index)
            name = own.Get(vtkDataObject.FIELD_NAME())
            dtype = get_vtk_to_numpy_typemap().get(own.Get(vtkDataObject.FIELD_ARRAY_TYPE()))
            if name and dtype:
                components = own.Get(vtkDataObject.FIELD_NUMBER_OF_COMPONENTS())
                read = functools.partial(_values, path, name, on_cells)
                arrays.append(Array(name, on_cells, components, np.dtype(dtype), read))
    return Image(
        extent,
        facts.Get(vtkDataObject.ORIGIN()),
        facts.Get(vtkDataObject.SPACING()),
        facts.Get(vtkDataObject.DIRECTION()),
        arrays,
    )


def _check_one_piece(reader: Any, extent: tuple[int, ...]) -> None:
    """What no piece covers, VTK leaves as it found it in memory."""
    image = reader.GetXMLParser().GetRootElement().FindNestedElementWithName("ImageData")
    piece = image.FindNestedElementWithName("Piece")
    stated = (piece and piece.GetAttribute("Extent")) or ""
    if stated.split() != [str(bound) for bound in extent]:
        raise DataError("the VTK image is not stored in one whole piece; save it as one")


def _values(path: Path, name: str, on_cells: bool) -> NDArray[Any]:
    reader = _reader(path)
    for selection in reader.GetPointDataArraySelection(), reader.GetCellDataArraySelection():
        selection.DisableAllArrays()
        selection.EnableArray(name)
    _run(reader, reader.Update)
    output = reader.GetOutput()
    return vtk_to_numpy(
        (output.GetCellData() if on_cells else output.GetPointData()).GetArray(name)
    )


def _reader(path: Path) -> Any:
    reader = vtkXMLImageDataReader()
    reader.SetFileName(str(path))
    _run(reader, reader.UpdateInformation)
    return reader


def _run(reader: Any, step: Callable[[], object]) -> None:
    """VTK reports a failure by an event, and goes on with whatever its arrays hold."""
    complaints = []

    def listen(source: object, event: str, text: str) -> None:
        complaints.append(text.strip().splitlines()[-1].split("): ")[-1])

    listen.CallDataType = VTK_STRING  # type: ignore[attr-defined]
    for source in reader, reader.GetExecutive():
        source.RemoveObservers("ErrorEvent")
        source.AddObserver("ErrorEvent", listen)
    step()
    if complaints or reader.GetErrorCode():
        raise DataError(f"the VTK image is cut short or damaged ({''.join(complaints[:1])})")
