"""VTK images (.vti, and legacy STRUCTURED_POINTS). A file is a member; its z axis is the level."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ...assembly.fields import Findings
from ...files import Stamp
from ...lazy import Positions, lazy_variable
from .. import Context
from ..cf import read_dataset
from .image import Array

_MOST_COMPONENTS = 9


def read(path: Path, context: Context) -> Findings:
    stamp = Stamp.of(path)
    with path.open("rb") as file:
        if file.read(1) == b"#":
            from .legacy_format import describe
        else:
            from .xml_format import describe
    image = describe(path)
    variables: dict[str, xr.Variable] = {}
    coords: dict[str, Any] = {}
    skipped = []
    for array in image.arrays:
        if not 0 < array.components <= _MOST_COMPONENTS:
            skipped.append(f"{path.name}: {array.name}: it has {array.components} components.")
            continue
        axes = image.axes(array.on_cells)
        # A flat image is drawn as a map, whichever plane it lies in.
        spanned = [axis for axis in axes if len(axis) > 1]
        axes = spanned if len(spanned) > 1 else axes
        # A number at the end of a dimension's name keeps its meaning.
        dims = [dim + "1" * array.on_cells for dim in "zyx"[-len(axes) :]]
        coords |= dict(zip(dims, axes, strict=True))
        for component in range(array.components):
            suffix = f"_{'xyz'[component]}" if array.components <= 3 else f"_c{component + 1}"
            name = array.name + suffix * (array.components > 1)
            name += "_cells" * (name in variables)
            variables[name] = _variable(array, component, dims, [len(axis) for axis in axes])
    dataset = xr.Dataset({f"{n}_" if n in coords else n: v for n, v in variables.items()}, coords)
    findings = read_dataset(dataset, path, context, lambda: stamp.reading(path))
    findings.skipped += skipped
    return findings


def _variable(array: Array, component: int, dims: list[str], shape: list[int]) -> xr.Variable:
    dtype = np.result_type(np.float32, array.stored_as)

    def read_fields(chosen: Sequence[Positions]) -> NDArray[Any]:
        values = array.read().reshape(*shape, array.components)[..., component]
        return values[tuple(chosen)].astype(dtype)

    return lazy_variable(array.name, dims, shape, dtype, read_fields)
