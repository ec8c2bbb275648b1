"""Each chosen range's likelihood as a small map."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from dashboards import colours
from dashboards.components.caption.picture import Caption
from dashboards.components.map.thumbnails import Frame

from ..maps import likelihood_shading
from ..sample import fields_of
from ..state import State

_SIDE = 380  # pixels along a map's longer side


@dataclass(frozen=True)
class Tile:
    name: str
    colour: str
    image: dict[str, Any]


@dataclass(frozen=True)
class GalleryPicture:
    tiles: list[Tile]
    outline: dict[str, Any]
    scale: tuple[str, ...]
    enlarged: int | None
    caption: Caption


def gallery_picture(state: State) -> GalleryPicture | None:
    if state.in_3d or not (choice := state.choice).groups:
        return None
    shared, grid = state.shared, choice.sample.field.grid
    frame = Frame(grid, choice.sample.region, shared.projection, _SIDE)
    fields = fields_of(choice.sample, choice.groups)
    images = (frame.image(likelihood_shading(grid, field, shared.dark)) for field in fields)
    return GalleryPicture(
        list(map(Tile, choice.names(shared.unit), choice.colours, images)),
        frame.outline,
        colours.amounts(shared.dark),
        state.enlarged,
        Caption("Likelihood of each chosen range", hint="Click one to enlarge it"),
    )
