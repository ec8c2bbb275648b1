"""One reader a format. Each has ``read(path, context) -> Findings``, and reads no values there."""

import importlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..assembly.fields import Findings
from ..errors import DataError
from ..formats import format_of
from ..hints import Hints

# The module that reads each of the formats that `format_of` tells.
READERS = {
    "grib": "grib",
    "netcdf": "netcdf",
    "zarr": "zarr_stores",
    "numpy": "numpy_files",
    "vtk": "vtk",
    "archive": "archives",
}


@dataclass(frozen=True)
class Context:
    """What a reader may know beyond its file: the user's hints, and all files of the source."""

    hints: Hints
    paths: Sequence[Path] = ()


def read_file(path: Path, context: Context) -> Findings:
    """The fields of one file. Its `DataError` gives the cause; the caller names the file."""
    try:
        kind = format_of(path)
        if kind not in READERS:
            raise DataError(_why_not(path))
        return importlib.import_module(f".{READERS[kind]}", __name__).read(path, context)
    except OSError as error:
        raise DataError(f"it cannot be read ({error.strerror or error})") from error


def _why_not(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(512)
    if not head:
        return "the file is empty"
    if head.lstrip()[:15].lower().startswith((b"<!doctype html", b"<html")):
        return "it is a web page, not data; the download has probably failed"
    if b"BUFR" in head:
        return "it is BUFR, which holds tracks or observations and not fields on a grid"
    if b"<VTKFile" in head or head.startswith(b"# vtk"):
        return "of VTK files only whole images (.vti, STRUCTURED_POINTS) hold a field on a grid"
    if head.startswith(b"GRIB"):
        return "the file is cut short or damaged: its first GRIB message has no edition"
    return "it is not GRIB, NetCDF, Zarr, NumPy or a VTK image"
