"""The large map: the classes, or the likelihood of one range."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from compute import likelihood
from compute.cache import cached
from compute.grid import Grid
from compute.resampling import resample
from dashboards import colours
from dashboards.components.caption.picture import Key
from dashboards.components.map.picture import Layer, MapPicture, Marks, Shading, Tint

from .choice import Choice, name_of
from .classes import EMPTY, Brush, Classes, classes_of
from .place import chosen_point
from .sample import Group, Sample, fields_of
from .state import State

NONE_CHOSEN = "No range is chosen in the tree."
STEPS = 10  # of colour, from a likelihood of 0 to 1
_FINE_POINTS = 250_000
_DECISIVE = 12.0  # log odds beyond which a class is simply out

Singles = NDArray[np.float32]


def map_picture(state: State) -> MapPicture | None:
    if state.in_3d:
        return None
    choice = state.choice
    sample, field = choice.sample, choice.sample.field
    row, column = chosen_point(state, choice)
    place = [[axis[row, column] for axis in field.grid.places]]
    marks = Marks(place, colours.PAPER, size=13), Marks(place, size=8)
    picture = MapPicture(field.grid, marks, title=field.title, subtitle=sample.subtitle)
    if (group := state.spotlight(choice)) is not None:
        name = name_of(group, choice.tree.partition, state.shared.unit)
        shading = likelihood_shading(field.grid, likelihood_of(choice, group), state.shared.dark)
        return replace(
            picture, layers=(shading, *marks), title=state.title(f"likelihood of {name}")
        )
    if (classes := state.classes_in(choice)) is None:
        return replace(picture, note=EMPTY if choice.groups else NONE_CHOSEN)
    brush = state.brush_on(choice)
    names = choice.names(state.shared.unit)
    keys = tuple(
        Key(", ".join(classes.parts(index, names)), classes.colours[index], "area")
        for index in reversed(classes.present)
    )
    layers: tuple[Layer, ...] = (*_tints(sample, choice.groups, brush), *marks)
    return replace(picture, layers=layers, title=state.title("classes"), keys=keys)


def likelihood_of(choice: Choice, group: Group) -> NDArray[np.float32]:
    if group in choice.groups:
        return fields_of(choice.sample, choice.groups)[choice.groups.index(group)]
    return fields_of(choice.sample, (group,))[0]


def likelihood_shading(grid: Grid, values: NDArray[np.float32], dark: bool) -> Shading:
    return Shading(
        grid, 100 * values, colours.amounts(dark), 0, 100, label="Likelihood (%)", steps=STEPS
    )


@cached(disk=False)
def _tints(sample: Sample, groups: tuple[Group, ...], brush: Brush) -> tuple[Tint, ...]:
    classes = classes_of(sample, groups, brush)
    assert classes is not None
    grid, labels = sample.field.grid, classes.labels
    opacity: Singles = np.divide(classes.rgba[..., 3], 255, dtype=np.float32)
    factor = min(int(np.sqrt(_FINE_POINTS / labels.size)), 16)
    if factor > 1 and (grid.regular or grid.projected_axes):
        grid, rows, columns = _finer(grid, factor)
        labels = _smooth_labels(fields_of(sample, groups), classes, brush, rows, columns)
        opacity = resample(np.where(opacity > 0, opacity, 1), rows, columns)
    return tuple(
        Tint(grid, np.where(labels == index, opacity, 0), classes.colours[index], opacity=0.88)
        for index in classes.present
    )


def _smooth_labels(
    fields: Singles, classes: Classes, brush: Brush, rows: Singles, columns: Singles
) -> NDArray[np.int8]:
    """The classes between grid points, so that a coarse grid's are not drawn as blocks.

    The odds of each class are interpolated, and not the likelihoods: halfway between two certain
    places those would look uncertain.
    """
    mixture, shape = classes.mixture, fields.shape[1:]
    distances = mixture.distances(fields.reshape(len(fields), -1).T.astype(float))
    odds = mixture.log_heights[:, None] - distances / 2
    odds = np.maximum(odds - odds.max(axis=0), -_DECISIVE).reshape(-1, *shape)
    labels = np.argmax([resample(odds[index], rows, columns) for index in classes.present], axis=0)
    margin = np.where(np.isnan(fields[0]), np.nan, 1)
    for field, (low, high) in zip(fields, brush, strict=True):
        margin = np.minimum(margin, field - low if low > 0 else 1)
        margin = np.minimum(margin, high - field if high < 1 else 1)
    # A point on the brush's very edge, as with a brush of 100% alone, still gets some room.
    margin = np.where(classes.labels >= 0, np.maximum(margin, 0.05), np.minimum(margin, -0.02))
    inside = resample(margin, rows, columns) >= 0
    return np.where(inside, np.array(classes.present, np.int8)[labels], likelihood.UNCLASSIFIED)


@cached(disk=False)
def _finer(grid: Grid, factor: int) -> tuple[Grid, Singles, Singles]:
    """A grid with ``factor`` times the rows and columns, and its points' indices on this one."""
    height, width = grid.shape
    down = np.arange((height - 1) * factor + 1) / factor
    across = np.arange(width * factor if grid.wraps else (width - 1) * factor + 1) / factor
    rows, columns = np.meshgrid(down.astype(np.float32), across.astype(np.float32), indexing="ij")
    if grid.projected_axes is None:
        return Grid(*grid.to_places(down, across), grid.on_globe), rows, columns
    axes = zip((across, down), grid.projected_axes, strict=True)
    x, y = (np.interp(at, np.arange(len(axis)), axis) for at, axis in axes)
    return Grid(*grid.to_places(rows, columns), True, grid.crs, (x, y)), rows, columns
