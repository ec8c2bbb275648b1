"""`open_ensemble`: from whatever the user points at to an ensemble."""

from __future__ import annotations

import datetime as dt
import os
import uuid
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .assembly import assemble
from .assembly.fields import Findings
from .derived import with_derived
from .ensemble import Ensemble
from .errors import DataError
from .files import Location, find_files, identity_of
from .hints import Hints
from .naming import listed
from .readers import Context, read_file
from .turning import turn_winds

Source = (
    Location | Iterable[Location] | xr.Dataset | xr.DataArray | np.ndarray | Mapping[str, ArrayLike]
)

_IN_MEMORY = "The dataset"


def open_ensemble(
    source: Source,
    *,
    run: str | int | dt.date | np.datetime64 | None = None,
    member_dim: str | int | None = None,
    time_dim: str | int | None = None,
    level_dim: str | int | None = None,
    member_pattern: str | None = None,
    lagged: bool | None = None,
    crs: str | None = None,
    grid_winds: bool | None = None,
    title: str | None = None,
    credit: str | None = None,
) -> Ensemble:
    """Open an ensemble as a mapping from variable name to lazy `xarray.DataArray`.

    Args:
        source: A file, a folder, a glob, a list of these, an `xarray.Dataset`, or ``"demo:NAME"``.
            Also a NumPy array of (member, [time,] [level,] y, x), or a dict of them by name.
        run: The start to open, such as ``"2024-01-31T12"``; else the newest complete one.
        member_dim, time_dim, level_dim: The dimensions for these, where their names do not tell;
            in NumPy arrays, the numbers of the axes.
        member_pattern: Where a file's path names its member, such as ``"run_{member}/*.nc"``.
        lagged: True makes all starts members of one ensemble; False makes each a run.
        crs: The map projection of x and y where the file states none, such as ``"EPSG:27700"``.
        grid_winds: Whether winds run along the grid's axes, where the file is silent or wrong.
        title, credit: Shown in place of the file's name and its centre.

    Raises:
        DataError: For input that cannot be used. It names the file and the cause.

    >>> dataset = xr.Dataset({"t": (("lat", "lon", "number"), np.zeros((2, 4, 3)))})
    >>> dict(open_ensemble(dataset)["t"].sizes)
    {'member': 3, 'y': 2, 'x': 4}
    """
    run, member_dim, time_dim, level_dim = (
        None if hint is None else str(hint) for hint in (run, member_dim, time_dim, level_dim)
    )
    hints = Hints(run, member_dim, time_dim, level_dim, member_pattern, lagged, crs, grid_winds)
    first = source[0] if isinstance(source, list | tuple) and source else source
    if isinstance(first, np.ndarray) and first.dtype.kind not in "OU":  # else it lists paths
        source = {"values": source}
    elif isinstance(source, list | tuple) and len(source) == 1:
        source = source[0]
    if isinstance(source, str) and source.startswith("demo:"):
        from .demos import open_demo

        ensemble = open_demo(source.removeprefix("demo:"), "ensemble")
    elif isinstance(source, xr.Dataset | xr.DataArray):
        ensemble = _open_dataset(source, hints)
    elif isinstance(source, Ensemble):
        return source.replace(title=title or source.title, credit=credit or source.credit)
    elif isinstance(source, Mapping):
        ensemble = _open_arrays(source, hints)
    else:
        ensemble = _open_files(find_files(source), hints)
    return ensemble.replace(
        with_derived(ensemble), title=title or ensemble.title, credit=credit or ensemble.credit
    )


def _open_dataset(data: xr.Dataset | xr.DataArray, hints: Hints) -> Ensemble:
    from .readers.cf import read_dataset

    if isinstance(data, xr.DataArray):
        data = data.to_dataset(name="values" if data.name is None else data.name)
    data = data.rename({n: str(n) for n in {*data.variables, *data.dims} if not isinstance(n, str)})
    try:
        findings = read_dataset(data, Path(_IN_MEMORY), Context(hints))
        title = str(data.attrs.get("title", "Dataset"))
        return _ensemble([findings], hints, title, identity=uuid.uuid4().hex)
    except DataError as error:
        raise DataError(f"{_IN_MEMORY}: {error}") from error


def _open_arrays(arrays: Mapping[Any, Any], hints: Hints) -> Ensemble:
    from .readers.numpy_files import read_arrays

    if any(isinstance(array, xr.DataArray) for array in arrays.values()):
        raise DataError("The arrays: put DataArrays in an xarray.Dataset, which keeps their labels")
    try:
        findings = read_arrays(arrays, Path("The arrays"), hints)
        return _ensemble([findings], hints, "Arrays", identity=uuid.uuid4().hex)
    except DataError as error:
        raise DataError(f"The arrays: {error}") from error


def _open_files(paths: Sequence[Path], hints: Hints) -> Ensemble:
    # Taken first: should a file change while it is read, the next opening gets another identity.
    identity = identity_of(paths, hints)
    place = paths[0] if len(paths) == 1 else Path(os.path.commonpath(paths))
    context = Context(hints, paths)
    found = []
    failures = defaultdict(list)
    for path in paths:
        try:
            found.append(read_file(path, context))
        except DataError as error:
            failures[str(error)].append(path.name if path == place else path.relative_to(place))
    reasons = [f"{listed(names, most=3)}: {reason}" for reason, names in failures.items()]
    if not found:
        cause = (
            next(iter(failures))
            if len(paths) == 1
            else f"no file can be used. {'. '.join(reasons[:4])}"
        )
        raise DataError(f"{place}: {cause}")
    found.append(Findings(skipped=[f"{reason}." for reason in reasons]))
    try:
        return _ensemble(found, hints, place.name or str(place), identity)
    except DataError as error:
        raise DataError(f"{place}: {error}") from error


def _ensemble(found: Sequence[Findings], hints: Hints, title: str, identity: str) -> Ensemble:
    variables, inventory = assemble([batch for own in found for batch in own.batches], hints)
    notes = [note for own in found for note in own.notes] + inventory.notes
    skipped = [reason for own in found for reason in own.skipped] + inventory.skipped
    turn_winds(variables, notes, skipped)
    return Ensemble(
        variables,
        identity=identity,
        title=title,
        credit=listed(dict.fromkeys(own.credit.strip() for own in found if own.credit), most=3),
        notes=notes,
        skipped=skipped,
        runs=inventory.runs,
        run=inventory.run,
    )
