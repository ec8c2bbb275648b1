"""Which isovalues are on the map, and in which colours."""

from __future__ import annotations

import itertools

import numpy as np

from compute.spreading import SpreadingCurve, Track, extreme_points
from dashboards import colours

from . import results
from .state import MOST_ISOVALUES, State

_CLICK_REACH = 0.015  # of the curve's width


def drawn(state: State) -> dict[float, str]:
    """The followed track's value, the user's own, or else the curve's most prominent points.

    The scenarios' contour takes the place of the point that is nearest to it.
    """
    if state.track is not None:
        track = followed(state)
        value = None if track is None else track.at(state.shared.time)
        values = [] if value is None else [value]
    elif state.isovalues is not None:
        values = list(state.isovalues)
    else:
        values = _prominent(results.curve(state), state)
        if (parting := state.shared.scenarios.isovalue_in(state.shared.field)) is not None:
            values = [parting, *sorted(values, key=lambda other: abs(other - parting))[1:]]
        values.sort()
    if state.by_scenario and state.shared.scenarios:  # colours then mean scenarios, and only those
        return dict.fromkeys(map(float, values), colours.INK)
    return {float(value): colours.category(index) for index, value in enumerate(values)}


def followed(state: State) -> Track | None:
    if state.track is None or len(state.track) != 2:
        return None
    step, value = int(state.track[0]), state.track[1]
    alive = [track for track in results.tracks(state) if step in track.steps]
    return min(alive, key=lambda track: abs(track.at(step) - value), default=None)


def toggled(state: State, value: float) -> tuple[float, ...]:
    """The isovalues after a click on the curve: without the one there, or with a new one."""
    curve, values = results.curve(state), list(drawn(state))
    reach = _CLICK_REACH * np.ptp(curve.isovalues)
    nearest = min(values, key=lambda other: abs(other - value), default=np.inf)
    if abs(nearest - value) <= reach:
        return tuple(other for other in values if other != nearest)
    points = extreme_points(curve, state.discount, state.smoothing)
    marked = np.concatenate([points.uncertain, points.stable])
    choices = marked if (np.abs(marked - value) <= reach / 2).any() else curve.isovalues
    return (*values, float(choices[np.abs(choices - value).argmin()]))[-MOST_ISOVALUES:]


def _prominent(curve: SpreadingCurve, state: State) -> list[float]:
    """Points by how far they stand out of the curve, passing over those beside a better one."""
    points, heights = (
        extreme_points(curve, state.discount, state.smoothing),
        curve.weighted(state.discount),
    )

    def ranked(values: np.ndarray, sign: int) -> list[float]:
        standing = [
            -_prominence(sign * heights, at) for at in np.searchsorted(curve.isovalues, values)
        ]
        return [float(value) for _, value in sorted(zip(standing, values, strict=True))]

    uncertain, stable = ranked(points.uncertain, 1), ranked(points.stable, -1)
    if not uncertain:  # a curve that only falls or only rises, as that of rain does
        uncertain = [float(np.average(curve.isovalues, weights=heights + 1e-12))]
    order = {"uncertain": uncertain, "stable": stable, "both": [*uncertain[:2], *stable[:1]]}[
        state.points
    ]
    if state.points == "both":
        order += [
            v
            for pair in itertools.zip_longest(uncertain[2:], stable[1:])
            for v in pair
            if v is not None
        ]
    apart = np.ptp(curve.isovalues) / (3 * state.count)
    chosen: list[float] = []
    for room in (apart, 0):
        for value in order:
            if len(chosen) < state.count and all(abs(value - other) > room for other in chosen):
                chosen.append(value)
    return chosen


def _prominence(heights: np.ndarray, at: int) -> float:
    """How far one must descend from a peak, to reach higher ground or an end on the better side."""
    sides = (heights[at::-1], heights[at:])
    lows = [side[: np.argmax(np.append(side, np.inf) > heights[at])].min() for side in sides]
    return float(heights[at] - max(lows))
