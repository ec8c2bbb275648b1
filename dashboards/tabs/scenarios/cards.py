"""A card for each scenario, under a plain verdict on whether they are real."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from compute import contours
from dashboards import colours
from dashboards.components.caption.picture import Caption, ColourBar, Verdict
from dashboards.components.map.picture import Shading
from dashboards.components.map.thumbnails import Frame
from dashboards.components.map_methods import results
from dashboards.components.map_methods.shadings import difference, round_reach
from dashboards.components.verdict import verdict_on
from dashboards.state import Scenarios, wording

from . import recipe as recipes
from .place import spot_of
from .state import Outcome, State

_PIXELS = 300
_MOST_CARDS = 12
_CONTEXT_LINES = 9


@dataclass(frozen=True)
class CardsPicture:
    """See cards.js for the parts of ``content``."""

    content: dict[str, Any]
    caption: Caption


def cards_picture(state: State) -> CardsPicture:
    shared, outcome = state.shared, state.outcome
    field, unit, scenarios = shared.field, shared.unit, outcome.scenarios
    present = results.member_ranges(field)
    groups = [tuple(label for label in group if label in present) for group in scenarios.groups]
    shown = [index for index, group in enumerate(groups) if group][:_MOST_CARDS]
    changes = [difference(field, groups[index]) * unit.scale for index in shown]
    # One stray member differs from the mean far more than any group does, and may pass the scale.
    crowds = [
        change for change, index in zip(changes, shown, strict=True) if len(groups[index]) > 2
    ]
    inside = field.grid.mask(shared.region)
    reach = round_reach(np.array([change[inside] for change in crowds or changes]))
    frame = Frame(field.grid, shared.region, shared.projection, _PIXELS)
    typical, isovalue = _typical(state, outcome), state.contour
    context = _context_levels(results.mean(field), isovalue)
    stops, label = colours.differences(shared.dark), f"Difference ({unit.name})".removesuffix(" ()")

    cards = []
    bars: tuple[ColourBar, ...] = ()
    for index, change in zip(shown, changes, strict=True):
        members, mean = groups[index], results.mean(field.only(groups[index]))
        shading = Shading(field.grid, change, stops, -reach, reach, steps=9, label=label)
        bars = (shading.bar,)
        lines = [frame.path(contours.contour_places(mean, field.grid, at)) for at in context]
        cards.append({
            "name": scenarios.name(index),
            "colour": colours.category(index),
            "share": f"{len(members) / len(present):.0%}",
            "size": wording.members(len(members)),
            "members": list(members),
            "typical": typical[index],
            "here": _at_place(state, members),
            "image": frame.image(shading),
            "context": "".join(lines),
            "line": frame.path(contours.contour_places(mean, field.grid, isovalue)),
        })  # fmt: skip
    whole = frame.path(contours.contour_places(results.mean(field), field.grid, isovalue))
    content = {"frame": frame.outline, "whole": whole, "cards": cards}
    subtitle = " · ".join(filter(None, (field.title, field.timeline.short(field.time))))
    if outcome.recipe is not None and outcome.recipe.field.cache_key == field.cache_key:
        subtitle = ""  # the verdict names this field
    caption = Caption("Scenario means", subtitle, bars=bars, verdict=_verdict(outcome))
    return CardsPicture(content, caption)


def _verdict(outcome: Outcome) -> Verdict:
    if outcome.recipe is None:
        return Verdict("Scenarios found elsewhere", origin=outcome.scenarios.origin)
    found = recipes.grouping(outcome.recipe)
    remarks = ["These only slice it."] * (found.verdict == "none" and found.count > 1)
    if lacking := len(found.without_contour):
        remarks.append(f"{wording.members(lacking)} had no such contour.")
    return verdict_on(found, outcome.recipe.text, " ".join(remarks))


def _typical(state: State, outcome: Outcome) -> list[str]:
    if outcome.recipe is not None:
        return [outcome.recipe.field.labels[i] for i in recipes.grouping(outcome.recipe).typical]
    scenarios: Scenarios = outcome.scenarios
    return recipes.typical_members(state.shared.field, state.shared.region, scenarios.groups)


def _at_place(state: State, members: tuple[str, ...]) -> list[str]:
    """The place, the members' mean there, and their range."""
    try:
        spot = spot_of(state)
    except ValueError:  # the plume says why
        return []
    values = spot.shown(spot.now())
    own = values[np.isin(spot.field.labels, members) & np.isfinite(values)]
    if not len(own):
        return []
    step = float(np.nanmax(values) - np.nanmin(values)) / 20 or None
    mean, low, high = (wording.number(value, step) for value in (own.mean(), own.min(), own.max()))
    return [spot.text, f"{mean} {spot.unit.name}".strip(), f"{low} to {high}" * (low != high)]


def _context_levels(mean: np.ndarray, isovalue: float) -> list[float]:
    """Evenly spaced isovalues on both sides of the chosen one, which show the mean's pattern."""
    finite = mean[np.isfinite(mean)]
    if not finite.size or not (step := float(np.ptp(finite)) / _CONTEXT_LINES):
        return []
    first = np.ceil((finite.min() - isovalue) / step)
    return [isovalue + n * step for n in first + np.arange(_CONTEXT_LINES) if n]
