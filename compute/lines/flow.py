"""Streamlines and pathlines, in all members at once."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ..backend import in_parallel, on_backend
from ..grid import EARTH_RADIUS, Floats, Grid
from . import _integrate
from ._wind import Wind, read_wind


@dataclass(frozen=True, eq=False)
class Traces:
    """The lines from many seeds."""

    lines: Floats
    """(member, seed, vertex, coordinate). A line that ends early repeats its last vertex."""
    reached: NDArray[np.int64]
    """(member, seed): the vertices reached. 0 where there is no wind at the seed."""


class Flow:
    """A wind ensemble, read and checked once, for tracing from many seeds.

    The arguments are those of `trace_lines`.
    """

    def __init__(self, u: Any, v: Any, w: Any = None) -> None:
        self.wind: Wind = read_wind(u, v, w)
        self.grid: Grid = self.wind.grid

    @property
    def coordinates(self) -> int:
        """2 for places, 3 for places with a level."""
        return 2 if self.wind.levels is None else 3

    @property
    def nbytes(self) -> int:
        return self.wind.u.nbytes * (2 if self.wind.w is None else 3)

    def trace(
        self,
        seeds: ArrayLike,
        *,
        duration: float,
        steps: int,
        substeps: int = 1,
        start: float | None = None,
    ) -> Traces:
        """Trace `seeds`: (seed, coordinate), or (member, seed, coordinate) if members differ.

        Each of the `steps` between vertices takes `substeps` steps of Runge-Kutta, so a flow map
        is ``steps=1`` with many `substeps`. `start` counts from the first time of the wind.
        """
        for count in (steps, substeps):
            if count < 1 or count != int(count):
                raise ValueError(f"A line needs a whole number of steps, at least 1, not {count}.")
        clock = (self._start(start, duration), duration / (steps * substeps), int(substeps))
        located = self._located(seeds)
        reached = np.empty((len(self.wind.u), located.shape[1]), np.int64)
        lines = np.empty((*reached.shape, int(steps) + 1, self.coordinates))

        def on_cpu() -> None:
            in_parallel(
                lambda *span: _integrate.trace_span(
                    self._arrays, located, clock, lines, reached, *span
                ),
                reached.size,
                grain=1 + 2000 // int(steps * substeps),
                parts_a_thread=2,
            )

        def on_cuda() -> None:
            from . import _cuda

            _cuda.trace(self._on_device, located, clock, lines, reached)

        if reached.size:
            on_backend(cpu=on_cpu, cuda=on_cuda)
        return Traces(lines, reached)

    def lines_from(
        self,
        seed: ArrayLike,
        *,
        duration: float,
        steps: int,
        substeps: int = 1,
        start: float | None = None,
        copies: int = 1,
        jitter: float = 1.0,
    ) -> Traces:
        """The lines from one seed: NaN for members without wind there, an error if none has any.

        With several `copies`, each member starts that many lines, from places spread evenly over
        a disc of radius `jitter` grid cells. The first is the seed itself.
        """
        seed = np.asarray(seed, dtype=float)
        if seed.shape != (self.coordinates,) or not np.isfinite(seed).all():
            wanted = "a place and a level" if self.coordinates == 3 else "a place"
            raise ValueError(
                f"The seed must be {wanted}: {self.coordinates} numbers, not {seed.tolist()}."
            )
        self._check_inside(seed)
        seeds = seed[None] if copies == 1 else self._jittered(seed, copies, jitter)
        traces = self.trace(seeds, duration=duration, steps=steps, substeps=substeps, start=start)
        if not traces.reached.any():
            raise ValueError(
                f"No member has values at the seed ({seed[0]:g}, {seed[1]:g}): "
                "it is on masked ground. Move it."
            )
        traces.lines[traces.reached == 0] = np.nan
        return traces

    def _check_inside(self, seed: Floats) -> None:
        if np.isnan(self._indices(seed[0], seed[1])[0]):
            box = self.grid.extent
            raise ValueError(
                f"The seed ({seed[0]:g}, {seed[1]:g}) is outside the data, which lies within "
                f"{box.west:.4g} to {box.east:.4g} and {box.south:.4g} to {box.north:.4g}. Move it."
            )
        levels = self.wind.levels
        if levels is not None and not levels.min() <= seed[2] <= levels.max():
            raise ValueError(
                f"The seed's level {seed[2]:g} is outside the levels, "
                f"{levels.min():g} to {levels.max():g}."
            )

    def _jittered(self, seed: Floats, copies: int, jitter: float) -> Floats:
        if copies < 1:
            raise ValueError(f"Each member needs at least one line, not {copies}.")
        # A sunflower's spiral fills the disc evenly; each member's is turned by its own angle.
        order = np.arange(copies)
        turns = np.random.default_rng(0).uniform(0, 2 * np.pi, (len(self.wind.u), 1))
        angle, radius = (
            turns + order * np.pi * (3 - np.sqrt(5)),
            jitter * np.sqrt(order / (copies - 1)),
        )
        seeds = np.tile(seed, (*angle.shape, 1))
        width, height = self.grid.cell
        if not self.grid.on_globe:
            seeds[..., 0] += width * radius * np.cos(angle)
            seeds[..., 1] += height * radius * np.sin(angle)
            return seeds
        arc, north = np.radians(height * radius), np.radians(seed[1])
        outward = np.cos(north) * np.cos(arc) - np.sin(north) * np.sin(arc) * np.sin(angle)
        upward = np.sin(north) * np.cos(arc) + np.cos(north) * np.sin(arc) * np.sin(angle)
        seeds[..., 0] += np.degrees(np.arctan2(np.sin(arc) * np.cos(angle), outward))
        seeds[..., 1] = np.degrees(np.arcsin(np.clip(upward, -1, 1)))
        return seeds

    def _start(self, start: float | None, duration: float) -> float:
        if not np.isfinite(duration):
            raise ValueError(f"The duration must be a number, not {duration}.")
        if self.wind.times is None:
            return 0.0
        span = float(self.wind.times[-1])
        start = (span if duration < 0 else 0.0) if start is None else float(start)
        if not all(-1e-9 <= time / span <= 1 + 1e-9 for time in (start, start + duration)):
            unit, name = (3600, " h") if self.grid.on_globe else (1, "")
            raise ValueError(
                f"The lines would run from {start / unit:g} to {(start + duration) / unit:g}{name} "
                f"after the first time, but the wind ends after {span / unit:g}{name}."
            )
        return start

    def _indices(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        if self.grid.regular and self.grid.wraps:
            south, north = self.grid.y.min(), self.grid.y.max()
            cap = (np.abs(y) <= 90) & (
                90 - np.abs(np.clip(y, south, north)) <= 1.01 * self.grid.cell[1]
            )
            y = np.where(cap, np.clip(y, south, north), y)
        return self.grid.to_indices(x, y)

    def _located(self, seeds: ArrayLike) -> Floats:
        """Seeds as the kernel takes them: (1 or member, seed, [x, y, level, row, column])."""
        seeds = np.asarray(seeds, dtype=float)
        seeds = seeds[None] if seeds.ndim == 2 else seeds
        if (
            seeds.ndim != 3
            or seeds.shape[2] != self.coordinates
            or len(seeds) not in (1, len(self.wind.u))
        ):
            raise ValueError(
                f"Seeds are rows of {self.coordinates} coordinates, not {seeds.shape}."
            )
        located = np.zeros((*seeds.shape[:2], 5))
        located[..., : self.coordinates] = seeds
        rows, columns = self._indices(seeds[..., 0], seeds[..., 1])
        if (levels := self.wind.levels) is not None:
            rows = np.where(
                (seeds[..., 2] >= levels.min()) & (seeds[..., 2] <= levels.max()), rows, np.nan
            )
        height, width = self.grid.shape
        located[..., 3] = np.minimum(rows, height - 1 - 1e-9)
        located[..., 4] = np.minimum(columns, width - (not self.grid.wraps) - 1e-9)
        return located

    @cached_property
    def _arrays(self) -> tuple[Any, ...]:
        grid, wind = self.grid, self.wind
        x, y = (grid.x, grid.y) if grid.regular else (np.zeros(1), np.zeros(1))
        if grid.regular and grid.wraps:
            x = np.append(x, x[0] + 360 * np.sign(x[-1] - x[0]))
        axes = (
            x,
            y,
            *(np.zeros(1) if axis is None else axis for axis in (wind.levels, wind.times)),
        )
        angles = np.radians(grid.x), np.radians(grid.y)
        if grid.regular:
            angles = angles[0][None], angles[1][:, None]
        frames = [np.stack([np.cos(angle), np.sin(angle)], axis=-1) for angle in angles]
        w = np.empty((0,) * 5, wind.u.dtype) if wind.w is None else wind.w
        if grid.on_globe:
            kind = _integrate.REGULAR if grid.regular else _integrate.CURVILINEAR
        else:
            kind = _integrate.PLANE
        horizontal = wind.horizontal_factor / (EARTH_RADIUS if grid.on_globe else 1)
        groups = (tuple(map(_read_only, group)) for group in ((wind.u, wind.v, w), axes, frames))
        return (*groups, (kind, grid.wraps, float(horizontal), float(wind.vertical_factor)))

    @cached_property
    def _on_device(self) -> tuple[Any, ...]:
        from . import _cuda

        return _cuda.upload(self._arrays)


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Numba compiles anew for each mix of writable and read-only arrays, so all are made alike."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


def trace_lines(
    u: xr.DataArray | ArrayLike,
    v: xr.DataArray | ArrayLike,
    w: xr.DataArray | ArrayLike | None = None,
    *,
    seed: ArrayLike,
    duration: float,
    steps: int,
    start: Any = None,
    copies: int = 1,
    jitter: float = 1.0,
) -> Floats:
    """Each member's line from `seed`, as (member, steps + 1, coordinate), by Runge-Kutta.

    Points are (x, y) or (longitude, latitude), then the level if the wind has several. On the
    globe `u` and `v` point east and north, `duration` is in seconds, and longitudes run on from
    the seed's without a jump, so they may pass ±180. A negative `duration` traces backward.

    A wind of one time gives streamlines. DataArrays with a `time` dimension give pathlines, from
    the time `start`: by default the first, or the last when tracing backward.

    A line that leaves the grid or meets masked values repeats its last vertex; on the globe, one
    that reaches the lowest or highest level slides along it. A member with no values at the seed
    is all NaN. With several `copies`, each member gives that many lines in a row, from seeds
    within `jitter` grid cells.

    >>> east, north = np.ones((1, 4, 4)), np.full((1, 4, 4), 0.5)
    >>> trace_lines(east, north, seed=(0, 1), duration=2, steps=2)
    array([[[0. , 1. ],
            [1. , 1.5],
            [2. , 2. ]]])
    """
    if isinstance(duration, dt.timedelta | np.timedelta64):
        duration = duration / np.timedelta64(1, "s")
    flow = Flow(u, v, w)
    start = None if start is None else flow.wind.elapsed(start)
    traces = flow.lines_from(
        seed, duration=duration, steps=steps, start=start, copies=copies, jitter=jitter
    )
    return traces.lines.reshape(-1, *traces.lines.shape[2:])
