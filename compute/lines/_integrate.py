"""Fourth-order Runge-Kutta through a gridded flow: the arithmetic, and its CPU launcher.

On the globe a position is a unit vector and a level, so poles and the date line are ordinary
places. In the plane it is (x, y, 0) and a level. A `flow` is four tuples:

wind    u, v, w as (member, time, level, row, column); w is empty where there is none
axes    x, y, levels, times. A regular grid that wraps has its first column again at the end of x
frames  the (cos, sin) of each point's longitude, and of its latitude. On a regular grid the first
        has one row and the second one column
form    the kind of grid, whether it wraps, the factors from u and w to position a second
"""

import math
from typing import Any

from ..backend import arithmetic, kernel

PLANE, REGULAR, CURVILINEAR = 0, 1, 2
_SLACK = 1e-7  # of a cell: a line along the edge of the grid is still inside


@arithmetic(forceinline=True)
def _bracket(axis: Any, value: float) -> tuple[int, float]:
    """The interval of a monotonic axis nearest to `value`, and the share of the way along it."""
    last = len(axis) - 2
    if last < 0:
        return 0, 0.0
    even = (value - axis[0]) / (axis[last + 1] - axis[0]) * (last + 1)
    index = int(min(max(even, 0.0), last))
    share = (value - axis[index]) / (axis[index + 1] - axis[index])
    while (share < 0 and index > 0) or (share > 1 and index < last):
        index += 1 if share > 0 else -1
        share = (value - axis[index]) / (axis[index + 1] - axis[index])
    return index, share


@arithmetic(forceinline=True)
def _within(share: float) -> bool:
    return -_SLACK <= share <= 1 + _SLACK


@arithmetic(forceinline=True)
def _floor(value: float) -> int:
    return int(value) - (value < int(value))  # on the device, math.floor gives a float


@arithmetic(forceinline=True)
def _clamp(share: float) -> float:
    return min(max(share, 0.0), 1.0)


@arithmetic(forceinline=True)
def _locate_regular(axes: Any, wraps: bool, x: float, y: float, z: float) -> Any:
    longitudes, latitudes = axes[0], axes[1]
    middle = (longitudes[0] + longitudes[len(longitudes) - 1]) / 2
    # atan takes a fraction of the time of atan2.
    longitude = math.degrees(math.atan(y / x if x else math.copysign(math.inf, y)))
    longitude += 180 * (x < 0)
    longitude -= 360 * math.floor((longitude - middle) / 360 + 0.5)
    latitude = math.degrees(math.asin(min(max(z, -1.0), 1.0)))
    column, across = _bracket(longitudes, longitude)
    row, down = _bracket(latitudes, latitude)
    if wraps and not _within(down):
        # A global grid with no row at the pole: its last row serves the cap.
        edge = latitudes[row + 1] if down > 1 else latitudes[row]
        if 90 - abs(edge) <= 1.01 * abs(latitudes[row + 1] - latitudes[row]):
            down = _clamp(down)
    return row, down, column, across


@arithmetic(forceinline=True)
def _along_tangents(frames: Any, row: int, column: int, point: Any) -> tuple[float, float]:
    """Two components of point × grid point. Both vanish where the two coincide."""
    x, y, z = point
    radius = frames[1][row, column, 0]
    nx, ny = radius * frames[0][row, column, 0], radius * frames[0][row, column, 1]
    nz = frames[1][row, column, 1]
    cross_x, cross_y, cross_z = y * nz - z * ny, z * nx - x * nz, x * ny - y * nx
    if abs(z) > 0.5:
        return cross_x, cross_y
    return cross_y if abs(x) > abs(y) else cross_x, cross_z


@arithmetic(forceinline=True)
def _locate_curvilinear(frames: Any, wraps: bool, cell: Any, point: Any) -> Any:
    """Newton's method on the bilinear cells, from the cell of the last position."""
    rows, columns = frames[0].shape[0], frames[0].shape[1]
    row, down, column, across = cell
    for _ in range(20):
        beside = column + 1 if column + 1 < columns else 0
        a0, b0 = _along_tangents(frames, row, column, point)
        a1, b1 = _along_tangents(frames, row, beside, point)
        a2, b2 = _along_tangents(frames, row + 1, column, point)
        a3, b3 = _along_tangents(frames, row + 1, beside, point)
        a_across, b_across = (
            a1 - a0 + down * (a3 - a2 - a1 + a0),
            b1 - b0 + down * (b3 - b2 - b1 + b0),
        )
        a_down, b_down = (
            a2 - a0 + across * (a3 - a2 - a1 + a0),
            b2 - b0 + across * (b3 - b2 - b1 + b0),
        )
        a, b = a0 + down * (a2 - a0) + across * a_across, b0 + down * (b2 - b0) + across * b_across
        area = a_across * b_down - a_down * b_across
        if not abs(area) > 0:
            break
        right, lower = (a_down * b - b_down * a) / area, (b_across * a - a_across * b) / area
        across += min(max(right, -8.0), 8.0)
        down += min(max(lower, -8.0), 8.0)
        next_row = min(max(row + _floor(down), 0), rows - 2)
        next_column = column + _floor(across)
        if not wraps:
            next_column = min(max(next_column, 0), columns - 2)
        down, across = down - (next_row - row), across - (next_column - column)
        row, column = next_row, next_column % columns
        if abs(right) + abs(lower) < 1e-4:  # the next correction would be about its square
            return row, down, column, across
    return row, -1.0, column, -1.0


@arithmetic(forceinline=True)
def _velocity(
    wind: Any, frames: Any, kind: int, member: int, moment: Any, layer: Any, cell: Any
) -> Any:
    """The wind, linear between the corners. On the globe they are summed as 3D vectors."""
    u, v, w = wind
    row, down, column, across = cell
    vx = vy = vz = rising = 0.0
    for j in range(row, row + 2):
        for side in range(2):
            weight = (down if j > row else 1 - down) * (across if side else 1 - across)
            if weight <= 0:
                continue
            i = column + side if column + side < u.shape[4] else 0
            east = north = 0.0
            for later in range(2 if moment[1] > 0 else 1):
                for upper in range(2 if layer[1] > 0 else 1):
                    part = weight * (moment[1] if later else 1 - moment[1])
                    part *= layer[1] if upper else 1 - layer[1]
                    if part > 0:
                        t, k = moment[0] + later, layer[0] + upper
                        east += part * u[member, t, k, j, i]
                        north += part * v[member, t, k, j, i]
                        if w.shape[0]:
                            rising += part * w[member, t, k, j, i]
            if kind == PLANE:
                vx, vy = vx + east, vy + north
                continue
            own_row, own_column = (j, i) if kind == CURVILINEAR else (0, 0)
            cos_lon, sin_lon = frames[0][own_row, i, 0], frames[0][own_row, i, 1]
            cos_lat, sin_lat = frames[1][j, own_column, 0], frames[1][j, own_column, 1]
            vx -= east * sin_lon + north * sin_lat * cos_lon
            vy += east * cos_lon - north * sin_lat * sin_lon
            vz += north * cos_lat
    return vx, vy, vz, rising


@arithmetic(forceinline=True)
def _slope(flow: Any, member: int, time: float, position: Any, cell: Any) -> Any:
    """The rate of change of a position, NaN where there is no wind; and the position's cell."""
    wind, axes, frames, (kind, wraps, horizontal, vertical) = flow
    x, y, z, level = position
    if kind == PLANE:
        row, down = _bracket(axes[1], y)
        column, across = _bracket(axes[0], x)
    else:
        inverse = 1 / math.sqrt(x * x + y * y + z * z)
        x, y, z = x * inverse, y * inverse, z * inverse
        if kind == REGULAR:
            row, down, column, across = _locate_regular(axes, wraps, x, y, z)
        else:
            row, down, column, across = _locate_curvilinear(frames, wraps, cell, (x, y, z))
    layer, up = _bracket(axes[2], level)
    if not (_within(down) and _within(across) and (kind != PLANE or _within(up))):
        return (math.nan, math.nan, math.nan, math.nan), cell
    moment, later = _bracket(axes[3], time)
    cell = (row, _clamp(down), column, _clamp(across))
    vx, vy, vz, rising = _velocity(
        wind, frames, kind, member, (moment, _clamp(later)), (layer, _clamp(up)), cell
    )
    if kind != PLANE:
        outward = vx * x + vy * y + vz * z
        vx, vy, vz = vx - outward * x, vy - outward * y, vz - outward * z
    return (horizontal * vx, horizontal * vy, horizontal * vz, vertical * rising), cell


@arithmetic(forceinline=True)
def _moved(start: Any, time: float, rate: Any) -> Any:
    x, y, z, level = start
    return x + time * rate[0], y + time * rate[1], z + time * rate[2], level + time * rate[3]


@arithmetic(forceinline=True)
def _settled(position: Any, levels: Any) -> Any:
    """A position put back on the sphere, and between the lowest and the highest level."""
    x, y, z, level = position
    inverse = 1 / math.sqrt(x * x + y * y + z * z)
    ends = levels[0], levels[len(levels) - 1]
    level = min(max(level, min(ends[0], ends[1])), max(ends[0], ends[1]))
    return x * inverse, y * inverse, z * inverse, level


@arithmetic(forceinline=True)
def _record(line: Any, vertex: int, position: Any, on_globe: bool) -> None:
    x, y, z, level = position
    if on_globe:
        longitude = math.degrees(math.atan2(y, x))
        longitude -= 360 * math.floor((longitude - line[vertex - 1, 0]) / 360 + 0.5)
        x, y = longitude, math.degrees(math.asin(min(max(z, -1.0), 1.0)))
    line[vertex, 0], line[vertex, 1] = x, y
    if line.shape[1] == 3:
        line[vertex, 2] = level


@arithmetic(forceinline=True)
def trace_one(flow: Any, member: int, seed: Any, clock: Any, line: Any) -> int:
    """Fill `line` (vertex, coordinate), and give how many vertices it reached.

    `seed` is x, y, level and the fractional row and column; `clock` is the start, the length of a
    step and the steps to a vertex.
    """
    start, step, substeps = clock
    kind = flow[3][0]
    for vertex in range(line.shape[0]):
        for coordinate in range(line.shape[1]):
            line[vertex, coordinate] = seed[coordinate]
    if math.isnan(seed[3]):
        return 0
    here = (seed[0], seed[1], 0.0, seed[2])
    if kind != PLANE:
        east, north = math.radians(seed[0]), math.radians(seed[1])
        radius = math.cos(north)
        here = (radius * math.cos(east), radius * math.sin(east), math.sin(north), seed[2])
    row, column = int(seed[3]), int(seed[4])
    cell = (row, seed[3] - row, column, seed[4] - column)

    # Each pass is one stage. A step counts once the first stage of the next finds wind at its end.
    trial, total, reached = here, (0.0, 0.0, 0.0, 0.0), 0
    for count in range(4 * substeps * (line.shape[0] - 1) + 1):
        done, stage = count >> 2, count & 3
        time = start + step * (done + 0.5 * ((stage + 1) >> 1))
        rate, cell = _slope(flow, member, time, trial, cell)
        if not math.isfinite(rate[0] + rate[1] + rate[3]):
            break
        if stage == 0:
            here, total = trial, rate
            if done == reached * substeps:
                if done:
                    _record(line, reached, here, kind != PLANE)
                reached += 1
        else:
            total = _moved(total, 1.0 if stage == 3 else 2.0, rate)
        if stage < 3:
            trial = _moved(here, step if stage == 2 else step / 2, rate)
        else:
            trial = _moved(here, step / 6, total)
            if kind != PLANE:
                trial = _settled(trial, flow[1][2])

    if reached and substeps > 1 and reached < line.shape[0]:
        _record(line, reached, here, kind != PLANE)
        last = reached
    else:
        last = max(reached - 1, 0)
    for vertex in range(last + 1, line.shape[0]):
        for coordinate in range(line.shape[1]):
            line[vertex, coordinate] = line[last, coordinate]
    return reached


# Nothing is allocated here, and counting references to the arrays would take most of the time.
@kernel(_nrt=False, fastmath={"arcp", "contract"})
def trace_span(
    flow: Any, seeds: Any, clock: Any, lines: Any, reached: Any, first: int, stop: int
) -> None:
    for item in range(first, stop):
        member, index = divmod(item, lines.shape[1])
        seed = seeds[member % len(seeds), index]
        reached[member, index] = trace_one(flow, member, seed, clock, lines[member, index])
