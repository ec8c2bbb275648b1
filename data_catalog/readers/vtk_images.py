"""VTK images (.vti, and legacy STRUCTURED_POINTS). A file is a member; its z axis is the level."""

from __future__ import annotations

import math
import re
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import get_vtk_to_numpy_typemap, vtk_to_numpy
from vtkmodules.vtkCommonCore import VTK_STRING, vtkOutputWindow
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkIOLegacy import vtkStructuredPointsReader
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

from ..assembly.fields import Findings
from ..errors import DataError
from ..files import Stamp
from ..lazy import Positions, lazy_variable
from ..limits import check_unpacked
from . import Context
from .cf import read_dataset

_ONE_AT_A_TIME = threading.Lock()
_SIZES = re.compile(rb"^\s*(?:DIMENSIONS|POINT_DATA|CELL_DATA)((?:[ \t]+\d+)+)", re.I | re.M)


@dataclass(frozen=True)
class _Array:
    name: str
    on_cells: bool
    components: int
    wide: bool


@dataclass(frozen=True)
class _Image:
    path: Path
    is_xml: bool
    axes: tuple[NDArray[np.float64], ...]  # the points' x, y and z
    arrays: tuple[_Array, ...]


def read(path: Path, context: Context) -> Findings:
    stamp = Stamp.of(path)
    with path.open("rb") as file:
        head = file.read(4096)
    image = _describe_legacy(path, head) if head.startswith(b"#") else _describe_xml(path, stamp)
    variables, coords = {}, {}
    for array in image.arrays:
        # A number at the end of a dimension's name keeps its meaning.
        dims = [f"{dim}{'1' * array.on_cells}" for dim in "zyx"]
        axes = [_centres(axis) if array.on_cells else axis for axis in reversed(image.axes)]
        shape = [len(axis) for axis in axes]
        kept = [place for place in range(3) if shape[place] > 1]
        kept = kept if len(kept) > 1 else [1, 2]
        # A flat image is drawn as a map, whichever plane it lies in.
        dims = dims[-len(kept) :]
        coords |= {dim: axes[place] for dim, place in zip(dims, kept, strict=True)}
        for name, component in _components(array):
            fields = _Fields(image, array, component, tuple(shape[place] for place in kept))
            dtype = np.float64 if array.wide else np.float32
            variables[name] = lazy_variable(name, dims, fields.shape, dtype, fields)
    return read_dataset(xr.Dataset(variables, coords), path, context, lambda: stamp.reading(path))


@dataclass(frozen=True)
class _Fields:
    image: _Image
    array: _Array
    component: int
    shape: tuple[int, ...]

    def __call__(self, chosen: Sequence[Positions]) -> NDArray[Any]:
        reader = _reader(self.image.path, self.image.is_xml)
        if self.image.is_xml:
            _run(reader, reader.UpdateInformation)
            for selection in (
                reader.GetPointDataArraySelection(),
                reader.GetCellDataArraySelection(),
            ):
                selection.DisableAllArrays()
                selection.EnableArray(self.array.name)
        _run(reader, reader.Update)
        output = reader.GetOutput()
        data = output.GetCellData() if self.array.on_cells else output.GetPointData()
        stored = vtk_to_numpy(data.GetArray(self.array.name))
        values = stored.reshape(*self.shape, -1)[..., self.component]
        return values[tuple(chosen)].astype(np.float64 if self.array.wide else np.float32)


def _reader(path: Path, is_xml: bool) -> Any:
    reader = vtkXMLImageDataReader() if is_xml else vtkStructuredPointsReader()
    reader.SetFileName(str(path))
    if not is_xml:
        reader.ReadAllScalarsOn()
        reader.ReadAllVectorsOn()
        reader.ReadAllFieldsOn()
    return reader


def _run(reader: Any, step: Any) -> None:
    """VTK reports a failure by an event, and goes on with whatever its arrays hold."""
    complaints = []

    def listen(source: object, event: str, text: str) -> None:
        if event == "ErrorEvent" or "Error reading" in text:
            complaints.append(text.strip().splitlines()[-1].split("): ")[-1])

    listen.CallDataType = VTK_STRING  # type: ignore[attr-defined]
    for source in reader, reader.GetExecutive():
        source.RemoveObservers("ErrorEvent")
        source.AddObserver("ErrorEvent", listen)
    # The legacy reader tells of values that end too soon only in a warning to the whole process.
    with _ONE_AT_A_TIME:
        window = vtkOutputWindow.GetInstance()
        tag = window.AddObserver("WarningEvent", listen)
        try:
            step()
        finally:
            window.RemoveObserver(tag)
    if complaints or reader.GetErrorCode():
        raise DataError(f"the VTK image is cut short or damaged ({''.join(complaints[:1])})")


def _describe_xml(path: Path, stamp: Stamp) -> _Image:
    with path.open("rb") as file:
        file.seek(max(0, stamp.size - 256))
        if b"</VTKFile>" not in file.read():
            raise DataError("the VTK image is cut short; copy or download it again")
    reader = _reader(path, is_xml=True)
    _run(reader, reader.UpdateInformation)
    facts = reader.GetOutputInformation(0)
    extent = facts.Get(reader.GetExecutive().WHOLE_EXTENT())
    arrays = []
    for on_cells, key in (
        (False, vtkDataObject.POINT_DATA_VECTOR),
        (True, vtkDataObject.CELL_DATA_VECTOR),
    ):
        described = facts.Get(key())
        for index in range(described.GetNumberOfInformationObjects() if described else 0):
            own = described.GetInformationObject(index)
            kind = own.Get(vtkDataObject.FIELD_ARRAY_TYPE())
            if kind != VTK_STRING and (name := own.Get(vtkDataObject.FIELD_NAME())):
                components = own.Get(vtkDataObject.FIELD_NUMBER_OF_COMPONENTS())
                arrays.append(_Array(name, on_cells, components, _is_wide(kind)))
    direction = facts.Get(vtkDataObject.DIRECTION())
    if direction and not np.allclose(direction, np.eye(3).ravel()):
        raise DataError("the VTK image is rotated in space; resample it onto the x, y and z axes")
    origin, spacing = facts.Get(vtkDataObject.ORIGIN()), facts.Get(vtkDataObject.SPACING())
    return _image(path, True, extent, origin, spacing, arrays)


def _describe_legacy(path: Path, head: bytes) -> _Image:
    """This format has no table of contents, so it is read whole."""
    for sizes in _SIZES.findall(head):
        check_unpacked(4 * math.prod(map(int, sizes.split())))
    reader = _reader(path, is_xml=False)
    _run(reader, reader.Update)
    output = reader.GetOutput()
    arrays = [
        _Array(own.GetName(), on_cells, own.GetNumberOfComponents(), _is_wide(own.GetDataType()))
        for on_cells, data in ((False, output.GetPointData()), (True, output.GetCellData()))
        for own in map(data.GetArray, range(data.GetNumberOfArrays()))
        if own is not None
    ]
    return _image(path, False, output.GetExtent(), output.GetOrigin(), output.GetSpacing(), arrays)


def _image(
    path: Path,
    is_xml: bool,
    extent: Sequence[int],
    origin: Sequence[float],
    spacing: Sequence[float],
    arrays: list[_Array],
) -> _Image:
    bounds = list(zip(extent[::2], extent[1::2], strict=True))
    points = math.prod(max(high - low + 1, 1) for low, high in bounds)
    for array in arrays:
        check_unpacked(points * array.components * (8 if array.wide else 4), array.name)
    if not arrays or any(high < low for low, high in bounds):
        raise DataError("the VTK image holds no arrays of numbers")
    axes = (
        o + s * np.arange(low, high + 1)
        for o, s, (low, high) in zip(origin, spacing, bounds, strict=True)
    )
    return _Image(path, is_xml, tuple(axes), tuple(arrays))


def _is_wide(kind: int) -> bool:
    return not np.can_cast(get_vtk_to_numpy_typemap().get(kind, np.float64), np.float32)


def _centres(points: NDArray[np.float64]) -> NDArray[np.float64]:
    return (points[1:] + points[:-1]) / 2 if len(points) > 1 else points


def _components(array: _Array) -> list[tuple[str, int]]:
    if array.components == 1:
        return [(array.name, 0)]
    suffixes = (
        "xyz" if array.components <= 3 else [f"c{n + 1}" for n in range(min(array.components, 81))]
    )
    return [(f"{array.name}_{suffix}", n) for n, suffix in enumerate(suffixes[: array.components])]
