"""Labelled arrays of NetCDF, Zarr and xarray, read by the CF conventions or by usual names."""

from __future__ import annotations

import contextlib
import math
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import xarray as xr

from ...assembly.fields import Batch, Findings, Label, Member, Quantity
from ...errors import DataError
from ...geometry import Placement
from ...limits import check_fields
from ...naming import listed
from .. import Context
from .axes import find_axes
from .coordinates import Coordinates, coordinate_roles, listed_coordinates
from .member_names import members_in_names
from .space import NoGrid, find_space
from .values import BlockReader, Guard, is_wide

# How readers open a file with xarray: lazily, and with all decoding left to this package.
UNDECODED: dict[str, Any] = dict.fromkeys(
    (
        "cache",
        "mask_and_scale",
        "decode_times",
        "decode_timedelta",
        "decode_coords",
        "create_default_indexes",
    ),
    False,
)

_ALONG_THE_GRID = re.compile(r"^(grid_\w+ward_wind|[xy]_wind|sea_water_[xy]_velocity)$")


def read_dataset(
    dataset: xr.Dataset, path: Path, context: Context, guard: Guard = contextlib.nullcontext
) -> Findings:
    """The fields of a dataset, decoded or not. Only its coordinates are read here."""
    hints = context.hints
    for dim in filter(None, (hints.member_dim, hints.time_dim, hints.level_dim)):
        if dim not in dataset.dims and dim not in dataset.variables and len(context.paths) < 2:
            raise DataError(f"it has no dimension {dim!r}, only {listed(dataset.dims, most=12)}")
    roles = coordinate_roles(dataset, hints)
    described = {*roles, *_auxiliary(dataset)}
    names = [str(name) for name in dataset.data_vars if name not in described]
    families = members_in_names(names)
    findings = Findings(credit=str(dataset.attrs.get("institution", "")))
    placements: dict[object, Placement] = {}
    failures = defaultdict(list)
    for name in names:
        try:
            coordinates = Coordinates(dataset, name, roles, hints)
            alone = len(context.paths) < 2 and name not in families and not hints.member_pattern
            family = families.get(name, (name, None))
            findings.batches.append(
                _batch(coordinates, name, family, alone, placements, path, guard, findings.notes)
            )
        except DataError as error:
            failures[str(error)].append(name)
        except (ValueError, TypeError, IndexError) as error:
            failures[f"its attributes or coordinates make no sense ({error})"].append(name)
    # Beside fields on the globe, a table with two nameless dimensions is not another grid.
    if any(map(_on_globe, findings.batches)):
        for batch in [b for b in findings.batches if not _on_globe(b)]:
            findings.batches.remove(batch)
            failures["it does not lie on the file's grid"].append(batch.quantities[0].name)
    reasons = [f"{listed(failed)}: {reason}" for reason, failed in failures.items()]
    if not findings.batches:
        raise DataError("; ".join(reasons[:4]) or "it holds no variables")
    findings.skipped = [f"{path.name}: {reason}." for reason in reasons]
    return findings


def _on_globe(batch: Batch) -> bool:
    return "latitude" in batch.quantities[0].geometry.coords


def _auxiliary(dataset: xr.Dataset) -> set[str]:
    """Variables that only describe others: bounds, projections, cell areas."""
    names = set()
    for name, variable in dataset.variables.items():
        names.update(listed_coordinates(variable))
        for key in ("bounds", "climatology", "grid_mapping"):
            names.add(str(variable.attrs.get(key, variable.encoding.get(key))))
        if "grid_mapping_name" in variable.attrs or re.search("_b(ou)?nds$", str(name)):
            names.add(str(name))
    return names


def _batch(
    coordinates: Coordinates,
    stored_name: str,
    family: tuple[str, Label],
    alone: bool,
    placements: dict[object, Placement],
    path: Path,
    guard: Guard,
    notes: list[str],
) -> Batch:
    variable = coordinates.variable.to_base_variable()
    if variable.dtype.kind not in "biuf":
        raise NoGrid("it does not hold real numbers")
    if not variable.size:
        raise NoGrid("it is empty")
    if len(coordinates.sizes) < variable.ndim:
        raise NoGrid("it uses one dimension twice")
    y, x, placement = find_space(coordinates, placements)
    leading = {dim: size for dim, size in coordinates.sizes.items() if dim not in (y, x)}
    check_fields(math.prod(leading.values()))
    axes = find_axes(coordinates, list(leading), alone, notes)
    name, label = family
    if label is not None and len(axes.labels) > 1:
        name, label = stored_name, None
    attrs = {
        key: str(variable.attrs.get(key, "")) for key in ("units", "long_name", "standard_name")
    }
    attrs = {key: "" if text == "unknown" else text for key, text in attrs.items()}
    attrs["long_name"] = (
        attrs["long_name"]
        or attrs["standard_name"].replace("_", " ").capitalize()
        or str(variable.attrs.get("description", ""))[:80]
    )
    quantity = Quantity(
        name,
        placement.geometry,
        **attrs,
        level_type=axes.level_type,
        clock=axes.clock,
        relative_to_grid=_is_relative(coordinates, placement),
    )
    columns = {key: column.set_dims(leading).values.ravel() for key, column in axes.columns.items()}
    return Batch(
        path,
        math.prod(leading.values()),
        [quantity],
        [Member(own) for own in (axes.labels if label is None else [label])],
        {**columns, "wide": is_wide(variable)},
        BlockReader(variable, tuple(leading), y, x, placement, guard),
    )


def _is_relative(coordinates: Coordinates, placement: Placement) -> bool:
    """Whether the variable, should it be a vector's component, runs along the grid."""
    latitude = placement.geometry.coords.get("latitude")
    if latitude is None or latitude.ndim < 2:
        return False
    if coordinates.hints.grid_winds is not None:
        return coordinates.hints.grid_winds
    attrs = coordinates.variable.attrs
    return bool(
        _ALONG_THE_GRID.match(str(attrs.get("standard_name")))
        or attrs.get("GRIB_uvRelativeToGrid") == 1
        or ("MAP_PROJ" in coordinates.dataset.attrs and "stagger" in attrs)  # WRF's own output
    )
