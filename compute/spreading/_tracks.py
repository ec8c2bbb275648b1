"""Extreme points followed through time, by the overlap of their segments (section 5.4)."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from compute.grid import Box, Floats

from ._curve import SpreadingCurve, curve_of
from ._extremes import extreme_points
from ._samples import Samples

LONGEST_ABSENCE = 3  # steps for which a track may vanish and keep its label
_MOST_SAMPLES = 40_000  # are kept of each step, for the overlaps

Point = tuple[float, bool]  # an isovalue, and whether it is uncertain


@dataclass(frozen=True, eq=False)
class Step:
    """What tracking needs of one time: its curve, and the ensemble mean at some of its samples."""

    curve: SpreadingCurve
    means: NDArray[np.float32]
    weights: NDArray[np.float32]


@dataclass(frozen=True)
class Track:
    """One extreme point, at the steps where it exists."""

    uncertain: bool
    steps: tuple[int, ...]
    isovalues: tuple[float, ...]

    def at(self, step: int) -> float | None:
        return self.isovalues[self.steps.index(step)] if step in self.steps else None


def step_of(samples: Samples, box: Box | None = None) -> Step:
    inside = samples.inside(box)
    stride = int(np.ceil(np.sqrt(max(1, inside.sum()) / _MOST_SAMPLES)))
    kept = inside[::stride, ::stride]
    bins = samples.classes[2, ::stride, ::stride][kept]
    means = samples.isovalues[np.clip(bins - 1, 0, len(samples.isovalues) - 1)]
    weights = samples.weights[::stride, ::stride][kept] * (bins >= 0)
    return Step(curve_of(samples, box), means.astype(np.float32), weights.astype(np.float32))


def extreme_tracks(
    steps: Sequence[Step | None], alpha: float = 0, beta: int = 5
) -> tuple[Track, ...]:
    """The tracks through steps whose isovalues lie on one ladder. A step of None has no points.

    A peak continues only as a peak, and a valley as a valley. Beyond the paper, a point with no
    predecessor takes up a track that ended in the last few steps within β isovalues of it.
    """
    tracks: list[tuple[bool, dict[int, float]]] = []
    before: list[Point] = []
    labels: list[int] = []
    for index, step in enumerate(steps):
        if step is None:
            before = []
            continue
        points = _points(step.curve, alpha, beta)
        near = beta * float(np.ptp(step.curve.isovalues)) / max(1, len(step.curve.isovalues) - 1)
        inherited: dict[int, int] = {}
        if points and before:
            overlap = _overlap(steps[index - 1], before, step, points)  # type: ignore[arg-type]
            inherited = {new: labels[old] for old, new in _links(overlap, before, points)}
        for new, label in inherited.items():
            tracks[label][1][index] = points[new][0]
        for new, (value, uncertain) in enumerate(points):
            if new not in inherited:
                inherited[new] = _resumed(tracks, index, (value, uncertain), near)
                if inherited[new] == len(tracks):
                    tracks.append((uncertain, {}))
                tracks[inherited[new]][1][index] = value
        before, labels = points, [inherited[new] for new in range(len(points))]
    return tuple(
        Track(uncertain, tuple(values), tuple(values.values())) for uncertain, values in tracks
    )


def monotone_matching(overlap: Floats) -> list[tuple[int, int]]:
    """The (row, column) pairs that rise in both and have the largest total overlap."""
    best = np.zeros((overlap.shape[0] + 1, overlap.shape[1] + 1))
    for row, gains in enumerate(overlap):
        best[row + 1, 1:] = np.maximum.accumulate(np.maximum(best[row, 1:], best[row, :-1] + gains))
    pairs = []
    row, column = overlap.shape
    while row and column:
        if best[row, column] == best[row - 1, column]:
            row -= 1
        elif best[row, column] == best[row, column - 1]:
            column -= 1
        else:
            row, column = row - 1, column - 1
            pairs.append((row, column))
    return pairs[::-1]


def _points(curve: SpreadingCurve, alpha: float, beta: int) -> list[Point]:
    found = extreme_points(curve, alpha, beta)
    return sorted(
        [(float(v), True) for v in found.uncertain] + [(float(v), False) for v in found.stable]
    )


def _overlap(first: Step, before: list[Point], second: Step, after: list[Point]) -> Floats:
    """The area whose mean is in each segment of one step and in each segment of the next."""
    rows, columns = (
        np.searchsorted(np.array([value for value, _ in points], np.float32), step.means)
        for step, points in ((first, before), (second, after))
    )
    shape = len(before) + 1, len(after) + 1
    weights = np.minimum(first.weights, second.weights)
    return np.bincount(rows * shape[1] + columns, weights, shape[0] * shape[1]).reshape(shape)  # type: ignore[return-value]


def _links(overlap: Floats, before: list[Point], after: list[Point]) -> list[tuple[int, int]]:
    """Between each two matched segments, the closest pair of the points that part them."""
    links = []
    for (row, column), (next_row, next_column) in itertools.pairwise(monotone_matching(overlap)):
        pairs = [
            (abs(before[old][0] - after[new][0]), old, new)
            for old, new in itertools.product(range(row, next_row), range(column, next_column))
            if before[old][1] == after[new][1]
        ]
        if pairs:
            links.append(min(pairs)[1:])
    return links


def _resumed(
    tracks: list[tuple[bool, dict[int, float]]], index: int, point: Point, near: float
) -> int:
    """The label of the lately ended track that a point continues, or a new label."""
    candidates = [
        (distance, label)
        for label, (uncertain, values) in enumerate(tracks)
        if uncertain == point[1]
        and 0 < index - (last := next(reversed(values))) <= LONGEST_ABSENCE + 1
        and (distance := abs(values[last] - point[0])) <= near * (1 + 1e-9)
    ]
    return min(candidates)[1] if candidates else len(tracks)
