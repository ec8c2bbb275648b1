"""The contour of a 2D field on the map, over the probability of lying above the isovalue."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from compute.cache import cached
from compute.grid import Floats, Grid
from compute.isosurface import UncertainIsosurface
from dashboards import colours
from dashboards.components.caption.picture import ColourBar
from dashboards.components.map.picture import Layer, Lines, MapPicture, Marks, Shading, Words
from dashboards.state import wording

from .colouring import colouring
from .picking import END_COLOURS, END_NAMES, picked_of
from .space import Space
from .state import State
from .surfaces import Sampling, densities_of, heading, in_3d, remark, surfaces_of

# Pale where the side is sure, cool below and warm above, so that the doubtful band stands out.
_SIDES = {
    False: ("#eef5fd", "#b4c4d9", "#8d929b", "#d8c1a9", "#fdf5ea"),
    True: ("#141e2c", "#34475f", "#6f747c", "#5c4a38", "#28201a"),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class ContourMap(MapPicture):
    domain: Grid = field(kw_only=False)
    contours: tuple[UncertainIsosurface, ...]

    def nearest(self, x: float, y: float) -> tuple[Floats, bool] | None:
        """The vertex nearest to a place, and whether it is on the contour compared with."""
        vertices = np.concatenate([contour.vertices for contour in self.contours])
        if not len(vertices) or not np.isfinite([x, y]).all():
            return None
        across, up = self.domain.to_places(*vertices.T)
        across, up = across - x, up - y
        if self.on_globe:
            across = ((across + 180) % 360 - 180) * np.cos(np.radians(y))
        nearest = int(np.argmin(np.hypot(across, up)))
        return vertices[nearest], nearest >= len(self.contours[0].vertices)


def contour_map(state: State) -> ContourMap | None:
    if in_3d(state):
        return None
    surfaces = surfaces_of(state)
    found, space = surfaces[0], Space.of(surfaces[0])
    ((at_vertices,), scale), contour = colouring(state, surfaces[:1]), found.surface
    steps = len(scale.palette)
    values = at_vertices[contour.segments].mean(axis=1)
    shades = np.clip((values - scale.low) / (scale.high - scale.low) * steps, 0, steps - 1)
    paths = [_path(space.grid, contour, shades.astype(int) == step) for step in range(steps)]

    above = _probability(found.sampling, contour.isovalue)
    stops = _SIDES[state.shared.dark]
    layers: list[Layer] = [
        Shading(space.grid, above, stops, 0, 100, label="Above (%)", opacity=0.8),
        Lines([_path(space.grid, contour)], width=5.5, opacity=0.55),
        Lines(paths, scale.palette, width=4),
        *(
            Lines(
                [_path(space.grid, other.surface)],
                colours.CATEGORIES[3],
                width=1.8,
                label=other.name,
            )
            for other in surfaces[1:]
        ),
    ]
    if picked := picked_of(state, surfaces):
        ends = space.places(picked.ends)[:, :2]
        upper = ends[[ends[:, 1].argmax()]]
        layers.append(Marks(ends, END_COLOURS, size=9, hover=END_NAMES))
        layers.append(
            Words(upper, "Picked edge", anchor="bottom_center", offset=(0, 9), backed=True)
        )
    parts = next(count for count in (4, 5, 3, 2, 1) if steps % count == 0)
    ticks = tuple(map(wording.number, np.linspace(scale.low, scale.high, parts + 1)))
    title, subtitle = heading(state, found)
    return ContourMap(
        space.grid,
        layers,
        contours=tuple(each.surface for each in surfaces),
        title=title,
        subtitle=subtitle,
        note=remark(state, found),
        bars=(ColourBar(scale.label, tuple(scale.palette), ticks),),
    )


def _path(
    grid: Grid, contour: UncertainIsosurface, chosen: np.ndarray | slice = slice(None)
) -> Floats:
    """Segments joined end to end, with a row of NaN between the pieces."""
    following = dict(contour.segments[chosen].tolist())
    order = []
    # Open pieces are followed from their heads; what then remains are rings.
    for vertex in [*sorted(following.keys() - following.values()), *following]:
        if vertex in following:
            order.append(vertex)
            while vertex in following:
                order.append(vertex := following.pop(vertex))
            order.append(-1)
    indices = np.array(order[:-1], int)
    places = np.column_stack(grid.to_places(*contour.vertices[indices].T))
    places[indices < 0] = np.nan
    return places


@cached
def _probability(sampling: Sampling, isovalue: float) -> np.ndarray:
    """In per cent, on the field's own grid."""
    densities = densities_of(sampling)
    # Ten members of fifty are exactly a step of the colours: nudged, a plateau keeps to one.
    above = (100 * densities.probability_grid(isovalue) + 0.01).astype(np.float32)
    if sampling.model.statistics != "blocks":
        return above
    shape, block = densities.members.grid.shape, np.broadcast_to(sampling.model.block, 2)
    return above[np.ix_(np.arange(shape[0]) // block[0], np.arange(shape[1]) // block[1])]
