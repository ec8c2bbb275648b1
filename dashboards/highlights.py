"""Where to look: a field's largest disagreements, as sentences with the views that show them.

At a few times, the members are grouped by a contour in the regions of largest spread. Only groups
that pass the test against one unbroken spread are named, and a grouping that recurs is named once.
"""

from __future__ import annotations

import contextlib
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter

from compute import contours
from compute.cache import cached
from compute.grid import Box, Grid
from data_catalog.units import DisplayUnit

from .components.map_methods import results
from .jobs import progress
from .state import Slice, wording

if TYPE_CHECKING:
    from .visit import Visit

_MOST_TIMES = 5
_REGIONS_A_TIME = 2
_MOST_SPLITS = 3
_REGION_SHARE = 0.6  # of the grid's width and height
_LARGEST_REGION = (70.0, 45.0)  # degrees: a trough with its ridge
_SAME_GROUPING = 0.9
_EXPLAINED = 0.4  # of the variance at a place, by the groups that are said to part there
# Ten or more regions are tried, so each must do better than the 1% that a single one is allowed.
_SIGNIFICANCE = 0.005


@dataclass(frozen=True)
class Highlight:
    """A sentence, and the settings that show it: the shared ones, and the Scenarios tab's own."""

    text: str
    shared: dict[str, Any]
    settings: dict[str, Any]

    def show(self, visit: Visit) -> None:
        # One by one, as the variable decides which levels and times there are.
        for name, value in self.shared.items():
            setattr(visit.shared, name, value)
        state: Any = visit.state_of("scenarios")
        state.param.update(self.settings)
        state.find_here()
        visit.tab = "scenarios"


@dataclass(frozen=True)
class _Split:
    field: Slice
    box: Box | None
    isovalue: float
    grouping: contours.Grouping
    place: tuple[float, float]
    size: float
    """The standard deviation between the groups' means, at the place."""


def where_to_look(field: Slice, unit_name: str | None = None) -> tuple[Highlight, ...]:
    """The splits of a variable at one level through all its times, largest first, and its spread.

    Where there is no split, the one entry says so. An ensemble of one has no entry.
    """
    return _highlights(field.at(time=0), field.unit(unit_name))


@cached
def _highlights(series: Slice, unit: DisplayUnit) -> tuple[Highlight, ...]:
    last = len(series.timeline) - 1
    steps = sorted({round(last * n / _MOST_TIMES) for n in range(1, _MOST_TIMES + 1)})
    splits: list[_Split] = []
    widest: list[tuple[float, int]] = []
    for done, step in enumerate(steps):
        progress("Looking for scenarios", done / len(steps))
        field = series.at(time=step)
        with contextlib.suppress(ValueError):  # too few members have values then
            widest.append((float(np.nan_to_num(results.spread(field)).max()), step))
            splits += filter(None, (_split_in(field, box) for box in _regions(field)))
    if not widest:
        return ()

    named: list[_Split] = []
    for split in sorted(splits, key=lambda it: (it.grouping.verdict != "distinct", -it.size)):
        if not any(_repeats(split.grouping.labels, other.grouping.labels) for other in named):
            named.append(split)
    spread = _of_spread(series.at(time=max(widest)[1]), unit, alone=not named)
    return (*(_of_split(split, unit) for split in named[:_MOST_SPLITS]), spread)


def _regions(field: Slice) -> Iterator[Box | None]:
    """A regional grid as a whole, and the boxes that hold most variance, each outside the last."""
    if not field.grid.on_globe or field.grid.extent.width <= _LARGEST_REGION[0]:
        yield None
    variance = np.nan_to_num(results.spread(field)).astype(float) ** 2
    for _ in range(_REGIONS_A_TIME):
        if variance.any():
            yield (box := _box_round(variance, field.grid))
            variance[field.grid.mask(box)] = 0


def _box_round(amounts: NDArray[np.float64], grid: Grid) -> Box:
    extent = grid.extent
    size = _REGION_SHARE * np.array([extent.width, extent.north - extent.south])
    width, height = np.minimum(size, _LARGEST_REGION) if grid.on_globe else size
    cells = np.maximum(1, np.round([height / grid.cell[1] / 2, width / grid.cell[0] / 2])).astype(
        int
    )
    modes = ("constant", "wrap" if grid.wraps else "constant")
    x, y = _place_of_largest(uniform_filter(amounts * grid.areas, cells, mode=modes), grid)
    west = extent.west + (x - extent.west) % 360 - width / 2 if grid.on_globe else x - width / 2
    if extent.width < 360 or not grid.on_globe:
        west = np.clip(west, extent.west, extent.west + extent.width - width)
    south = np.clip(y - height / 2, extent.south, extent.north - height)
    return Box(*(float(f"{edge:.7g}") for edge in (west, west + width, south, south + height)))


def _split_in(field: Slice, box: Box | None) -> _Split | None:
    # Round in the usual unit, so that the findings do not change with the one on display.
    isovalue = results.usual_isovalue(field, box, field.unit())
    grouping = contours.find_scenarios(field.members(), isovalue, box=box)
    if (
        grouping.verdict not in ("distinct", "overlapping")
        or (grouping.chance or 1) > _SIGNIFICANCE
    ):
        return None
    between = _between(field, grouping.labels, isovalue) * field.grid.mask(box)
    # A speck of contour far away can group the members too. It must not lend them this place.
    between[~(between >= _EXPLAINED * results.spread(field) ** 2)] = 0
    if not between.any():
        return None
    place = _place_of_largest(between, field.grid)
    return _Split(field, box, isovalue, grouping, place, float(np.sqrt(between.max())))


def _between(field: Slice, labels: NDArray[np.intp], isovalue: float) -> NDArray[np.float64]:
    """The variance between the groups' means, where they lie on both sides of the isovalue."""
    members = field.members()
    labels = labels[members.present]
    groups, sizes = np.unique(labels[labels >= 0], return_counts=True)
    means = np.array(
        [members.values[labels == group].mean(axis=0, dtype=float) for group in groups]
    )
    variance = np.average((means - np.average(means, 0, sizes)) ** 2, 0, sizes)
    return np.where((means.min(axis=0) <= isovalue) & (means.max(axis=0) > isovalue), variance, 0)


def _repeats(labels: NDArray[np.intp], other: NDArray[np.intp]) -> bool:
    """Whether one grouping is the other, or the other with some groups joined."""
    both = (labels >= 0) & (other >= 0)
    shared = np.zeros((labels.max() + 1, other.max() + 1))
    np.add.at(shared, (labels[both], other[both]), 1)
    return bool(max(shared.max(axis=axis).sum() for axis in (0, 1)) >= _SAME_GROUPING * both.sum())


def _onset(split: _Split) -> int:
    """The first step from which the entry's contour and region give these scenarios."""
    labels, count = split.grouping.labels, split.grouping.count

    def parted(step: int) -> bool:
        progress("Tracing the split back")
        field = split.field.at(time=step)
        try:
            alike = contours.likeness(field.members(), split.isovalue, split.box)
        except ValueError:
            return False
        same = contours.agreement(contours.labels_of(alike, count, labels), labels)
        return same >= _SAME_GROUPING and contours.scenarios_of(alike).verdict != "none"

    return bisect_left(range(split.field.time), True, key=parted)


def _of_split(split: _Split, unit: DisplayUnit) -> Highlight:
    field, onset = split.field, _onset(split)
    largest, *middle, smallest = np.bincount(split.grouping.labels[split.grouping.labels >= 0])
    others = " and ".join(filter(None, (", ".join(map(str, middle)), str(smallest))))
    verb = "splits" if split.grouping.verdict == "distinct" else "splits loosely"
    subject = f"the {_value(split.isovalue * unit.scale + unit.offset, unit)} contour {verb}"
    near, then = f"near {_near(field, split.place)}", _when(field)
    if onset < field.time:
        words = f"From {field.timeline.short(onset)} {subject}, widest {near} at {then}"
    else:
        words = f"At {then} {subject} {near}" if then else f"T{subject[1:]} {near}"
    text = f"{words}: {wording.members(largest)} against {others}."
    return _highlight(text, field, split.box, split.place, isovalue=split.isovalue, shading="mean")


def _of_spread(field: Slice, unit: DisplayUnit, *, alone: bool) -> Highlight:
    spread = np.nan_to_num(results.spread(field))
    place, then = _place_of_largest(spread, field.grid), _when(field)
    largest = float(spread.max()) * unit.scale
    size = _value(largest, unit, largest / 10)
    text = f"The spread reaches {size} near {_near(field, place)}{f' at {then}' if then else ''}."
    if not spread.any():
        text = "No distinct scenarios: the members are identical."
    elif len(field.members()) < contours.FEWEST_TO_JUDGE:
        text = f"Too few members to tell scenarios from chance. {text}"
    elif alone:
        text = f"No distinct scenarios were found in this variable. {text}"
    return _highlight(text, field, None, place, isovalue=None, shading="spread")


def _highlight(
    text: str, field: Slice, box: Box | None, place: tuple[float, float], **settings: Any
) -> Highlight:
    level = field.levels[field.level or 0]
    shared = {"variable": field.variable, "level": level, "time": field.time, "region": box}
    usual = {"by": "contour", "count": None, "window": 0, "show": "map", "place": place}
    return Highlight(text, shared, usual | settings)


def _place_of_largest(amounts: NDArray[Any], grid: Grid) -> tuple[float, float]:
    x, y = (float(axis.flat[amounts.argmax()]) for axis in grid.places)
    return x, y


def _when(field: Slice) -> str:
    """Nothing where there is only one time."""
    return field.timeline.short(field.time) if len(field.timeline) > 1 else ""


def _near(field: Slice, place: tuple[float, float]) -> str:
    return wording.place(*place, on_globe=field.grid.on_globe)


def _value(shown: float, unit: DisplayUnit, resolution: float | None = None) -> str:
    return f"{wording.number(shown, resolution)} {unit.name}".strip()
