"""Which reader a file needs, told by its content and never by its name."""

import re
import zipfile
from pathlib import Path

from .files import is_zarr

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
# Bulletins put a heading before the first message, so the mark need not come first.
GRIB_MARK = re.compile(rb"GRIB...[\x01\x02]", re.DOTALL)
_VTK_IMAGE = re.compile(
    rb"<VTKFile[^>]*type\s*=\s*.ImageData|^# vtk DataFile.*DATASET\s+STRUCTURED_POINTS",
    re.DOTALL | re.IGNORECASE,
)
_ARCHIVES = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ\x00")


def format_of(path: Path) -> str | None:
    """``"grib"``, ``"netcdf"``, ``"zarr"``, ``"numpy"``, ``"vtk"``, ``"archive"`` or None.

    An archive (gzip, bzip2, xz, zip) may hold anything. Raises `OSError` if the file is unreadable.
    """
    if path.is_dir():
        return "zarr" if is_zarr(path) else None
    with path.open("rb") as file:
        head = file.read(16384)
    if head.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05")) or any(
        head.startswith(_HDF5_SIGNATURE, offset) for offset in (0, 512, 1024, 2048, 4096)
    ):
        return "netcdf"
    if head.startswith(b"\x93NUMPY"):
        return "numpy"
    if head.startswith(b"PK\x03\x04"):
        return "numpy" if _holds_only_arrays(path) else "archive"
    if head.startswith(_ARCHIVES):
        return "archive"
    if _VTK_IMAGE.search(head[:2048]):
        return "vtk"
    return "grib" if GRIB_MARK.search(head) else None


def _holds_only_arrays(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return all(name.endswith(".npy") for name in archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False
