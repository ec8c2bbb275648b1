"""NumPy's .npy and .npz. Arrays have no labels, so the order of their axes has to say it all."""

from __future__ import annotations

import contextlib
import functools
import math
import re
import struct
import zipfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ..assembly.fields import Findings
from ..errors import DataError
from ..files import Stamp
from ..hints import Hints
from ..lazy import Positions, lazy_variable
from ..limits import check_axis, check_unpacked
from ..naming import listed
from . import Context
from .cf import read_dataset
from .cf.member_names import NAMELESS, members_in_names
from .cf.roles import role_of

_NUMBERED = re.compile(r"[_.-]?(member|mem|ens|run|sample|sim|realization|m|r)?[_.-]?\d+$", re.I)
_DIMS = {"latitude": "y", "longitude": "x", "lead": "time"}


@dataclass(frozen=True)
class _Array:
    """An array's header, and the way to its values."""

    path: Path
    shape: tuple[int, ...]
    by_column: bool
    dtype: np.dtype
    offset: int | None  # of the values in the file; None if they are compressed
    entry: str = ""

    def values(self) -> NDArray[Any]:
        if self.offset is None:
            return _unpacked(self, Stamp.of(self.path))
        order: Any = "F" if self.by_column else "C"
        return np.memmap(self.path, self.dtype, "r", self.offset, self.shape, order)

    def lazy(self, name: str, dims: list[str]) -> xr.Variable:
        """The array as a variable, with the axes y and x moved to the end."""
        order = np.argsort([dim.startswith(("y", "x")) for dim in dims], kind="stable")

        def read_fields(chosen: Sequence[Positions]) -> NDArray[Any]:
            values = self.values().transpose(order)
            return np.asarray(values[np.ix_(*chosen)]) if chosen else np.array(values)

        shape = [self.shape[axis] for axis in order]
        return lazy_variable(name, [dims[axis] for axis in order], shape, self.dtype, read_fields)


@dataclass(frozen=True)
class _Held(_Array):
    """An array that is in memory already."""

    content: Any = None

    def values(self) -> NDArray[Any]:
        return self.content


def read_arrays(named: Mapping[Any, Any], place: Path, hints: Hints) -> Findings:
    """Arrays in memory, as in a .npz file. Copied, so that no change outdates a result."""
    arrays: dict[str, _Array] = {}
    for name, given in named.items():
        try:
            values: Any = np.ma.array(given, copy=True)
        except ValueError:
            raise DataError(f"the members of {name} differ in shape") from None
        if not values.size:
            raise DataError(f"{name} is empty")
        if np.ma.is_masked(values) and values.dtype.kind in "fiub":
            values = values.astype(np.result_type(values.dtype, np.float32)).filled(np.nan)
        arrays[str(name)] = _Held(
            place, values.shape, False, values.dtype, 0, "", np.asarray(values)
        )
    dataset, notes = _as_dataset(arrays, False, hints)
    findings = read_dataset(dataset, place, Context(Hints()))
    findings.notes += notes
    return findings


def read(path: Path, context: Context) -> Findings:
    stamp = Stamp.of(path)
    try:
        arrays, skipped = _headers(path, stamp.size)
        if "" in arrays:
            name, is_member = _name_of_lone_array(path, arrays[""], context)
            arrays = {name: arrays[""]}
        else:
            is_member = context.hints.member_pattern is not None or _has_a_twin(path, context)
        dataset, notes = _as_dataset(arrays, is_member, context.hints)
    except DataError:
        raise
    except Exception as error:  # zipfile, zlib and NumPy each have their own
        raise DataError(f"the file is cut short or damaged ({error})") from error
    if not arrays:
        raise DataError("; ".join(skipped) or "it holds no arrays")
    findings = read_dataset(
        dataset, path, Context(Hints(), context.paths), lambda: stamp.reading(path)
    )
    findings.notes += notes
    findings.skipped += [f"{path.name}: {reason}." for reason in skipped]
    return findings


def _headers(path: Path, size: int) -> tuple[dict[str, _Array], list[str]]:
    """The arrays by name, and why any were passed over. That of a .npy file has no name."""
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            file.seek(0)
            return {"": _header(path, file, size, 0)}, []
        arrays, skipped = {}, []
        with zipfile.ZipFile(file) as archive:
            for entry in archive.infolist():
                name, offset = entry.filename.removesuffix(".npy") or NAMELESS, None
                if entry.compress_type == zipfile.ZIP_STORED:
                    # The entry's own header ends with the lengths of two fields that follow it.
                    file.seek(entry.header_offset + 26)
                    offset = entry.header_offset + 30 + sum(struct.unpack("<HH", file.read(4)))
                else:
                    check_unpacked(entry.file_size, name)
                try:
                    with archive.open(entry) as content:
                        arrays[name] = _header(
                            path, content, entry.file_size, offset, entry.filename
                        )
                except DataError as error:
                    skipped.append(f"{name}: {error}")
        return arrays, skipped


def _header(path: Path, file: IO[bytes], size: int, offset: int | None, entry: str = "") -> _Array:
    formats = np.lib.format
    first = formats.read_magic(file) == (1, 0)
    shape, by_column, dtype = (
        formats.read_array_header_1_0(file) if first else formats.read_array_header_2_0(file)
    )
    if dtype.hasobject:
        raise DataError("it holds pickled Python objects, which are never loaded")
    check_axis(max(shape, default=0), "it")
    needed = file.tell() + math.prod(shape) * dtype.itemsize
    if size < needed:
        raise DataError(f"it is cut short: it has {size:,} bytes and its header claims {needed:,}")
    if not math.prod(shape):
        raise DataError("it is empty")
    return _Array(
        path, shape, by_column, dtype, None if offset is None else offset + file.tell(), entry
    )


@functools.lru_cache(maxsize=1)
def _unpacked(array: _Array, stamp: Stamp) -> NDArray[Any]:
    """A compressed array can only be read whole, so the last one is kept."""
    with zipfile.ZipFile(array.path) as archive, archive.open(array.entry) as content:
        return np.lib.format.read_array(content, allow_pickle=False)


def _peers(path: Path, context: Context) -> list[Path]:
    return [other for other in context.paths if other.suffix == path.suffix] or [path]


def _has_a_twin(path: Path, context: Context) -> bool:
    """Whether another .npz file holds arrays of the same names."""
    own = _entries(path)
    return any(other != path and _entries(other) == own for other in _peers(path, context))


def _entries(path: Path) -> set[str]:
    with contextlib.suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return set(archive.namelist())
    return set()


@functools.lru_cache(maxsize=1)
def _families(paths: tuple[Path, ...]) -> dict[str, list[str]]:
    """The files' stems, by what is left of them without a member's number."""
    families = defaultdict(list)
    for path in paths:
        families[_family(path)].append(path.stem)
    return families


def _family(path: Path) -> str:
    control = re.sub(r"(^|[_.-])(control|ctrl|ctl)$", "", path.stem, flags=re.IGNORECASE)
    return _NUMBERED.sub("", control) or NAMELESS


def _name_of_lone_array(path: Path, array: _Array, context: Context) -> tuple[str, bool]:
    """The variable's name, and whether the file is one member of it rather than all of it."""
    peers = _peers(path, context)
    stems = _families(tuple(peers))[_family(path)]
    if len(stems) > 1:
        return path.stem if stems.count(path.stem) > 1 else _family(path), True
    if context.hints.member_pattern is not None or (len(peers) > 1 and len(array.shape) == 2):
        return NAMELESS, True
    return path.stem, False


def _as_dataset(
    arrays: dict[str, _Array], is_member: bool, hints: Hints
) -> tuple[xr.Dataset, list[str]]:
    """Small arrays that bear a coordinate's name label the fields' axes of their length."""
    labels = {
        name: (role, np.array(array.values()))
        for name, array in arrays.items()
        if len(arrays) > 1
        and (role := role_of(name, {}, Hints()))
        and len(array.shape) <= (2 if role in ("latitude", "longitude") else 1)
    }
    fields = {name: array for name, array in arrays.items() if name not in labels}
    families = members_in_names(fields)
    lengths = {_DIMS.get(role, role): len(v) for role, v in labels.values() if v.ndim == 1}
    variables: dict[str, xr.Variable] = {}
    sizes: dict[str, int] = {}
    orders: dict[str, None] = {}
    for name, array in sorted(fields.items(), key=lambda named: -len(named[1].shape)):
        if not 2 <= len(array.shape) <= 5:
            dims = [f"{name} axis {axis}" for axis in range(len(array.shape))]
            if len(dims) > 5:
                raise DataError(
                    f"{name} has {len(dims)} axes; member, time, level, y and x are five"
                )
            variables[name] = xr.Variable(dims, np.broadcast_to(np.nan, array.shape))
            continue
        dims = _dims(array.shape, is_member or name in families, lengths, hints)
        orders[", ".join(dims)] = None
        # A number at the end of a name keeps its meaning, and lets arrays differ in size.
        dims = [
            dim if sizes.setdefault(dim, size) == size else f"{dim}{size}"
            for dim, size in zip(dims, array.shape, strict=True)
        ]
        variables[name] = array.lazy(name, dims)
    coords = {}
    for name, (role, values) in labels.items():
        dims = [[], [_DIMS.get(role, role)], ["y", "x"]][values.ndim]
        if values.shape == tuple(sizes.get(dim) for dim in dims):
            coords[name] = xr.Variable(dims, values)
    notes = [f"An array's axes are taken as ({order})." for order in orders]
    if unused := labels.keys() - coords.keys():
        notes.append(f"{listed(sorted(unused))}: not used, as no axis is as long.")
    return xr.Dataset(variables, coords), notes


def _dims(
    shape: tuple[int, ...], is_member: bool, lengths: dict[str, int], hints: Hints
) -> list[str]:
    """Members first, then times, levels, rows and columns; hints name axes by their number."""
    hinted = {"member": hints.member_dim, "time": hints.time_dim, "level": hints.level_dim}
    placed = {}
    for dim, text in hinted.items():
        if text is None:
            continue
        if not re.fullmatch(r"-?\d", str(text)) or not -len(shape) <= int(text) < len(shape):
            raise DataError(f"{dim}_dim must be the number of one of its {len(shape)} axes, from 0")
        placed[int(text) % len(shape)] = dim
    count = len(shape) - 2 - len(placed)
    if count < 0:
        raise DataError("the hints leave it fewer than two axes for its grid")
    has_members = count > 2 or not is_member or lengths.get("member") == shape[0]
    has_times = "time" in lengths and "level" not in lengths
    wanted = ["member"] * has_members + (["time", "level"] if has_times else ["level", "time"])
    chosen = [dim for dim in wanted if dim not in placed.values()][:count]
    rest = [dim for dim in hinted if dim in chosen] + ["y", "x"]
    if len(rest) + len(placed) < len(shape):
        rest.insert(0, "member")
    dims = [placed.get(axis) or rest.pop(0) for axis in range(len(shape))]
    y, x = dims.index("y"), dims.index("x")
    if shape[y] != shape[x] and (lengths.get("y"), lengths.get("x")) == (shape[x], shape[y]):
        dims[y], dims[x] = "x", "y"
    return dims
