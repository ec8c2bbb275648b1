"""The 3D view: each group's density, with its members' surfaces inside it."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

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

from .analysis import Smoothing, boxes_of, clustering_of, smoothing_of
from .comparisons import TITLES, chances, mean_mesh
from .features import LevelSets, Recipe, feature_of
from .flows import StreamSurfaces
from .groups import Group, closeness, groups_of, notes_of, typical_of
from .space import Space
from .state import State

#: The paper's single hue.
GREENS = ("#bfe8b4", "#74c476", "#2f9c55", "#0b6b34", "#00401a")
DENSITY_LABEL = "Density (100: all members coincide)"
_MOST_SURFACES = 60
_OPACITY = ((0.0, 0.0), (0.15, 0.02), (0.5, 0.22), (1.0, 0.8))


def greens(dark: bool) -> tuple[str, ...]:
    return GREENS[::-1] if dark else GREENS


def scene_picture(state: State) -> ScenePicture | None:
    if not state.in_3d:
        return None
    smoothing = smoothing_of(state)
    clustering = clustering_of(state, smoothing)
    groups = groups_of(state, smoothing, clustering)
    recipe, feature, dark = smoothing.recipe, smoothing.feature, state.shared.dark
    space, theme = feature.space, colours.theme(dark)

    layers: list[Layer] = []
    legend = []
    every = -(-sum(len(group.members) for group in groups) // _MOST_SURFACES)
    for group in groups:
        colour = group.colour or GREENS[2]
        layers.append(_density(smoothing, group, dark, labelled=len(groups) == 1))
        text = group.legend(len(feature.labels))
        typical = typical_of(smoothing, clustering, group) if state.typical else None
        if state.members:
            shown = group.members[::every]
            opacity = _faint(len(shown) * len(groups))
            layers += [_member(recipe, m, colour, opacity) for m in shown if m != typical]
        if typical is not None:
            layers.append(_member(recipe, typical, colour, 0.45))
            text += f", most typical: {feature.labels[typical]}"
        legend.append((text, colour))
    selected = [n for n, label in enumerate(feature.labels) if label in state.shared.selected]
    if selected and state.previewed is None:
        opacity = max(_faint(len(selected)), 0.6 / len(selected))
        layers += [_member(recipe, m, theme.muted, opacity) for m in selected[:_MOST_SURFACES]]
        legend.append((f"Selected: {len(selected)}", theme.muted))

    for box in boxes_of(state, space):
        layers.append(Lines(space.in_scene(_edges(box)), theme.accent, label="Compared in here"))
    if isinstance(recipe, StreamSurfaces):
        line = space.in_scene(np.linspace(*np.array(recipe.ends), 16))
        layers.append(Lines(line, theme.text, 5, label="Seed line"))
    panes: tuple[str, ...] = ("",)
    if isinstance(recipe, LevelSets) and state.compare != "none":
        panes = ("Surface density", TITLES[state.compare])
        layers += _compared(recipe, space, groups, state.compare, dark)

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
        panes=panes,
        legend=tuple(legend),
        opacity=_OPACITY,
        note=(notes_of(smoothing, groups) + some).strip(),
    )


def _faint(count: int) -> float:
    """An opacity at which so many surfaces veil the density alike. It has few values, so that
    the layers of one node serve again for others."""
    return min(0.4 / 2 ** int(np.log2(count)), 0.2)


def _density(smoothing: Smoothing, group: Group, dark: bool, *, labelled: bool) -> Volume:
    values, top = closeness(smoothing, group)
    palette = (group.colour,) if group.colour else greens(dark)
    scale = ColourScale(palette, 0, top, DENSITY_LABEL if labelled else "")
    space = smoothing.feature.space
    return _volume(space, values, space.lattice.axes, scale, pane=0)


def _volume(space: Space, values: Any, axes: list[Floats], scale: ColourScale, pane: int) -> Volume:
    z, y, x = (space.shown(axis, coordinates) for axis, coordinates in enumerate(axes))
    return Volume(values, x, y, z, scale, pane=pane)


@cached(disk=False)
def _member(recipe: Recipe, member: int, colour: str, opacity: float) -> Mesh:
    """The scene packs a layer once, however many pictures hold it."""
    feature = feature_of(recipe)
    vertices, triangles = feature.surfaces.mesh(member)
    label = f"Member {feature.labels[member]}"
    return Mesh(feature.space.in_scene(vertices), triangles, colour, opacity, label=label, pane=0)


def _compared(
    recipe: LevelSets, space: Space, groups: list[Group], kind: str, dark: bool
) -> Iterator[Layer]:
    for group in groups:
        if kind == "mean":
            vertices, triangles = mean_mesh(recipe, group.members)
            colour, opacity = group.colour or GREENS[2], 1 if len(groups) == 1 else 0.5
            yield Mesh(space.in_scene(vertices), triangles, colour, opacity, pane=1)
        else:
            found = chances(recipe, group.members, kind)
            palette = (group.colour,) if group.colour else colours.amounts(dark)[1:]
            scale = ColourScale(palette, 0, 100, found.label if len(groups) == 1 else "")
            yield _volume(space, found.values, found.axes, scale, pane=1)


def _edges(box: Floats) -> Floats:
    """The twelve edges, with a row of NaN after each."""
    corners = list(itertools.product((0, 1), repeat=3))
    pairs = [(a, b) for a, b in itertools.combinations(corners, 2) if np.not_equal(a, b).sum() == 1]
    ends = box[np.arange(3), np.array(pairs)]
    return np.pad(ends, [(0, 0), (0, 1), (0, 0)], constant_values=np.nan).reshape(-1, 3)
