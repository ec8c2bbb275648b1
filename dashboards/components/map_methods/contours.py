"""The ways to draw the members' contours of one isovalue. `DRAWERS` lists them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compute.contours import PROBABILITY_BANDS, contour_places, envelope
from compute.grid import Floats
from dashboards.colours import INK, MUTED, PAPER, category
from dashboards.components.caption.picture import Key
from dashboards.components.map.picture import Band, Layer, Lines
from dashboards.state import Scenarios, Slice, wording

from . import results
from .settings import MapSettings

Drawn = Iterator[Layer | Key]

_FEWEST_FOR_BANDS = 3
_PROBABILITY_OPACITIES = (0.14, 0.2, 0.34)
_WHISKER_OPACITY, _BOX_OPACITY = 0.2, 0.4


@dataclass(frozen=True)
class Group:
    """Members that are drawn together: a scenario, or all of them."""

    field: Slice
    colour: str
    name: str = ""


@dataclass(frozen=True)
class Request:
    """One isovalue to draw. ``alone`` says that it has the map, and the colours, to itself."""

    settings: MapSettings
    field: Slice
    isovalue: float
    groups: tuple[Group, ...]
    alone: bool

    @cached_property
    def text(self) -> str:
        return self.settings.shared.text(self.isovalue)

    @property
    def key_colour(self) -> str:
        """The colour of the legend's entries that hold for every group."""
        return self.groups[0].colour if self.alone and len(self.groups) == 1 else MUTED

    def hover(self, group: Group, what: str = "") -> str:
        return " · ".join(part for part in (group.name, self.text, what) if part)


def scenario_groups(field: Slice, scenarios: Scenarios) -> tuple[Group, ...]:
    """The scenarios that have members here, and then the members that are in none."""
    present = results.member_ranges(field)
    groups = []
    for index in (*range(len(scenarios)), -1):
        if own := tuple(label for label in present if scenarios.index_of(label) == index):
            groups.append(
                Group(field.only(own), scenarios.colour_of(own[0]), scenarios.title(index))
            )
    return tuple(groups)


def spaghetti(request: Request, *, density: bool = False) -> Drawn:
    """Every member's contour."""
    paths = results.member_contours(request.field, request.isovalue)
    owners = {label: group for group in request.groups for label in group.field.labels}
    # A chance is read off the colours, which must show through the lines.
    fading = 0.45 if request.settings.shading in ("above", "below") else 1
    yield Lines(
        list(paths.values()),
        [owners[label].colour for label in paths],
        width=1 if len(paths) > 10 else 1.6,  # browsers draw 1 pixel several times faster
        opacity=fading * float(np.clip(5.5 / np.sqrt(len(paths)), 0.2, 0.9)),
        members=list(paths),
        hover=[request.hover(owners[label]) for label in paths],
        density=density,
    )


def boxplot(request: Request) -> Drawn:
    """The deepest member, the bands of the deeper half and of all but the outliers, and these."""
    isovalue, grid = request.isovalue, request.field.grid
    for group in request.groups:
        if len(group.field.labels) < _FEWEST_FOR_BANDS:
            yield _members(request, group, group.field.labels, width=1.6)
            continue
        plot = results.boxplot(group.field, isovalue, request.settings.shared.region)
        members, labels = group.field.members(), group.field.labels
        for part, opacity, what in (
            (plot.regular, _WHISKER_OPACITY, "all but the outliers"),
            (plot.central, _BOX_OPACITY, "central half"),
        ):
            yield _between(request, group, *envelope(members, part), opacity, what)
        outliers = tuple(labels[index] for index in plot.outliers)
        yield _members(request, group, outliers, "outlier", width=1.2, dashed=True)
        median = contour_places(group.field.load().to_numpy()[plot.median], grid, isovalue)
        hover = request.hover(group, f"median: member {labels[plot.median]}")
        yield from _bold(median, group.colour, 2.5, hover)
    colour = request.key_colour
    yield Key("Median member", colour)
    yield Key("Central half", colour, "area", 0.55)
    yield Key("All but outliers", colour, "area", _WHISKER_OPACITY)
    yield Key("Outliers", colour, "dashed")


def variability(request: Request) -> Drawn:
    """A band and a median for each scenario, or else for each cluster of these contours."""
    settings, field, groups = request.settings, request.field, request.groups
    if groups[0].name:
        index_of = {
            label: index for index, group in enumerate(groups) for label in group.field.labels
        }
        labels = tuple(index_of.get(label, -1) for label in field.labels)
        plot = results.variability(field, request.isovalue, None, None, labels)
    else:
        box = settings.shared.region
        plot = results.variability(field, request.isovalue, settings.clusters, box, None)
    sizes = np.bincount(plot.labels[plot.labels >= 0])
    for cluster, size in enumerate(sizes):
        if groups[0].name:
            group = groups[cluster]
        else:
            colour = category(cluster) if request.alone else groups[0].colour
            group = Group(field, colour, f"Cluster {Scenarios.name(cluster)}")
            if request.alone:
                yield Key(f"{group.name}: {size}", colour)
        hover = request.hover(group, wording.members(size))
        reach, centre = settings.confidence * plot.deviations[cluster], plot.means[cluster]
        if size > 1:
            yield Band(field.grid, reach - centre, group.colour, upper=reach + centre, hover=hover)
        median = contour_places(plot.medians[cluster], field.grid, 0)
        yield from _bold(median, group.colour, 1.2 + 4 * size / sizes.sum(), hover)
    yield Key("Median", INK)
    yield Key(f"Mean ± {settings.confidence:g} σ", MUTED, "area", 0.3)


def probability(request: Request) -> Drawn:
    """Where the isovalue lies between pairs of percentiles, and the contour of the median."""
    names = [f"{low}–{high}%" if low else "All members" for low, high in PROBABILITY_BANDS]
    for group in request.groups:
        plot = results.probability(group.field)
        for band in zip(plot.low, plot.high, _PROBABILITY_OPACITIES, names, strict=True):
            yield _between(request, group, *band)
        median = contour_places(plot.median, request.field.grid, request.isovalue)
        yield from _bold(median, group.colour, 2.5, request.hover(group, "median"))
    yield Key("Median", request.key_colour)
    stacked = 1 - np.cumprod(1 - np.array(_PROBABILITY_OPACITIES))
    for name, opacity in reversed(list(zip(names, stacked.tolist(), strict=True))):
        yield Key(name, request.key_colour, "area", opacity)


DRAWERS: dict[str, Callable[[Request], Drawn]] = {
    "spaghetti": spaghetti,
    "density": partial(spaghetti, density=True),
    "boxplot": boxplot,
    "variability": variability,
    "probability": probability,
}


def _members(
    request: Request, group: Group, labels: tuple[str, ...], what: str = "", **style: Any
) -> Lines:
    paths = results.member_contours(request.field.only(labels), request.isovalue) if labels else {}
    hover = request.hover(group, what)
    return Lines(list(paths.values()), group.colour, members=list(paths), hover=hover, **style)


def _between(
    request: Request, group: Group, low: NDArray, high: NDArray, opacity: float, what: str
) -> Band:
    below, above = request.isovalue - low, high - request.isovalue
    hover = request.hover(group, what)
    return Band(request.field.grid, below, group.colour, upper=above, opacity=opacity, hover=hover)


def _bold(path: Floats, colour: str, width: float, hover: str) -> Drawn:
    """A line with a pale edge, which sets it off from a band of its own colour."""
    yield Lines([path], PAPER, width=width + 2, opacity=0.75)
    yield Lines([path], colour, width=width, hover=hover)
