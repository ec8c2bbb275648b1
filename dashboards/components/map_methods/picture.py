"""The map's picture for the chosen methods."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from compute.cache import cached
from compute.contours import contour_places
from dashboards.colours import ACCENT
from dashboards.components.caption.picture import Key
from dashboards.components.map.picture import Layer, MapPicture, Words
from dashboards.state import Slice, wording

from . import results
from .contours import DRAWERS, Group, Request, scenario_groups
from .settings import MapSettings
from .shadings import shading


def map_picture(
    settings: MapSettings, isovalues: Sequence[float], colours: Sequence[str] = ()
) -> MapPicture:
    """The shared field with the contours of ``isovalues``, each in its colour or the scenarios'."""
    shared = settings.shared
    field, method = shared.field, settings.method
    drawn = list(isovalues) if method != "none" else []
    ranges = results.member_ranges(field)
    layers: list[Layer] = []
    keys: list[Key] = []
    notes = []
    if missing := [label for label in field.labels if label not in ranges]:
        named = ", ".join(missing[:5]) + ", …" * (len(missing) > 5)
        notes.append(f"Missing here, and left out: {wording.members(len(missing))} ({named}).")

    behind = shading(settings, next(iter(isovalues), None), under_lines=bool(drawn))
    if isinstance(behind, str):
        notes.append(behind)
    else:
        layers.append(behind)
    if (
        drawn
        and len(ranges) < (3 if method == "boxplot" else 2)
        and method not in ("spaghetti", "density")
    ):
        notes.append(
            f"Too few members for this plot: {wording.members(len(ranges))} drawn as lines."
        )
        method = "spaghetti"

    scenarios = drawn and settings.by_scenario and shared.scenarios
    groups = scenario_groups(field, shared.scenarios) if scenarios else ()
    keys += [Key(f"{group.name}: {len(group.field.labels)}", group.colour) for group in groups]
    explanations: list[Key] = []
    for index, isovalue in enumerate(drawn):
        colour, text = colours[index] if colours else ACCENT, shared.text(isovalue)
        without = sum(not low <= isovalue < high for low, high in ranges.values())
        notes.append(_without_contour(without, len(ranges), text))
        if without == len(ranges):
            continue
        own = groups or (Group(field, colour),)
        for part in DRAWERS[method](Request(settings, field, isovalue, own, len(drawn) == 1)):
            if isinstance(part, Key):
                explanations.append(part)
            else:
                layers.append(part)
        if not groups and (len(drawn) > 1 or not explanations):
            keys.append(Key(text, colour))
        layers.append(_label(field, isovalue, text))
    return MapPicture(
        field.grid,
        layers,
        title=field.title,
        subtitle=field.subtitle,
        note=" ".join(note for note in notes if note),
        keys=tuple(dict.fromkeys(keys + explanations)),
    )


def _without_contour(count: int, members: int, text: str) -> str:
    if count == members:
        return f"No member has a {text} contour."
    return f"{wording.members(count)} {'has' if count == 1 else 'have'} no {text} contour." * bool(
        count
    )


@cached
def _label(field: Slice, isovalue: float, text: str) -> Words:
    """The isovalue on the mean's contour, away from the edges, where the members agree most."""
    grid = field.grid
    path = contour_places(results.mean(field), grid, isovalue)
    rows, columns = grid.to_indices(*path.T)
    height, width = grid.shape
    inner = (np.abs(rows / (height - 1) - 0.5) < 0.45) & (
        np.abs(columns / (width - 1) - 0.5) < 0.45
    )
    if not inner.any():
        return Words(np.empty((0, 2)), text)
    values = grid.interpolate(field.members().values[:20], rows[inner], columns[inner])
    return Words(
        path[inner][np.nan_to_num(values.std(axis=0), nan=np.inf).argmin()], text, backed=True
    )
