"""The lobes in 3D: translucent surfaces, with tubes for the medians."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from compute.grid import Floats
from dashboards import colours
from dashboards.components.scene.picture import Axis, Layer, Lines, Markers, Mesh, ScenePicture

from .bundles import bundle_from, seeds_of
from .maps import box_around
from .plots import Plot, active_plot, moment_of, plot_of
from .state import State
from .winds import Wind, request_of

_MOST_DRAWN = 300  # lines of a cluster


def lobes_scene(state: State) -> ScenePicture | None:
    """A layer's key is the labels of its members, one a line, so that a click can select them."""
    if state.on_tracks or not state.vertical or not (request := request_of(state)).vertical:
        return None
    active, plots = active_plot(state), []
    for seed in seeds_of(state):
        try:
            plots.append(plot_of(state, bundle_from(state, seed)))
        except ValueError:  # the map says why
            continue
    layers = tuple(layer for plot in plots for layer in _layers(state, plot))
    surfaces = [layer.vertices for layer in layers if isinstance(layer, Mesh)]
    points = np.concatenate(surfaces + [plot.result.lines.reshape(-1, 3) for plot in plots])
    return ScenePicture(
        *_axes(request.wind, points),
        layers,
        title="Lobes in 3D",
        legend=tuple((active.legend(group), colours.category(group)) for group in active.groups),
        height=0.45 if request.wind.grid.on_globe else None,
    )


def _layers(state: State, plot: Plot) -> Iterator[Layer]:
    result, ink = plot.result, colours.theme(state.shared.dark).text
    vertices = [plot.bundle.vertex(time) for time in plot.mark_times]
    moment = plot.bundle.vertex(moment_of(state, plot.bundle))
    for group in plot.groups:
        colour = colours.category(group)
        key, label, width = (
            "\n".join(plot.members_of(group)),
            plot.describe(group),
            plot.width(group),
        )
        if lobe := plot.lobe(group, state.confidence, state.lobe):
            yield Mesh(*lobe.surface(), colour, 0.35, key=key, label=label)
        if state.spaghetti:
            lines = result.lines[plot.labels == group]
            yield Lines(
                lines[:: 1 + len(lines) // _MOST_DRAWN], colour, 1, 0.45, key=key, label=label
            )
        yield Lines(
            plot.bold_lines(group), colour, width + 1 - plot.is_outlier(group), key=key, label=label
        )
        yield Markers(
            plot.bold_at(group, vertices).reshape(-1, 3), colour, width + 5, key=key, label=label
        )
        yield Markers(plot.bold_at(group, [moment])[:, 0], colour, width + 11, key=key, label=label)
    if (chosen := np.isin(plot.members, state.shared.selected)).any():
        yield Lines(result.lines[chosen][:_MOST_DRAWN], ink, 1.6, label="Selected")
    yield Markers(result.lines[:1, 0], ink, 14, label="Seed")


def _axes(wind: Wind, points: Floats) -> tuple[Axis, Axis, Axis]:
    assert wind.levels is not None
    grid = wind.grid
    # The levels that the lines reach, and one more each way.
    levels = np.sort(wind.levels)
    first = max(np.searchsorted(levels, points[:, 2].min() - 1e-9 * np.ptp(levels)) - 1, 0)
    last = min(np.searchsorted(levels, points[:, 2].max(), "right"), len(levels) - 1)
    z = Axis.of_levels(levels[first : last + 1], wind.level_attrs)
    if not grid.on_globe:
        box = grid.extent
        return Axis("x", box.west, box.east), Axis("y", box.south, box.north), z
    box = box_around(points[None], 0.1)
    return Axis("", box.west, box.east, "longitude"), Axis("", box.south, box.north, "latitude"), z
