"""A card for each scenario, under a plain verdict on whether they are real."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from compute import contours
from compute.cache import cached
from compute.grid import Box
from dashboards import colours
from dashboards.components.caption.picture import Caption, ColourBar, Verdict
from dashboards.components.map.picture import Shading
from dashboards.components.map.thumbnails import Frame
from dashboards.components.map_methods import results
from dashboards.components.map_methods.shadings import difference, round_reach
from dashboards.components.verdict import verdict_on
from dashboards.state import Scenarios, Slice, wording
from data_catalog.units import DisplayUnit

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
    field, scenarios = shared.field, outcome.scenarios
    present = results.member_ranges(field)
    groups = [tuple(label for label in group if label in present) for group in scenarios.groups]
    shown = [index for index, group in enumerate(groups) if group][:_MOST_CARDS]
    members_of = tuple(groups[index] for index in shown)
    view = shared.region, shared.projection, shared.dark
    content, maps, bars = _small_maps(field, members_of, state.contour, shared.unit, *view)
    typical = _typical(state, outcome)
    cards = [
        {
            "name": scenarios.name(index),
            "colour": colours.category(index),
            "share": f"{len(members) / len(present):.0%}",
            "size": wording.members(len(members)),
            "members": list(members),
            "typical": typical[index],
            "here": _at_place(state, members),
            **small_map,
        }
        for index, members, small_map in zip(shown, members_of, maps, strict=True)
    ]
    subtitle = field.timeline.short(field.time)  # no more, or the cards would jump with each step
    caption = Caption("Scenario means", subtitle, bars=bars, verdict=_verdict(outcome))
    return CardsPicture(content | {"cards": cards}, caption)


@cached
def _small_maps(
    field: Slice,
    groups: tuple[tuple[str, ...], ...],
    isovalue: float,
    unit: DisplayUnit,
    region: Box | None,
    projection: str,
    dark: bool,
) -> tuple[dict[str, Any], list[dict[str, Any]], tuple[ColourBar, ...]]:
    """What the cards' maps share, each group's own, and their colour bar."""
    changes = [difference(field, group) * unit.scale for group in groups]
    # One stray member differs from the mean far more than any group does, and may pass the scale.
    crowds = [change for change, group in zip(changes, groups, strict=True) if len(group) > 2]
    inside = field.grid.mask(region)
    reach = round_reach(np.array([change[inside] for change in crowds or changes]))
    frame = Frame(field.grid, region, projection, _PIXELS)
    context = _context_levels(results.mean(field), isovalue)
    stops, label = colours.differences(dark), f"Difference ({unit.name})".removesuffix(" ()")

    def line(part: Slice, at: float) -> str:
        return frame.path(contours.contour_places(results.mean(part), field.grid, at))

    shadings = [
        Shading(field.grid, change, stops, -reach, reach, steps=9, label=label)
        for change in changes
    ]
    maps = [
        {
            "image": frame.image(shading),
            "context": "".join(line(field.only(group), at) for at in context),
            "line": line(field.only(group), isovalue),
        }
        for group, shading in zip(groups, shadings, strict=True)
    ]
    bars = tuple(shading.bar for shading in shadings[:1])
    return {"frame": frame.outline, "whole": line(field, isovalue)}, maps, bars


def _verdict(outcome: Outcome) -> Verdict:
    if outcome.recipe is None:
        return Verdict("Your scenarios", origin=outcome.scenarios.origin)
    found = recipes.grouping(outcome.recipe)
    remarks = ["These only slice one spread."] * (found.verdict == "none" and found.count > 1)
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
