"""Arrays that read their values only when asked, and only those asked for."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import DTypeLike, NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from .limits import check_memory

Positions = NDArray[np.intp]
# Takes positions along each leading axis, and gives whole 2D fields for all their combinations.
FieldReader = Callable[[Sequence[Positions]], NDArray[Any]]

_PIECE_BYTES = 2**26


def lazy_variable(
    name: str,
    dims: Sequence[Any],
    shape: Sequence[int],
    dtype: DTypeLike,
    read: FieldReader,
    *,
    piecewise: bool = False,
) -> xr.Variable:
    """A variable whose last two axes are a field. `piecewise` keeps `read`'s temporaries small."""
    array = _LazyFields(name, tuple(shape), np.dtype(dtype), read, piecewise)
    lazy: Any = indexing.LazilyIndexedArray(array)
    return xr.Variable(dims, indexing.CopyOnWriteArray(lazy))


def as_slice(positions: Positions) -> slice | Positions:
    """Neighbouring positions as a slice, which every library reads faster than a list."""
    if len(positions) and (np.diff(positions) == 1).all():
        return slice(int(positions[0]), int(positions[-1]) + 1)
    return positions


class _LazyFields(BackendArray):
    def __init__(
        self, name: str, shape: tuple[int, ...], dtype: np.dtype, read: FieldReader, piecewise: bool
    ) -> None:
        self.name = name
        self.shape = shape
        self.dtype = dtype
        self.read = read
        self.piecewise = piecewise

    def __deepcopy__(self, memo: dict[int, object]) -> _LazyFields:
        return self

    def __getitem__(self, key: indexing.ExplicitIndexer) -> NDArray[Any]:
        if not isinstance(key, indexing.VectorizedIndexer):
            return self._select(key.tuple)
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._select)

    def _select(self, key: tuple[Any, ...]) -> NDArray[Any]:
        chosen = [np.arange(size)[part] for size, part in zip(self.shape, key, strict=True)]
        final_shape = [len(positions) for positions in chosen if positions.ndim]
        *leading, rows, columns = map(np.atleast_1d, chosen)
        check_memory(math.prod(final_shape) * self.dtype.itemsize, self.name)
        whole = np.array_equal(rows, np.arange(self.shape[-2])) and np.array_equal(
            columns, np.arange(self.shape[-1])
        )
        if whole and all(final_shape) and not self.piecewise:
            return self.read(leading).reshape(final_shape)
        out = np.empty([*map(len, leading), len(rows), len(columns)], self.dtype)
        if out.size:
            self._fill(out, leading, as_slice(rows), as_slice(columns))
        return out.reshape(final_shape)

    def _fill(
        self,
        out: NDArray[Any],
        leading: list[Positions],
        rows: slice | Positions,
        columns: slice | Positions,
    ) -> None:
        """Read in pieces, so that a point's time series never holds all its fields at once."""
        count = math.prod(map(len, leading))
        if count == 1 or count * math.prod(self.shape[-2:]) * self.dtype.itemsize <= _PIECE_BYTES:
            out[...] = self.read(leading)[..., rows, :][..., columns]
            return
        axis = next(axis for axis, positions in enumerate(leading) if len(positions) > 1)
        middle = len(leading[axis]) // 2
        for half in (slice(middle), slice(middle, None)):
            part = [*leading[:axis], leading[axis][half], *leading[axis + 1 :]]
            self._fill(out[(slice(None),) * axis + (half,)], part, rows, columns)
