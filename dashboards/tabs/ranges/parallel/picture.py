"""A spoke for each chosen range, and a loop through the spokes for each place (Sec. 5.1.2).

Angles are turns, clockwise from 12 o'clock, as on the tree's ring. A spoke ends at radius 1.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from compute import likelihood
from compute.cache import cached
from dashboards.components.caption.picture import Caption
from dashboards.components.map import density

from ..classes import Brush, Classes, classes_of, percent
from ..palette import GREY, spread
from ..sample import Group, Sample, fields_of, weights_of
from ..state import State
from .images import data_url, svg_path

HUB = 0.2  # the radius of a likelihood of 0
PATH_UNITS = 1000  # of an SVG path, along a spoke
_PIXELS = 440
_VERTICES = 72  # of a loop

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Spoke:
    name: str
    colour: str
    angle: float
    brush: tuple[float, float]


@dataclass(frozen=True)
class Ribbon:
    """A class as SVG paths: its mean, and a standard deviation to either side."""

    colour: str
    mean: str
    band: str
    words: str


@dataclass(frozen=True)
class ParallelPicture:
    """``everything`` and ``brushed`` are images of loops over the unit circle, once drawn."""

    spokes: list[Spoke]
    ribbons: list[Ribbon]
    caption: Caption
    everything: str | None = None
    brushed: str | None = None
    hub: float = HUB
    path_units: int = PATH_UNITS


def parallel_picture(state: State) -> Iterator[ParallelPicture | None]:
    """The spokes come first, as datashader takes a second to import."""
    choice = state.choice
    if not choice.groups:
        yield None
        return
    sample, groups = choice.sample, choice.groups
    names, brush = choice.names(state.shared.unit), state.brush_on(choice)
    angles, classes = _angles(groups, sample.ranges), state.classes_in(choice)
    spokes = list(map(Spoke, names, choice.colours, angles.tolist(), brush))
    share = "no place" if classes is None else percent(float(classes.shares.sum()))
    subtitle = "" if set(brush) == {(0, 1)} else f"{share} brushed"
    ribbons = (
        [] if classes is None else [_ribbon(classes, k, angles, names) for k in classes.present]
    )
    picture = ParallelPicture(spokes, ribbons, Caption("Likelihoods by place", subtitle))
    yield picture
    yield replace(
        picture,
        everything=_all_loops(sample, groups),
        brushed=_brushed_loops(sample, groups, brush),
    )


def _angles(groups: tuple[Group, ...], count: int) -> Floats:
    """Each spoke points at its widest stretch of the ring, as nearly as its neighbours allow."""
    middles = np.array([sum(max(group, key=lambda run: run[1] - run[0])) for group in groups]) / (
        2 * count
    )
    gap, order = 0.75 / len(groups), np.argsort(middles)
    angles = np.empty(len(groups))
    angles[order] = gap / 2 + spread(middles[order] - gap / 2, gap, 1 - gap)
    return angles


def loops(vectors: NDArray[np.floating], angles: Floats) -> Floats:
    """``[vector, vertex, (x, y)]`` with y downwards. Between spokes the radius eases along.

    >>> loops(np.array([[1.0, 0.0]]), np.array([0.25, 0.5]))[0, [0, 36]].round(2) + 0
    array([[1. , 0. ],
           [0. , 0.2]])
    """
    order = np.argsort(angles)
    order = np.append(order, order[0])
    turns = angles[order] + (np.arange(len(order)) == len(angles))
    steps = _VERTICES // len(angles)
    along = np.arange(steps * len(angles) + 1) / steps
    spoke = np.minimum(along.astype(int), len(angles) - 1)
    part = along - spoke
    eased = part * part * (3 - 2 * part)
    radii = HUB + (1 - HUB) * (
        vectors[:, order[spoke]] * (1 - eased) + vectors[:, order[spoke + 1]] * eased
    )
    angle = 2 * np.pi * np.interp(along, np.arange(len(turns)), turns)
    return np.stack([radii * np.sin(angle), -radii * np.cos(angle)], axis=-1)


def _ribbon(classes: Classes, index: int, angles: Floats, names: tuple[str, ...]) -> Ribbon:
    mean, deviation = classes.means[index], np.sqrt(np.diag(classes.mixture.covariances[index]))
    lines = np.clip([mean, mean - deviation, mean + deviation], 0, 1)
    middle, inner, outer = (svg_path(loop) + "Z" for loop in PATH_UNITS * loops(lines, angles))
    return Ribbon(
        classes.colours[index], middle, inner + outer, "\n".join(classes.parts(index, names))
    )


@cached
def _all_loops(sample: Sample, groups: tuple[Group, ...]) -> str:
    fields = fields_of(sample, groups)
    points = likelihood.representative_points(fields, weights_of(sample))
    return _image([(GREY, _wash(fields, points, _angles(groups, sample.ranges)))])


@cached
def _brushed_loops(sample: Sample, groups: tuple[Group, ...], brush: Brush) -> str:
    """The brush has a sample of its own, so that a few rare places still show."""
    if (classes := classes_of(sample, groups, brush)) is None:
        return ""
    fields, angles = fields_of(sample, groups), _angles(groups, sample.ranges)
    points = likelihood.representative_points(fields, weights_of(sample) * (classes.labels >= 0))
    labels = classes.labels.ravel()[points]
    return _image(
        [
            (classes.colours[k], _wash(fields, points[labels == k], angles))
            for k in np.unique(labels)
        ]
    )


def _wash(
    fields: NDArray[np.float32], points: NDArray[np.intp], angles: Floats
) -> NDArray[np.float32]:
    curves = loops(fields.reshape(len(fields), -1)[:, points].T, angles)
    apart = np.pad(curves, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
    counts = density.line_counts([apart], (-1.01, 1.01, -1.01, 1.01), (_PIXELS, _PIXELS))
    return density.line_opacity(counts, 40)


def _image(washes: list[tuple[str, NDArray[np.float32]]]) -> str:
    return data_url(density.merged(washes, (_PIXELS, _PIXELS)))
