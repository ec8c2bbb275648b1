"""How scenarios are to be found, and the cached results of following that recipe."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from compute import contours
from compute.cache import cached
from compute.grid import Box
from dashboards.components.map_methods.results import usual_isovalue
from dashboards.jobs import progress
from dashboards.state import Contour, Scenarios, Slice, wording
from data_catalog.units import DisplayUnit


@dataclass(frozen=True)
class Recipe:
    """Group by the contour of ``isovalue`` (None: one chosen from the data), or by the whole field.

    ``window`` counts the time steps taken in on each side of the field's.
    """

    field: Slice
    box: Box | None
    by_contour: bool
    isovalue: float | None
    window: int
    count: int | None
    unit: DisplayUnit

    @property
    def contour(self) -> float | None:
        if self.by_contour and self.isovalue is None:
            return usual_isovalue(self.field, self.box, self.unit)
        return self.isovalue if self.by_contour else None

    @property
    def steps(self) -> range:
        time = self.field.time
        return range(
            max(0, time - self.window), min(len(self.field.timeline), time + self.window + 1)
        )

    def at(self, time: int) -> Recipe:
        """The same contour, at one other time."""
        return dataclasses.replace(
            self, field=self.field.at(time=time), isovalue=self.contour, window=0
        )

    @property
    def text(self) -> str:
        """As in "Geopotential height, 500 hPa · 552 dam contour · +120 h"."""
        field, contour, unit = self.field, self.contour, self.unit
        parts = [field.title]
        if contour is not None:
            value = f"{wording.number(contour * unit.scale + unit.offset)} {unit.name}".strip()
            parts.append(f"{value} contour")
        ends = dict.fromkeys(field.timeline.short(step) for step in (self.steps[0], self.steps[-1]))
        parts.append(" to ".join(ends))
        if self.box is not None:
            parts.append(wording.region(self.box, on_globe=field.grid.on_globe))
        return " · ".join(part for part in parts if part)


def likeness(recipe: Recipe) -> contours.Likeness:
    steps: list[contours.Likeness] = []
    for step in recipe.steps:
        progress("Comparing the members", len(steps) / len(recipe.steps))
        steps.append(_likeness(recipe.field.at(time=step), recipe.contour, recipe.box))
    return steps[0] if len(steps) == 1 else contours.over_window(steps)


@cached
def grouping(recipe: Recipe) -> contours.Grouping:
    """Indexed as the members in use are."""
    return contours.scenarios_of(likeness(recipe), recipe.count)


def scenarios(recipe: Recipe) -> Scenarios:
    found = grouping(recipe)
    caveat = " · no distinct scenarios" if found.verdict == "none" else ""
    chosen = recipe.isovalue if recipe.by_contour else None
    contour = None if chosen is None else Contour.of(recipe.field, chosen)
    return Scenarios.from_labels(recipe.field.labels, found.labels, recipe.text + caveat, contour)


@cached
def typical_members(
    field: Slice, box: Box | None, groups: tuple[tuple[str, ...], ...]
) -> list[str]:
    """For scenarios found elsewhere: the member of each whose field is most like its fellows'."""
    alike = _likeness(field, None, box)
    present = [label for label, here in zip(field.labels, alike.present, strict=True) if here]
    parts = [[row for row, label in enumerate(present) if label in group] for group in groups]
    return [present[part[contours.medoid(alike.points[part])]] if part else "" for part in parts]


@cached
def labels_when_shifted(recipe: Recipe) -> dict[str, np.ndarray]:
    """The grouping with the region moved in each direction, numbered like the recipe's own."""
    found = grouping(recipe)
    steps: list[dict[str, contours.Likeness]] = []
    for step in recipe.steps:
        progress("Shifting the region", len(steps) / len(recipe.steps))
        members = recipe.field.at(time=step).members()
        steps.append(contours.shifted_likenesses(members, recipe.contour, recipe.box))
    windows = {
        direction: contours.over_window(step[direction] for step in steps)
        for direction in steps[0]
        if all(direction in step for step in steps)
    }
    return {
        way: contours.labels_of(alike, found.count, found.labels) for way, alike in windows.items()
    }


@cached
def _likeness(field: Slice, isovalue: float | None, box: Box | None) -> contours.Likeness:
    return contours.likeness(field.members(at_least=2), isovalue, box)
