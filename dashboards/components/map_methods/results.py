"""The results that the methods draw, each cached under its slice."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from compute import contours
from compute.cache import cached
from compute.grid import Box, Floats
from dashboards.state import Slice
from data_catalog.units import DisplayUnit

Map = NDArray[Any]


@cached
def member_contours(field: Slice, isovalue: float) -> dict[str, Floats]:
    """Each present member's contour, as places. It is empty for a member that has none."""
    members = field.members()
    paths = contours.spaghetti(members.values, members.grid, isovalue)
    return dict(zip(members.labels, paths, strict=True))


@cached
def member_ranges(field: Slice) -> dict[str, tuple[float, float]]:
    """The lowest and highest value of each member that is present."""
    members = field.members()
    values = members.values.reshape(len(members), -1)
    ends = zip(np.fmin.reduce(values, 1).tolist(), np.fmax.reduce(values, 1).tolist(), strict=True)
    return dict(zip(members.labels, ends, strict=True))


@cached
def usual_isovalue(field: Slice, box: Box | None, unit: DisplayUnit) -> float:
    """A telling contour, at a value that is round in the unit."""
    members = field.members()
    exact = contours.telling_isovalue(members, box) * unit.scale + unit.offset
    span = float(np.nanmax(members.values[0]) - np.nanmin(members.values[0])) * unit.scale
    if not span > 0:
        return (exact - unit.offset) / unit.scale
    power = 10.0 ** np.floor(np.log10(span / 25))
    step = max(size * power for size in (1, 2, 5) if size * power <= span / 24)
    return float(f"{(round(exact / step) * step - unit.offset) / unit.scale:.10g}")


@cached
def boxplot(field: Slice, isovalue: float, box: Box | None) -> contours.ContourBoxplot:
    return contours.contour_boxplot(field.members(), isovalue, box=box)


@cached
def variability(
    field: Slice,
    isovalue: float,
    clusters: int | None,
    box: Box | None,
    labels: tuple[int, ...] | None,
) -> contours.ContourVariability:
    members = field.members()
    clusters = clusters and min(clusters, len(members))
    return contours.contour_variability(members, isovalue, clusters, box=box, labels=labels)


@cached
def probability(field: Slice) -> contours.ContourProbability:
    return contours.contour_probability(field.members())


@cached
def mean(field: Slice) -> Map:
    return contours.mean(field.members())


@cached
def spread(field: Slice) -> Map:
    return contours.spread(field.members())


@cached
def percentile(field: Slice, percent: int) -> Map:
    return contours.percentiles(field.members(), percent)[0]


@cached
def exceedance(field: Slice, threshold: float, below: bool) -> Map:
    return contours.exceedance(field.members(), threshold, below=below)
