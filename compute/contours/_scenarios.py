"""Scenarios: the members grouped by a contour or by the whole field, in a region and a window."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..clustering import principal_components
from ..field import Field, Members, as_members
from ..grid import Box, BoxLike
from ._distance import bounded, signed_distances
from ._grouping import (
    FEWEST_TO_JUDGE,
    MOST_SCENARIOS,
    Labels,
    Points,
    chance_of_groups,
    evidence_of_groups,
    groups,
    matched,
    medoid,
)
from ._sample import Sample, checked_isovalue, sample_of

SIGNIFICANCE = 0.01
SHIFT = 0.15
"""How far a region is moved to try its grouping, as a share of its width and height."""
DIRECTIONS = {
    "north": (0, 1),
    "north-east": (1, 1),
    "east": (1, 0),
    "south-east": (1, -1),
    "south": (0, -1),
    "south-west": (-1, -1),
    "west": (-1, 0),
    "north-west": (-1, 1),
}

_MOST_POINTS = 3000


@dataclass(frozen=True)
class Likeness:
    """The members as points, as far apart as their fields or contours are (root mean square)."""

    present: NDArray[np.bool_]
    """(member of the input,): which members the points stand for."""
    points: Points
    values: Points | None
    """For contours: the same members by their values, where the contours run."""
    without_contour: NDArray[np.bool_]
    """(member of the input,)"""


@dataclass(frozen=True)
class Grouping:
    """A grouping of the members. Indices are those of the input."""

    labels: Labels
    """(member,): −1 for a missing member. The suggested scenarios are numbered by size, and
    keep their numbers as far as they can when another count is asked for."""
    typical: NDArray[np.intp]
    """(scenario,): the member that differs least from the rest of its scenario."""
    explained: float
    """The share of the ensemble's variance that lies between the scenarios."""
    suggested: int
    """The number of scenarios that the data favour."""
    chance: float | None
    """How often one unbroken spread would group as well. None with too few members to tell."""
    apart: bool
    """Whether the members thin out between the suggested scenarios."""
    without_contour: NDArray[np.intp]

    @property
    def count(self) -> int:
        return len(self.typical)

    @property
    def verdict(self) -> Literal["distinct", "overlapping", "none", "unknown"]:
        """Whether the members fall into groups with gaps, into groups without, or only get cut."""
        if self.chance is None:
            return "unknown"
        if self.chance > SIGNIFICANCE:
            return "none"
        return "distinct" if self.apart else "overlapping"


def find_scenarios(
    field: Field,
    isovalue: float | None = None,
    count: int | None = None,
    *,
    box: BoxLike | None = None,
) -> Grouping:
    """Group the members by their contours at `isovalue`, or by the whole field without one.

    For a window of time, or several counts, use `likeness` and `scenarios_of`.

    >>> noise = np.random.default_rng(1).normal(size=(20, 8, 8))
    >>> find_scenarios(noise).verdict
    'none'
    >>> noise[:8] += 3
    >>> found = find_scenarios(noise)
    >>> found.verdict, np.bincount(found.labels)
    ('distinct', array([12,  8]))
    """
    return scenarios_of(likeness(field, isovalue, box), count)


def scenarios_of(likeness: Likeness, count: int | None = None) -> Grouping:
    """The scenarios among members, `count` of them or as many as the data favour.

    Contours can jump where a smooth spread of values opens or closes a loop, and values can bunch
    where a feature moves smoothly. So contours count as distinct only if their values do too.
    """
    if count is not None and (count != int(count) or count < 1):
        raise ValueError(f"The number of scenarios is a whole number from 1 up, not {count}.")
    points, indices = likeness.points, np.flatnonzero(likeness.present)
    evidence = evidence_of_groups(points)
    chance = evidence.chance
    if likeness.values is not None and chance <= SIGNIFICANCE:
        chance = max(chance, chance_of_groups(likeness.values))
    labels = labels_of(likeness, evidence.count)
    if count and count != evidence.count:
        labels = labels_of(likeness, int(count), like=labels)
        labels[indices] = np.unique(labels[indices], return_inverse=True)[1]
    parts = [np.flatnonzero(labels[indices] == group) for group in range(labels.max() + 1)]
    typical = [part[medoid(points[part])] for part in parts]
    between = sum(len(part) * np.sum(points[part].mean(axis=0) ** 2) for part in parts)
    return Grouping(
        labels=labels,
        typical=indices[typical],
        explained=float(between / np.sum(points**2)) if len(parts) > 1 else 0.0,
        suggested=evidence.count if points.shape[1] else 1,
        chance=chance if len(points) >= FEWEST_TO_JUDGE else None,
        apart=evidence.apart,
        without_contour=np.flatnonzero(likeness.without_contour),
    )


def labels_of(likeness: Likeness, count: int, like: Labels | None = None) -> Labels:
    """Each member's scenario, numbered by size, or else to agree with the labels `like`."""
    labels = np.full(len(likeness.present), -1, dtype=np.intp)
    labels[likeness.present] = groups(likeness.points, count)
    return labels if like is None else matched(labels, like)


def labels_by_count(likeness: Likeness, like: Labels) -> dict[int, Labels]:
    """The groupings into 2 to 6, numbered outwards from `like` so that a scenario stays itself."""
    own = int(like.max()) + 1
    found = {own: like}
    for count in [*range(own - 1, 1, -1), *range(own + 1, MOST_SCENARIOS + 1)]:
        found[count] = labels_of(likeness, count, found[count + (1 if count < own else -1)])
    return {n: found[n] for n in sorted(found) if n > 1 and len(set(found[n]) - {-1}) == n}


def agreement(labels: Labels, reference: Labels) -> float:
    """The share of the members of both groupings that have the same label in both."""
    both = (labels >= 0) & (reference >= 0)
    return float(np.mean(labels[both] == reference[both])) if both.any() else 0.0


def likeness(field: Field, isovalue: float | None = None, box: BoxLike | None = None) -> Likeness:
    """How alike the members are in the box: their contours, or their values without an isovalue."""
    members = as_members(field, at_least=2)
    sample = sample_of(members, members.grid.mask(box), _MOST_POINTS)
    return _compare(members, isovalue, sample, [np.ones(len(sample.rows), dtype=bool)])[0]


def shifted_likenesses(
    field: Field, isovalue: float | None = None, box: BoxLike | None = None
) -> dict[str, Likeness]:
    """`likeness` with the box moved in each of `DIRECTIONS` in which it still holds values."""
    members = as_members(field, at_least=2)
    grid = members.grid
    box = grid.extent if box is None else Box.of(box)
    across, up = SHIFT * box.width, SHIFT * (box.north - box.south)
    masks = {
        name: grid.mask(
            Box(
                box.west + x * across, box.east + x * across, box.south + y * up, box.north + y * up
            )
        )
        for name, (x, y) in DIRECTIONS.items()
    }
    sample = sample_of(members, np.any(list(masks.values()), axis=0), 2 * _MOST_POINTS)
    parts = {name: mask[sample.rows, sample.columns] for name, mask in masks.items()}
    parts = {name: part for name, part in parts.items() if part.any()}
    return dict(zip(parts, _compare(members, isovalue, sample, parts.values()), strict=True))


def over_window(steps: Iterable[Likeness]) -> Likeness:
    """The likeness over several times, of the members that are present at all of them."""
    steps = list(steps)
    present = np.all([step.present for step in steps], axis=0)
    if present.sum() < 2:
        raise ValueError("Fewer than two members are present throughout the window.")

    def joined(parts: list) -> Points:
        rows = np.hstack([part[present[s.present]] for part, s in zip(parts, steps, strict=True)])
        return _scores(rows, np.full(rows.shape[1], 1 / len(steps)))

    by_contour = steps[0].values is not None
    return Likeness(
        present,
        joined([step.points for step in steps]),
        joined([step.values for step in steps]) if by_contour else None,
        np.all([step.without_contour for step in steps], axis=0),
    )


def _compare(
    members: Members, isovalue: float | None, sample: Sample, parts: Iterable[NDArray[np.bool_]]
) -> list[Likeness]:
    """The likeness on each part of the sample."""
    values = members.values[:, sample.rows, sample.columns]

    def scores(rows: NDArray, part: NDArray[np.bool_]) -> Points:
        return _scores(rows[:, part], sample.weights[part] / (sample.weights[part].sum() or 1))

    if isovalue is None:
        nobody = np.zeros_like(members.present)
        return [Likeness(members.present, scores(values, part), None, nobody) for part in parts]
    distances = signed_distances(members, checked_isovalue(isovalue), sample.rows, sample.columns)
    without = members.restore(np.isinf(distances[:, 0]), False)
    distances = bounded(distances)
    # Contours that all pass between the same points still have neighbours whose values differ.
    nearest = np.abs(distances).min(axis=0)
    beside = nearest <= np.quantile(nearest, 0.02)
    beside |= (distances.min(axis=0) <= 0) & (distances.max(axis=0) >= 0)
    return [
        Likeness(members.present, scores(distances, part), scores(values, part & beside), without)
        for part in parts
    ]


def _scores(rows: NDArray, weights: NDArray[np.float64]) -> Points:
    return principal_components(rows, weights).scores if rows.shape[1] else rows.astype(float)
