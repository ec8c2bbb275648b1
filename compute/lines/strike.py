"""Strike probability: the share of members whose track passes near each place."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..grid import Floats
from ._sweep import bounding_boxes, least_distances
from .raster import raster_axes
from .space import RADIUS, read_lines


@dataclass(frozen=True, eq=False)
class StrikeProbability:
    longitudes: Floats
    latitudes: Floats
    probability: Floats
    """(latitude, longitude), from 0 to 1."""


def strike_probability(
    tracks: ArrayLike, radius: float = 120.0, *, members: int | None = None, resolution: int = 300
) -> StrikeProbability:
    """The share of `members` whose track comes within `radius` kilometres, at any time.

    `tracks` is (track, time, [longitude, latitude]), NaN where there is no fix; between fixes a
    storm follows the great circle. `members` is the size of the ensemble, which counts those
    without a storm too: by default, the number of tracks.
    """
    lines, present, space = read_lines(tracks, on_globe=True)
    members = len(present) if members is None else members
    if space.has_level or not 0 < radius < RADIUS or members < len(lines):
        raise ValueError(
            "Strike probability needs tracks of longitude and latitude, a radius above 0 km and "
            "below the Earth's, and no fewer members than tracks."
        )
    points = space.embed(lines)
    moves = np.diff(points, axis=1)
    # The ball that hides a circle of this radius, as seen from the Earth's centre.
    ball = np.eye(3) * (RADIUS * np.sin(radius / RADIUS)) ** 2
    balls = np.broadcast_to(ball, (moves.shape[1], 3, 3))
    boxes = [
        bounding_boxes(space, line[:-1] + move / 2, balls, 1.0, move)
        for line, move in zip(points, moves, strict=True)
    ]
    axes = raster_axes(
        np.min(boxes, axis=(0, 1, 2)), np.max(boxes, axis=(0, 1, 2)), True, resolution
    )
    strikes = np.zeros((len(axes[1]), len(axes[0])))
    for line, move in zip(points, moves, strict=True):
        strikes += least_distances(space, axes, line[:-1], move, balls, 1.01, 1.0) <= 1
    return StrikeProbability(axes[0], axes[1], strikes / members)
