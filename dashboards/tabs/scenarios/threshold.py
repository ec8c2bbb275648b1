"""The plume's dashed line, and the members that pass it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compute.cache import cached
from compute.grid import Box
from dashboards.state import Contour, Scenarios, Slice

from .place import spot_of
from .state import State


@dataclass(frozen=True)
class Line:
    value: float
    below: bool
    asked_for: bool
    """Whether the map shows the chance of passing it. Otherwise it is only the contour's value."""
    shown: float
    text: str

    def passed_by(self, values: NDArray[Any]) -> NDArray[np.bool_]:
        return values < self.value if self.below else values > self.value


def line_of(state: State) -> Line | None:
    """The map's threshold. A plume of another variable has none."""
    spot, shared = spot_of(state), state.shared
    if spot.field.variable != shared.variable:
        return None
    side = "below" if state.shading == "below" else "above"
    asked_for = state.shading == side
    value = state.threshold if asked_for and state.threshold is not None else state.contour
    shown = float(spot.shown(np.array(value)))
    return Line(value, side == "below", asked_for, shown, f"{side} {shared.text(value)}")


@cached
def share_passing_within(field: Slice, box: Box, line: Line) -> float:
    inside = field.members().values[:, field.grid.mask(box)]
    return float(line.passed_by(inside).any(axis=1).mean())


def split_at_line(state: State) -> Scenarios:
    """Scenario A passes the line at the plume's place and the time on view, and B does not."""
    spot, line = spot_of(state), line_of(state)
    if line is None:
        raise ValueError("The plume has no line.")
    field, now = spot.field, spot.now()
    labels = np.where(np.isfinite(now), ~line.passed_by(now), -1)
    if not {0, 1} <= set(labels.tolist()):
        who = "Every" if 0 in labels else "No"
        raise ValueError(f"{who} member is {line.text} at {spot.text}.")
    when = field.timeline.short(field.time)
    parts = field.title, when, f"A is {line.text} at {spot.text}"
    origin = " · ".join(filter(None, parts))
    return Scenarios.from_labels(field.labels, labels, origin, Contour.of(field, line.value))
