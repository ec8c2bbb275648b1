"""Lazy variables that are computed from other variables, field by field."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from .lazy import Positions, as_slice, lazy_variable


def computed(
    formula: Callable[..., NDArray[Any]], inputs: Sequence[xr.DataArray], **attrs: str
) -> xr.DataArray:
    """`formula` of the inputs' values, with the first input's coordinates.

    The inputs have one shape. The formula gets whole fields, under any number of leading axes.
    """
    first = inputs[0]
    variables = [own.variable for own in inputs]
    dtype = np.result_type(np.float32, *(own.dtype for own in inputs))

    def read(chosen: Sequence[Positions]) -> NDArray[Any]:
        key = tuple(map(as_slice, chosen))
        return formula(*(variable[key].values for variable in variables))

    name = attrs.get("long_name", str(first.name))
    data = lazy_variable(name, first.dims, first.shape, dtype, read, piecewise=True)
    data.attrs = {
        key: first.attrs[key] for key in ("crs", "level_type") if key in first.attrs
    } | attrs
    return xr.DataArray(data, first.coords, name=first.name)
