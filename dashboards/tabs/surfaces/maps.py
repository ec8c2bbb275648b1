"""The same estimate for contours, on the map."""

from __future__ import annotations

from typing import Any

import numpy as np

from compute.grid import Floats
from dashboards import colours
from dashboards.components.caption.picture import Key
from dashboards.components.map.picture import Layer, Lines, MapPicture, Shading, Tint, round_steps

from .analysis import clustering_of, smoothing_of
from .clusters import closeness, clusters_of, notes_of, typical_of
from .comparisons import TITLES, chances, mean_mesh
from .features import LevelSets
from .scene import DENSITY_LABEL, GREENS, greens
from .space import Space
from .state import State


def map_picture(state: State) -> MapPicture | None:
    if state.in_3d:
        return None
    smoothing = smoothing_of(state)
    clustering = clustering_of(state, smoothing)
    clusters = clusters_of(state, smoothing, clustering)
    recipe, feature = smoothing.recipe, smoothing.feature
    space, theme = feature.space, colours.theme(state.shared.dark)
    assert space.grid is not None

    def lines(members: Any, colour: str, **style: Any) -> Lines:
        paths = [_path(space, *feature.surfaces.mesh(member)) for member in members]
        return Lines(paths, colour, members=[feature.labels[m] for m in members], **style)

    layers: list[Layer] = []
    keys = []
    for cluster in clusters:
        values, top = closeness(smoothing, clustering, cluster)
        grid, values = _gridded(space, values, space.lattice.axes)
        text, colour = cluster.legend(len(feature.labels)), cluster.colour or colours.INK
        if len(clusters) == 1:
            hues = (cluster.colour,) if cluster.colour else greens(state.shared.dark)[:-1]
            stops = (theme.surface, *hues)
            values = np.where(values > top / 50, values, np.nan)
            layers.append(Shading(grid, values, stops, 0, top, label=DENSITY_LABEL, steps=20))
        else:
            layers.append(Tint(grid, np.minimum(values / top, 1), cluster.colour, opacity=0.7))
        having = [member for member in cluster.members if feature.surfaces.areas[member]]
        if state.members:
            layers.append(lines(having, colour, width=0.7, opacity=0.3))
        if state.typical and (typical := typical_of(smoothing, clustering, cluster)) is not None:
            layers.append(lines([typical], colour, width=2.2))
            text += f", most typical line: {feature.labels[typical]}"
        if isinstance(recipe, LevelSets) and state.compare == "mean":
            path = _path(space, *mean_mesh(recipe, cluster.members))
            label = TITLES["mean"] if len(clusters) == 1 else ""
            shade = cluster.colour or colours.category(5)
            layers.append(Lines([path], shade, width=2.5, dashed=True, label=label))
        keys.append(Key(text, colour) if state.typical else Key(text, cluster.colour or GREENS[2]))
    title, subtitle = recipe.words(state)
    note = notes_of(state, smoothing, clusters)
    return MapPicture(
        space.grid, layers, title=title, subtitle=subtitle, note=note, keys=tuple(keys)
    )


def comparison_map(state: State) -> MapPicture | None:
    if state.in_3d or state.source != "field" or state.compare not in ("crossing", "probability"):
        return None
    smoothing = smoothing_of(state)
    recipe, space = smoothing.recipe, smoothing.feature.space
    assert isinstance(recipe, LevelSets)
    assert space.grid is not None
    clusters = clusters_of(state, smoothing, clustering_of(state, smoothing))
    layers: list[Layer] = []
    keys = []
    for cluster in clusters:
        found = chances(recipe, cluster.members, state.compare)
        grid, values = _gridded(space, found.values, found.axes)
        if len(clusters) == 1:
            _, top, steps = round_steps(0, np.nanmax(values, initial=1))
            stops = colours.amounts(state.shared.dark)[1:]
            values = np.where(values > 0, values, np.nan)
            layers.append(Shading(grid, values, stops, 0, top, label=found.label, steps=steps))
        else:
            layers.append(Tint(grid, np.nan_to_num(values) / 100, cluster.colour, opacity=0.7))
            keys.append(Key(cluster.name, cluster.colour))
    subtitle = found.label if keys else ""
    return MapPicture(
        space.grid, layers, title=TITLES[state.compare], subtitle=subtitle, keys=tuple(keys)
    )


def _gridded(space: Space, values: Any, axes: list[Floats]) -> tuple[Any, Any]:
    """Round the globe, the last column is the first again, which the map adds by itself."""
    columns = slice(-1 if space.wraps else None)
    return space.map_grid(axes[0], axes[1][columns]), values[:, columns]


def _path(space: Space, vertices: Floats, segments: Any) -> Floats:
    """Segments as one path, which breaks only where the next does not start at the last's end."""
    if not len(segments):
        return np.empty((0, 2))
    ends = space.on_map(vertices)[segments]
    breaks = np.r_[segments[1:, 0] != segments[:-1, 1], True]
    rows = np.pad(ends, [(0, 0), (0, 1), (0, 0)], constant_values=np.nan)
    return rows[np.c_[np.ones_like(breaks), breaks, breaks]]
