"""The 3D view: each cluster's density, with its members' surfaces inside it."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from compute.cache import cached
from compute.grid import Floats
from dashboards import colours
from dashboards.components.scene.picture import (
    ColourScale,
    Layer,
    Lines,
    Mesh,
    ScenePicture,
    Volume,
)
from dashboards.state import wording

from .analysis import boxes_of, clustering_of, smoothing_of
from .clusters import Cluster, closeness, clusters_of, notes_of, typical_of
from .comparisons import TITLES, chances, mean_mesh
from .features import LevelSets, Recipe, feature_of
from .flows import StreamSurfaces
from .space import Space
from .state import State

#: The paper's single hue.
GREENS = ("#bfe8b4", "#74c476", "#2f9c55", "#0b6b34", "#00401a")
DENSITY_LABEL = "Density (100: all members coincide)"
_MOST_SURFACES = 64
_OPACITY = ((0.0, 0.0), (0.15, 0.02), (0.5, 0.12), (1.0, 0.5))
_SHEET_OPACITY = ((0.0, 0.0), (0.1, 0.08), (0.4, 0.4), (1.0, 0.8))  # a ray meets a sheet once


def greens(dark: bool) -> tuple[str, ...]:
    return GREENS[::-1] if dark else GREENS


def scene_picture(state: State) -> ScenePicture | None:
    if not state.in_3d:
        return None
    smoothing = smoothing_of(state)
    clustering = clustering_of(state, smoothing)
    clusters = clusters_of(state, smoothing, clustering)
    recipe, feature, dark = smoothing.recipe, smoothing.feature, state.shared.dark
    space, theme = feature.space, colours.theme(dark)
    compared = recipe if isinstance(recipe, LevelSets) and state.compare != "none" else None
    apart = len(clusters) > 1 and not compared and state.apart
    on_globe = space.grid is not None and space.grid.on_globe
    every = -(-sum(len(cluster.members) for cluster in clusters) // _MOST_SURFACES)

    meshes = _in_scene(recipe)

    def member(index: int, colour: str, opacity: float, pane: int | None) -> Mesh:
        label = f"Member {feature.labels[index]}"
        return Mesh(*meshes[index], colour, opacity, label=label, pane=pane)

    layers: list[Layer] = []
    legend, panes = [], [""]
    for number, cluster in enumerate(clusters):
        colour, pane = cluster.colour or GREENS[2], number * apart
        values, top = closeness(smoothing, clustering, cluster)
        palette = (cluster.colour,) if cluster.colour else greens(dark)
        scale = ColourScale(palette, 0, top, DENSITY_LABEL if len(clusters) == 1 else "")
        layers.append(_volume(space, values, space.lattice.axes, scale, pane))
        text = cluster.legend(len(feature.labels))
        typical = typical_of(smoothing, clustering, cluster) if state.typical else None
        if state.members:
            shown = cluster.members[::every]
            opacity = _faint(len(shown) * (1 if apart else len(clusters)))
            layers += [member(m, colour, opacity, pane) for m in shown if m != typical]
        if typical is not None:
            layers.append(member(typical, colour, 0.25, pane))
            text += f", most typical surface: {feature.labels[typical]}"
        legend.append((text, colour))
    if apart:
        panes = [cluster.name for cluster in clusters]
    elif compared:
        panes = ["Surface density", TITLES[state.compare]]
        layers += _compared(compared, space, clusters, state.compare, dark)

    selected = [n for n, label in enumerate(feature.labels) if label in state.shared.selected]
    if selected and state.previewed is None:
        colour_of = state.shared.scenarios.colour_of
        opacity = 2 * _faint(len(selected)) if len(selected) > 1 else 0.6
        pane_of = {m: n for n, cluster in enumerate(clusters) for m in cluster.members if apart}
        layers += [
            member(m, colour_of(feature.labels[m], theme.muted), opacity, pane_of.get(m))
            for m in selected[:_MOST_SURFACES]
        ]
        if not any(set(selected) == set(cluster.members) for cluster in clusters):
            colour = colour_of(feature.labels[selected[0]], theme.muted)
            legend.append((f"Selected: {wording.members(len(selected))}", colour))
    if boxes := boxes_of(state, space):
        edges = space.in_scene(np.vstack([_edges(box) for box in boxes]))
        layers.append(Lines(edges, theme.text, label="Clustered inside this box"))
        legend.append(("Clustered inside the box", theme.text))
    if isinstance(recipe, StreamSurfaces):
        line = space.in_scene(np.linspace(recipe.ends[0], recipe.ends[1], 16))
        layers.append(Lines(line, theme.text, 5, label="Seed line"))

    title, subtitle = recipe.words(state)
    some = f" One member's surface in {every} is drawn." if every > 1 and state.members else ""
    z, y, x = space.axes
    return ScenePicture(
        x,
        y,
        z,
        tuple(layers),
        title=title,
        subtitle=subtitle,
        panes=tuple(panes),
        legend=tuple(legend),
        slice=None if on_globe or isinstance(recipe, StreamSurfaces) else _opening_slice(recipe),
        opacity=_SHEET_OPACITY if isinstance(recipe, StreamSurfaces) else _OPACITY,
        note=(notes_of(state, smoothing, clusters) + some).strip(),
    )


@cached
def _opening_slice(recipe: Recipe) -> tuple[int, float]:
    """Across y, through the most vertices. Away from weather, one surface often hides the next."""
    feature = feature_of(recipe)
    shares = feature.space.axes[1].share(feature.space.shown(1, feature.surfaces.vertices[:, 1]))
    counts = gaussian_filter1d(np.histogram(shares, 51, (0, 1))[0].astype(float), 4)
    return 1, (int(counts[:26].argmax()) + 0.5) / 51


def _faint(count: int) -> float:
    """An opacity at which so many surfaces veil the density alike."""
    return min(0.35 / count, 0.125)


def _volume(space: Space, values: Any, axes: list[Floats], scale: ColourScale, pane: int) -> Volume:
    z, y, x = (space.shown(axis, coordinates) for axis, coordinates in enumerate(axes))
    return Volume(values, x, y, z, scale, pane=pane)


@cached(disk=False)
def _in_scene(recipe: Recipe) -> list[tuple[Floats, Any]]:
    feature = feature_of(recipe)
    meshes = map(feature.surfaces.mesh, range(len(feature.labels)))
    return [(feature.space.in_scene(vertices), triangles) for vertices, triangles in meshes]


def _compared(
    recipe: LevelSets, space: Space, clusters: list[Cluster], kind: str, dark: bool
) -> Iterator[Layer]:
    for cluster in clusters:
        if kind == "mean":
            vertices, triangles = mean_mesh(recipe, cluster.members)
            colour, opacity = cluster.colour or GREENS[2], 1 if len(clusters) == 1 else 0.5
            yield Mesh(space.in_scene(vertices), triangles, colour, opacity, pane=1)
        else:
            found = chances(recipe, cluster.members, kind)
            palette = (cluster.colour,) if cluster.colour else colours.amounts(dark)[1:]
            scale = ColourScale(palette, 0, 100, found.label if len(clusters) == 1 else "")
            yield _volume(space, found.values, found.axes, scale, pane=1)


def _edges(box: Floats) -> Floats:
    """The twelve edges, with a row of NaN after each."""
    corners = list(itertools.product((0, 1), repeat=3))
    pairs = [(a, b) for a, b in itertools.combinations(corners, 2) if np.not_equal(a, b).sum() == 1]
    ends = box[np.arange(3), np.array(pairs)]
    return np.pad(ends, [(0, 0), (0, 1), (0, 0)], constant_values=np.nan).reshape(-1, 3)
