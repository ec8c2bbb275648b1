"""NetCDF 3 and 4. A file is open only while it is being read, so its writer is never locked out."""

from __future__ import annotations

import contextlib
import functools
import math
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import netCDF4
import xarray as xr
from xarray.backends import CachingFileManager, NetCDF4DataStore

from ..assembly.fields import Findings
from ..errors import DataError
from ..files import Stamp
from ..limits import check_axis, check_unpacked
from . import Context
from .cf import UNDECODED, read_dataset
from .netcdf_classic import check_complete

# The NetCDF library is not thread-safe, not even across files.
_LIBRARY = threading.RLock()


def read(path: Path, context: Context) -> Findings:
    stamp = Stamp.of(path)
    with path.open("rb") as file:
        classic = file.read(3) == b"CDF"
    with _LIBRARY:
        try:
            if classic:
                check_complete(path, stamp.size)
                groups = ["/"]
            else:
                groups = _checked_groups(path)
            return _read_groups(path, stamp, groups, context)
        except DataError:
            raise
        except Exception as error:  # the libraries have many errors for a damaged file
            cause = "cut short" if "truncated" in str(error) else "damaged"
            raise DataError(f"the NetCDF file is {cause} ({error})") from error


def _read_groups(path: Path, stamp: Stamp, groups: list[str], context: Context) -> Findings:
    """A group is read like a file of its own in a folder, so groups can be members."""
    findings = Findings()
    problems = []
    if len(groups) > 1:
        context = Context(context.hints, [*context.paths, *(path / g[1:] for g in groups)])
    opener: Any = netCDF4.Dataset
    with contextlib.closing(CachingFileManager(opener, str(path), mode="r")) as file:
        guard = functools.partial(_reading, file, path, stamp)

        @functools.cache
        def group_at(name: str) -> xr.Dataset:
            return xr.open_dataset(NetCDF4DataStore(file, group=name, mode="r"), **UNDECODED)

        for group in groups:
            dataset = group_at(group)
            for parent in Path(group).parents:
                # Groups use their parents' coordinates.
                inherited = {
                    name: variable
                    for name, variable in group_at(parent.as_posix()).variables.items()
                    if name in dataset.dims and name not in dataset.variables
                }
                dataset = dataset.assign_coords(inherited)
            try:
                findings.add(read_dataset(dataset, path / group[1:], context, guard))
            except DataError as error:
                problems.append(str(error) if group == "/" else f"group {group}: {error}")
    if not findings.batches:
        raise DataError("; ".join(problems[:4]))
    findings.skipped += [f"{path.name}: {p}." for p in problems if "holds no variables" not in p]
    return findings


@contextlib.contextmanager
def _reading(file: CachingFileManager, path: Path, stamp: Stamp) -> Iterator[None]:
    # xarray opens the file again when its values are asked for.
    with _LIBRARY, stamp.reading(path):
        try:
            yield
        finally:
            file.close()


def _checked_groups(path: Path) -> list[str]:
    """The groups that hold arrays, once it is sure that none draws on other files."""
    import h5py

    groups: dict[str, None] = {}
    with h5py.File(path, "r", locking=False) as file:
        links: list[tuple[str, Any]] = []
        file.visititems_links(lambda name, link: links.append((name, link)))
        for name, link in links:
            item: Any = file[name] if isinstance(link, h5py.HardLink) else None
            is_array = isinstance(item, h5py.Dataset)
            if isinstance(link, h5py.ExternalLink) or (
                is_array and (item.is_virtual or item.external)
            ):
                raise DataError(f"{name} refers to other files, which are not opened")
            if is_array:
                check_unpacked(
                    math.prod(item.chunks or ()) * item.dtype.itemsize, f"a chunk of {name}"
                )
                check_axis(max(item.shape or (0,)), name)
                groups[item.parent.name] = None
    return list(groups) or ["/"]
