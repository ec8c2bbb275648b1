"""The tab's map: the chosen method, and the plume's place."""

from __future__ import annotations

from dataclasses import replace

from dashboards.colours import INK
from dashboards.components.map.picture import MapPicture, Marks
from dashboards.components.map_methods import map_picture

from .place import spot_of
from .state import State


def scenario_map(state: State) -> MapPicture | None:
    if state.show != "map" and state.shared.kind == "ensemble":
        return None
    picture = map_picture(state, [state.contour])
    try:
        spot = spot_of(state)
    except ValueError:  # the plume says why
        return picture
    mark = Marks([spot.place], INK, size=12, hover=f"Plume at {spot.text}", label="Plume")
    return replace(picture, layers=(*picture.layers, mark))
