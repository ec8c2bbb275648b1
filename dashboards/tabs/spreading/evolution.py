"""The temporal view: segments of the value range at each step, and the tracks between them."""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from compute.cache import cached
from compute.spreading import Track, extreme_tracks
from dashboards import colours
from dashboards.colours import ACCENT, INK, MUTED
from dashboards.components.caption.picture import ColourBar, Key
from dashboards.components.chart.picture import Axis, Cells, ChartPicture, Lines, Marks
from dashboards.components.map.picture import round_steps
from dashboards.state import Unusable, wording
from data_catalog.units import DisplayUnit

from . import isovalues, results
from .state import State

TITLE = "Through time"
_SHOW_EVERY = 1.0  # seconds, while the steps arrive
_CLICK_REACH = 0.025  # of the view's height


def evolution_pictures(state: State) -> Iterator[ChartPicture]:
    """The view with the steps read so far, and at last with all."""
    if len(state.shared.timeline) == 1:
        if any("time" in other.dims for other in state.shared.dataset.values()):
            raise ValueError("This variable has only one time. Others in the dataset have more.")
        raise Unusable("This variable has only one time.")
    if len(state.shared.series.labels) < 2:
        raise Unusable("This needs an ensemble of at least 2 members.")
    past, shown = results.history(state), time.monotonic()
    for count in _early_counts(len(state.shared.timeline)):
        steps = past.steps(count)
        if time.monotonic() - shown > _SHOW_EVERY and any(steps):
            yield _picture(state, count, extreme_tracks(steps, past.discount, past.smoothing), {})
            shown = time.monotonic()
    if not any(steps := past.steps()):
        results.curve(state)  # says why
    try:
        drawn = isovalues.drawn(state)
    except ValueError:  # this one time has no curve
        drawn = {}
    yield _picture(state, len(steps), results.tracks(state), drawn)


def _early_counts(times: int) -> list[int]:
    """Few, since each costs a look in the cache at every step in time."""
    return [count for count in (times // 8, times // 3, 2 * times // 3) if count]


def track_near(state: State, step: int, value: float) -> tuple[int, float] | None:
    """The point of a track beside a click, if there is one."""
    tracks = results.tracks(state)
    reach = _CLICK_REACH * np.ptp([v for track in tracks for v in track.isovalues] or [0])
    here = [
        at for track in tracks if (at := track.at(step)) is not None and abs(at - value) <= reach
    ]
    return (step, min(here, key=lambda at: abs(at - value))) if here else None


def _picture(
    state: State, count: int, tracks: Sequence[Track], drawn: dict[float, str]
) -> ChartPicture:
    shared, timeline, unit = state.shared, state.shared.timeline, state.shared.unit
    segments, bar = _segments(results.history(state), count, unit, shared.dark)
    bounds = np.asarray(segments.bounds)
    values = Axis.around(unit.name, bounds[:, 2:], 0.01)
    followed = isovalues.followed(state)
    groups: dict[tuple[str, bool], list[np.ndarray]] = {}
    births, deaths = [], []
    for track in tracks:
        path = np.column_stack([track.steps, np.array(track.isovalues) * unit.scale + unit.offset])
        now = track.at(shared.time)
        colour = None if now is None else drawn.get(now)
        if track == followed:
            colour = colour or ACCENT
        if len(path) == 1:
            path = path + np.array([[-0.3, 0], [0.3, 0]])
        else:
            births += [path[0]] * (track.steps[0] > 0)
            deaths += [path[-1]] * (track.steps[-1] < count - 1)
        groups.setdefault((colour or "", track.uncertain), []).append(path)
    layers: list[Any] = [segments]
    for (colour, uncertain), paths in sorted(groups.items()):
        hover = f"{'An uncertain' if uncertain else 'A stable'} value"
        style: Any = (
            {"width": 3.5} if colour else {"width": 1.0 if uncertain else 0.8, "opacity": 0.8}
        )
        layers.append(
            Lines(
                paths,
                colour or (INK if uncertain else MUTED),
                dashed=not uncertain,
                hover=hover,
                **style,
            )
        )
    left, right = shared.time - 0.5, shared.time + 0.5
    marker = np.array(
        [
            [left, values.low],
            [left, values.high],
            [np.nan] * 2,
            [right, values.low],
            [right, values.high],
        ]
    )
    layers += [
        Lines([marker], ACCENT, width=2),
        Marks(births, INK, size=6, hover="A track begins", label="Begins"),
        Marks(deaths, INK, size=6, marker="x", hollow=True, hover="A track ends"),
    ]
    keys = Key("Uncertain", INK), Key("Stable", MUTED, "dashed"), Key("Ends", INK, "cross")
    return ChartPicture(
        Axis.of_steps(timeline, margin=max(0.5, 0.02 * len(timeline))),
        values,
        layers,
        title=TITLE,
        keys=keys,
        bars=(bar,),
    )


@cached(disk=False)
def _segments(
    past: results.History, count: int, unit: DisplayUnit, dark: bool
) -> tuple[Cells, ColourBar]:
    """Each stretch between two extreme points, coloured by its mean spreading."""
    steps, timeline = past.steps(count), past.field.timeline
    cuts: list[list[float]] = [[] for _ in steps]
    for track in extreme_tracks(steps, past.discount, past.smoothing):
        for index, value in zip(track.steps, track.isovalues, strict=True):
            cuts[index].append(value)
    bounds, shares, hover = [], [], []
    for index, step in enumerate(steps):
        if step is None:
            continue
        shown, when = step.curve.isovalues * unit.scale + unit.offset, timeline.short(index)
        for low, high in itertools.pairwise(
            [0, *np.searchsorted(step.curve.isovalues, sorted(cuts[index])), len(shown) - 1]
        ):
            bounds.append((index - 0.5, index + 0.5, shown[low], shown[high]))
            shares.append(100 * float(step.curve.spreading[low : high + 1].mean()))
            span = f"{wording.number(shown[low])} to {wording.number(shown[high])} {unit.name}"
            hover.append(f"{when}, {span}\n{shares[-1]:.1f}% of the area in doubt")
    _, top, shades = round_steps(0, max(shares))
    palette = colours.ramp(colours.backdrop(dark), shades)
    fills = [palette[min(shades - 1, int(share / top * shades))] for share in shares]
    ticks = tuple(wording.number(tick) for tick in (0, top / 2, top))
    return Cells(np.array(bounds), fills, hover=hover), ColourBar("Mean % of area", palette, ticks)
