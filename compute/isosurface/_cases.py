"""The cases of marching squares and cubes, derived from one rule for a face.

Bit k of a corner's number is its offset along axis k, and bit c of a *pattern* says that corner c
is above the isovalue. An edge is a pair of corners, the lower first. On each face the surface
leaves segments that depend on that face alone, so two cells always agree on it. In a cube these
close into loops, which are then filled.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ._densities import Floats, Indices

Edge = tuple[int, int]
Triangle = tuple[int, int, int]


def _face(axis: int, side: int) -> tuple[int, ...]:
    """A face's corners, anticlockwise from outside."""
    u, v = 1 << (axis + 1) % 3, 1 << (axis + 2) % 3
    corners = tuple(side << axis | offset for offset in (0, u, u | v, v))
    return corners if side else corners[::-1]


FACES = {2: ((0, 1, 3, 2),), 3: tuple(_face(axis, side) for axis in range(3) for side in (0, 1))}


class Case(NamedTuple):
    """Segments or triangles that index ``edges``, and after them the points inside the cell.

    A row of ``inner`` weights the vertices on ``edges`` to give such a point.
    """

    edges: tuple[Edge, ...]
    pieces: Indices
    inner: Floats


def is_ambiguous(pattern: int, face: Sequence[int]) -> bool:
    """Whether the corners above lie on one diagonal of the face, and those below on the other."""
    a, b, c, d = (pattern >> corner & 1 for corner in face)
    return a == c != b == d


@functools.cache
def tunnel_side(pattern: int, joined: int) -> int:
    """The side (1 above, 0 below) whose two parts a tunnel could join through the cube, or −1.

    Bit f of ``joined`` says that the middle of face f, if ambiguous, is above.
    """
    links = [(c, c | 1 << axis) for c in range(8) for axis in range(3)]
    for number, face in enumerate(FACES[3]):
        if is_ambiguous(pattern, face):
            first = int(pattern >> face[0] & 1 != joined >> number & 1)
            links.append((face[first], face[first + 2]))
    part = list(range(8))
    for one, other in links:
        if pattern >> one & 1 == pattern >> other & 1:
            part = [part[one] if label == part[other] else label for label in part]
    for corner in range(4):
        side = pattern >> corner & 1
        if side == pattern >> 7 - corner & 1 and part[corner] != part[7 - corner]:
            return side
    return -1


@functools.cache
def case(dimensions: int, pattern: int, joined: int, tunnel: bool) -> Case:
    following: dict[Edge, Edge] = {}
    for number, face in enumerate(FACES[dimensions]):
        following |= _segments(pattern, face, bool(joined >> number & 1))
    edges = tuple(sorted({*following, *following.values()}))
    after = {edges.index(start): edges.index(end) for start, end in following.items()}
    if dimensions == 2:
        return Case(edges, np.array(list(after.items())), np.empty((0, len(edges))))

    inner: list[Floats] = []
    if tunnel:
        triangles = _tunnel(*_loops(after), edges=edges, inner=inner)
    else:
        triangles = [triangle for loop in _loops(after) for triangle in _cap(loop, edges, inner)]
    return Case(edges, np.array(triangles), np.reshape(inner, (-1, len(edges))))


def _segments(pattern: int, face: Sequence[int], middle_above: bool) -> dict[Edge, Edge]:
    """Going round the face, a segment runs from where we rise above to where we fall below."""
    sides = [
        ((min(one, other), max(one, other)), pattern >> other & 1)
        for one, other in itertools.pairwise([*face, face[0]])
        if pattern >> one & 1 != pattern >> other & 1
    ]
    step = -1 if middle_above else 1
    return {
        edge: sides[(index + step) % len(sides)][0]
        for index, (edge, rises) in enumerate(sides)
        if rises
    }


def _loops(after: dict[int, int]) -> list[list[int]]:
    loops: list[list[int]] = []
    for start in sorted(after):
        if not any(start in loop for loop in loops):
            loops.append([start])
            while (vertex := after[loops[-1][-1]]) != start:
                loops[-1].append(vertex)
    return loops


@functools.cache
def _length(one: Edge, other: Edge) -> float:
    """Between the middles of two edges."""
    first, second = ([(a >> k & 1) + (b >> k & 1) for k in range(3)] for a, b in (one, other))
    return math.dist(first, second) / 2


def _cap(loop: list[int], edges: Sequence[Edge], inner: list[Floats]) -> list[Triangle]:
    """Fill a loop with the shortest chords, or else with a fan round a point inside the cell.

    No chord may lie in a face: the neighbouring cell might use it too, and the surface would
    no longer be a manifold.
    """

    @functools.cache
    def best(first: int, last: int) -> tuple[float, tuple[Triangle, ...]]:
        if last - first == 1:
            return 0.0, ()
        one, other = edges[loop[first]], edges[loop[last]]
        if last - first < len(loop) - 1 and any({*one, *other} <= set(face) for face in FACES[3]):
            return math.inf, ()
        return min(
            (
                _length(one, other) + best(first, apex)[0] + best(apex, last)[0],
                (
                    *best(first, apex)[1],
                    *best(apex, last)[1],
                    (loop[first], loop[apex], loop[last]),
                ),
            )
            for apex in range(first + 1, last)
        )

    length, triangles = best(0, len(loop) - 1)
    if length < math.inf:
        return list(triangles)
    inner.append(np.bincount(loop, minlength=len(edges)) / len(loop))
    centre = len(edges) + len(inner) - 1
    return [(one, other, centre) for one, other in itertools.pairwise([*loop, loop[0]])]


def _tunnel(*loops: list[int], edges: Sequence[Edge], inner: list[Floats]) -> list[Triangle]:
    """Join two loops by the band with the shortest rungs, drawn in at a waist inside the cell."""
    top, bottom = loops[0], loops[1][::-1]
    count = len(top) + len(bottom)

    def band(start: int, advances: Sequence[int]) -> list[tuple[int, int]]:
        done = itertools.accumulate((step in advances for step in range(count - 1)), initial=0)
        return [
            (top[along % len(top)], bottom[(start + step - along) % len(bottom)])
            for step, along in enumerate(done)
        ]

    rungs = min(
        (
            band(start, advances)
            for start in range(len(bottom))
            for advances in itertools.combinations(range(count), len(top))
        ),
        key=lambda rungs: sum(_length(edges[up], edges[down]) for up, down in rungs),
    )
    triangles = []
    for step, (up, down) in enumerate(rungs):
        inner.append(np.bincount([up, down], minlength=len(edges)) / 3 + 1 / (3 * len(edges)))
        here, ahead = len(edges) + step, len(edges) + (step + 1) % count
        next_up, next_down = rungs[(step + 1) % count]
        triangles += [(up, ahead, here), (down, here, ahead)]
        triangles.append((up, next_up, ahead) if next_up != up else (next_down, down, ahead))
    return triangles
