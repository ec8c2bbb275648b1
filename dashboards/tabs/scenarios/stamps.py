"""Postage stamps: every member's own small map, sorted by scenario."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from dashboards import colours
from dashboards.components.caption.picture import Caption, Key
from dashboards.components.map.picture import Shading
from dashboards.components.map.thumbnails import Frame
from dashboards.components.map_methods import results
from dashboards.jobs import progress

from .state import State

MOST_STAMPS = 200
_PIXELS = 170


@dataclass(frozen=True)
class StampsPicture:
    """See stamps.js for the parts of ``content``."""

    content: dict[str, Any]
    caption: Caption


def stamps_picture(state: State) -> StampsPicture | None:
    if state.show != "stamps":
        return None
    shared = state.shared
    field, unit, scenarios = shared.field, shared.unit, shared.scenarios
    paths = results.member_contours(field, state.contour)
    labels = scenarios.in_order(paths)
    note = f"{MOST_STAMPS} of the {len(labels)} members, evenly picked." * (
        len(labels) > MOST_STAMPS
    )
    if note:
        labels = [labels[n * len(labels) // MOST_STAMPS] for n in range(MOST_STAMPS)]

    frame = Frame(field.grid, shared.region, shared.projection, _PIXELS)
    values = field.load().to_numpy()
    inside = values[[field.labels.index(label) for label in labels]][
        :, field.grid.mask(shared.region)
    ]
    scale = Shading.rounded(
        field.grid,
        inside * unit.scale + unit.offset,
        colours.VIRIDIS,
        label=unit.name or field.name,
        opacity=0.75,
    )
    stamps: list[dict[str, Any]] = []
    for label in labels:
        progress("Drawing the stamps", len(stamps) / len(labels))
        shown, index = (
            values[field.labels.index(label)] * unit.scale + unit.offset,
            scenarios.index_of(label),
        )
        stamps.append({
            "member": label,
            "name": scenarios.name(index) if index >= 0 else "",
            "colour": scenarios.colour_of(label),
            "image": frame.image(replace(scale, values=shown)),
            "line": frame.path(paths[label]),
        })  # fmt: skip
    keys = (Key(shared.text(state.contour), colours.INK),)
    caption = Caption(field.title, field.subtitle, keys, (scale.bar,), note)
    return StampsPicture({"frame": frame.outline, "stamps": stamps}, caption)
