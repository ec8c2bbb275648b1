"""From the side of every grid point to the connectivity of a surface or a contour."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._cases import FACES, case, is_ambiguous, tunnel_side
from ._densities import Indices

Flags = NDArray[np.bool_]
Decider = Callable[[Indices], Flags]


class Skeleton(NamedTuple):
    """A mesh without positions. Vertex i lies on the edge between the points ``ends[i]``.

    After those come the few vertices inside cells, each a row of ``inner`` that weights the others.
    """

    ends: Indices
    pieces: Indices
    inner: sparse.csr_array


def march(above: Flags, known: Flags, midpoints_above: Decider) -> Skeleton:
    """Cells with a missing corner are left out. The decider is given rows of flat points."""
    dimensions = above.ndim
    strides = np.array([math.prod(above.shape[axis + 1 :]) for axis in range(dimensions)])
    offsets = (np.arange(2**dimensions)[:, None] >> np.arange(dimensions) & 1) @ strides
    cells, patterns = _crossed_cells(above, known)
    if not len(cells):
        nothing = np.empty((0, 2), np.intp), np.empty((0, dimensions), np.intp)
        return Skeleton(*nothing, sparse.csr_array((0, 0)))
    keys = patterns | _decide_faces(cells, patterns, offsets, midpoints_above) << 8
    if dimensions == 3:
        keys |= _decide_cells(cells, keys, offsets, midpoints_above) << 14

    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    groups = []
    for key, group in zip(distinct.tolist(), np.split(cells[order], starts[1:]), strict=True):
        found = case(dimensions, key & 255, key >> 8 & 63, bool(key >> 14))
        # An edge is named by its lower end and its axis.
        local = [3 * offsets[low] + (high - low).bit_length() - 1 for low, high in found.edges]
        groups.append((found, 3 * group[:, None] + local))
    used = np.zeros(3 * above.size, bool)
    for _, names in groups:
        used[names] = True
    edges = np.flatnonzero(used)

    pieces, weights, columns = [], [], []
    count = len(edges)
    for found, names in groups:
        on_edges = np.searchsorted(edges, names)
        added = count + np.arange(len(names) * len(found.inner)).reshape(len(names), -1)
        count += added.size
        pieces.append(np.hstack([on_edges, added])[:, found.pieces].reshape(-1, dimensions))
        weights.append(np.tile(found.inner, (len(names), 1)))
        columns.append(np.repeat(on_edges, len(found.inner), axis=0))
    lengths = np.concatenate([[0], *(np.full(len(part), part.shape[1]) for part in columns)])
    inner = sparse.csr_array(
        (np.concatenate(weights, axis=None), np.concatenate(columns, axis=None), lengths.cumsum()),
        shape=(count - len(edges), len(edges)),
    )
    lower, axes = np.divmod(edges, 3)
    return Skeleton(np.stack([lower, lower + strides[axes]], axis=1), np.vstack(pieces), inner)


def _crossed_cells(above: Flags, known: Flags) -> tuple[Indices, Indices]:
    """The first corner and the pattern of each cell that has corners on both sides."""
    patterns, whole = above.astype(np.uint8), known
    for axis in range(above.ndim):
        lower, upper = ((*[slice(None)] * axis, part) for part in (slice(-1), slice(1, None)))
        patterns = patterns[lower] | patterns[upper] << 2**axis
        whole = whole[lower] & whole[upper]
    crossed = np.nonzero(whole & (patterns != 0) & (patterns != 2**2**above.ndim - 1))
    return np.ravel_multi_index(crossed, above.shape), patterns[crossed].astype(np.intp)


def _decide_faces(cells: Indices, patterns: Indices, offsets: Indices, decide: Decider) -> Indices:
    """A bit for each ambiguous face whose middle is above. A shared face is decided once."""
    faces = FACES[len(offsets).bit_length() - 1]
    joined = np.zeros(len(cells), np.intp)
    table = np.array([[is_ambiguous(pattern, face) for face in faces] for pattern in range(256)])
    rows, numbers = np.nonzero(table[patterns])
    if len(rows):
        corners = cells[rows, None] + np.sort(offsets[np.array(faces)])[numbers]
        names = 3 * corners[:, 0] + numbers // 2
        _, first, inverse = np.unique(names, return_index=True, return_inverse=True)
        np.add.at(joined, rows, decide(corners[first])[inverse] << numbers)
    return joined


def _decide_cells(cells: Indices, keys: Indices, offsets: Indices, decide: Decider) -> Indices:
    """1 for each cell whose middle is on the side of two parts that it can join."""
    distinct, inverse = np.unique(keys, return_inverse=True)
    sides = np.array([tunnel_side(key & 255, key >> 8) for key in distinct.tolist()])[inverse]
    tunnels = np.zeros(len(cells), np.intp)
    if len(rows := np.flatnonzero(sides >= 0)):
        tunnels[rows] = decide(cells[rows, None] + offsets) == sides[rows]
    return tunnels
