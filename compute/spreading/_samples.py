"""Sample points on a regular sub-grid, each with the isovalues that its members span."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compute.backend import in_parallel, on_backend
from compute.grid import Box, Floats, Grid

from ._kernels import classify_rows, tally

_FINE_GRID = 200_000  # points, from which one sample a cell is enough
_FULL_WEIGHT = 2**30


@dataclass(frozen=True, eq=False)
class Samples:
    """``classes[3, row, column]``: see `classify`. ``weights`` are areas, as whole numbers.

    Whole weights sum exactly, so a flat stretch of the curve is flat to the last digit.
    """

    isovalues: Floats
    classes: NDArray[np.int32]
    weights: NDArray[np.int32]
    grid: Grid
    rows: Floats
    columns: Floats

    @cached_property
    def places(self) -> tuple[Floats, Floats]:
        """Where the samples are, as arrays that broadcast to (row, column)."""
        return self.grid.to_places(self.rows[:, None], self.columns[None, :])

    def inside(self, box: Box | None) -> NDArray[np.bool_]:
        if box is None:
            return np.ones(self.weights.shape, bool)
        return box.holds(*self.places, on_globe=self.grid.on_globe)

    def histograms(self, blocks: NDArray[Any] | None = None, count: int = 1) -> NDArray[np.int64]:
        """(block, 2, isovalues + 2): the weight that covers each isovalue, and that of the means.

        The means' first and last entries are those below and above all bins. ``blocks`` gives each
        sample's block, or −1 to leave it out.
        """
        covered, means = np.zeros((2, count, len(self.isovalues) + 2), np.int64)
        of_sample = np.broadcast_to(blocks, self.weights.shape) if blocks is not None else ()
        flat = (
            self.classes.reshape(3, -1),
            self.weights.ravel(),
            np.array(of_sample, np.int32).ravel(),
        )
        tally(*flat, covered, means)
        return np.stack([covered.cumsum(axis=1), means], axis=1)


def sample(
    values: NDArray[Any], grid: Grid, isovalues: Floats, per_side: int | None = None
) -> Samples:
    """Interpolate ``values[member, y, x]`` at ``per_side``² points a cell, for sorted isovalues."""
    height, width = grid.shape
    side = per_side or (2 if height * width < _FINE_GRID else 1)
    offsets = (np.arange(side) + 0.5) / side
    cell_rows, cell_columns = max(1, height - 1), max(1, width - (not grid.wraps))
    rows, columns = (
        (np.arange(count * side, dtype=float) + 0.5) / side for count in (cell_rows, cell_columns)
    )

    span = isovalues[-1] - isovalues[0]
    shares = offsets.astype(values.dtype)
    rungs, edges = (
        np.r_[-np.inf, ladder, np.inf].astype(values.dtype)
        for ladder in (isovalues, _bin_edges(isovalues))
    )
    per_unit = values.dtype.type(min((len(isovalues) - 1) / span, 1e30) if span > 1e-30 else 0)
    classes = np.empty((3, len(rows), len(columns)), np.int32)

    def some_rows(start: int, stop: int) -> None:
        scratch = np.empty((4, width + 1), values.dtype)
        classify_rows(values, shares, (rungs, edges), per_unit, start, stop, scratch, classes)

    def on_cpu() -> None:
        in_parallel(some_rows, cell_rows, grain=16)

    def on_cuda() -> None:
        from ._cuda import classify_on_device

        classify_on_device(values, shares, rungs, edges, per_unit, classes)

    on_backend(cpu=on_cpu, cuda=on_cuda)
    return Samples(isovalues, classes, _weights(grid, rows, columns), grid, rows, columns)


def _bin_edges(isovalues: Floats) -> Floats:
    """Each isovalue's bin reaches halfway to its neighbours, and as far again at the two ends."""
    padded = np.pad(isovalues, 1, "reflect", reflect_type="odd")
    return (padded[:-1] + padded[1:]) / 2


def _weights(grid: Grid, rows: Floats, columns: Floats) -> NDArray[np.int32]:
    if not grid.regular:
        areas = np.nan_to_num(grid.interpolate(grid.areas, rows[:, None], columns))
        return (areas * (_FULL_WEIGHT / areas.max())).astype(np.int32)

    def steps(axis: Floats, at: Floats) -> Floats:
        lengths = np.abs(np.diff(axis)) if len(axis) > 1 else np.ones(1)
        return lengths[np.minimum(at.astype(int), len(lengths) - 1)]

    heights, widths = steps(grid.y, rows), steps(grid.x, columns)
    if grid.on_globe:
        heights = heights * np.cos(np.radians(grid.to_places(rows, 0)[1]))
    weights = np.empty((len(rows), len(columns)), np.int32)
    np.multiply(
        (heights * (_FULL_WEIGHT / heights.max()))[:, None],
        widths / widths.max(),
        weights,
        casting="unsafe",
    )
    return weights
