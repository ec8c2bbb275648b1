"""From the settings to the estimate: its surfaces, its bandwidth and its tree."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import xxhash
from numpy.typing import NDArray

from compute.cache import cached
from compute.density import BandwidthSearch, Lattice, member_distances, select_bandwidth, ward
from compute.grid import Floats
from compute.hierarchy import Hierarchy
from dashboards.jobs import progress
from dashboards.state import Unusable

from .features import Feature, GivenMeshes, LevelSets, Recipe, feature_of, field_of, first_isovalue
from .flows import Ridges, StreamSurfaces
from .space import Space
from .state import BOX, State


def recipe_of(state: State) -> Recipe:
    shared = state.shared
    if shared.kind == "meshes":
        return GivenMeshes(shared.dataset, frozenset(shared.members_off))
    if shared.kind != "ensemble":
        raise Unusable.without_fields(shared.kind)
    if state.source == "stream":
        return StreamSurfaces.of(state)
    if state.source == "ridges":
        return Ridges.of(state)
    field = field_of(state)
    isovalue = first_isovalue(state, field) if state.isovalue is None else state.isovalue
    return LevelSets(field, float(isovalue))


@dataclass(frozen=True, eq=False)
class Smoothing:
    """``sigmas`` is ``bandwidth`` stretched along each axis, and held to what the lattice shows."""

    recipe: Recipe
    feature: Feature
    bandwidth: float
    sigmas: tuple[float, ...]


def smoothing_of(state: State) -> Smoothing:
    recipe = recipe_of(state)
    feature = feature_of(recipe)
    low, high = bandwidth_range(feature.space)
    bandwidth = search_of(state).best if state.smoothing is None else state.smoothing
    sigmas = np.clip(bandwidth * np.array(_aspect(state)), low, 4 * high)
    return Smoothing(recipe, feature, bandwidth, tuple(sigmas.tolist()))


def bandwidth_range(space: Space) -> tuple[float, float]:
    cell = max(space.lattice.spacing)
    return 0.4 * cell, 0.08 * cell * max(space.lattice.shape)


def search_of(state: State) -> BandwidthSearch:
    return _search(recipe_of(state), _aspect(state))


def _aspect(state: State) -> tuple[float, ...]:
    flat = (state.stretch_y, state.stretch_x)
    return (state.stretch_z, *flat) if state.in_3d else flat


@cached
def _search(recipe: Recipe, aspect: tuple[float, ...]) -> BandwidthSearch:
    feature = feature_of(recipe)
    progress("Choosing the smoothing")
    return select_bandwidth(feature.surfaces, feature.space.lattice, aspect=aspect)


@dataclass(frozen=True, eq=False)
class Clustering:
    """``name`` differs wherever the same node numbers would mean other members."""

    distances: NDArray[np.float64]
    hierarchy: Hierarchy
    name: str


def clustering_of(state: State, smoothing: Smoothing) -> Clustering:
    boxes = boxes_of(state, smoothing.feature.space)
    return _clustering(smoothing.recipe, smoothing.sigmas, tuple(boxes))


@cached
def _clustering(recipe: Recipe, sigmas: tuple[float, ...], boxes: tuple[Floats, ...]) -> Clustering:
    distances = _distances(recipe, sigmas, boxes)
    linkage = ward(distances)
    name = xxhash.xxh32(linkage[:, :2].tobytes() + repr(feature_of(recipe).labels).encode())
    return Clustering(distances, Hierarchy(linkage), name.hexdigest())


def _distances(recipe: Recipe, sigmas: tuple[float, ...], boxes: tuple[Floats, ...]) -> Floats:
    feature = feature_of(recipe)
    whole = feature.space.lattice
    progress("Comparing the members")
    parts = [
        Lattice.of(np.ptp(box, axis=1) // whole.spacing + 1, box[:, 0], whole.spacing)
        for box in boxes
    ]
    squared = [member_distances(feature.surfaces, part, sigmas) ** 2 for part in parts or [whole]]
    return np.sqrt(np.sum(squared, axis=0))


def boxes_of(state: State, space: Space) -> list[Floats]:
    """Where members are compared, as (low, high) an axis: nowhere special, or two across a seam.

    The tab's own edges, which only 3D has, take the place of the shared region's.
    """
    whole = np.array([knots[[0, -1]] for knots, _ in space.knots])
    boxes = _region(state, space, whole)
    pairs = [[getattr(state, edge) for edge in pair] for pair in BOX[::-1]] if state.in_3d else []
    for axis, pair in enumerate(pairs):
        if pair != [None, None]:
            boxes = boxes[:1] if boxes and axis == 2 else boxes or [whole.copy()]
            ends = (space.axes[axis].start, space.axes[axis].end)
            shown = [end if given is None else given for given, end in zip(pair, ends, strict=True)]
            for box in boxes:
                box[axis] = sorted(space.coordinate(axis, value) for value in shown)
    return boxes


def _region(state: State, space: Space, whole: Floats) -> list[Floats]:
    if space.grid is None or state.shared.region is None:
        return []
    inside = space.grid.mask(state.shared.region)
    if not inside.any():
        raise ValueError("The region holds no grid point. Draw a larger one.")
    rows, columns = np.flatnonzero(inside.any(axis=1)), np.flatnonzero(inside.any(axis=0))
    runs = np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)
    return [np.vstack([whole[:-2], rows[[0, -1]], run[[0, -1]]]) for run in runs]
