import itertools
from collections import Counter

import numpy as np
import pytest

from compute.isosurface._cases import FACES, case, is_ambiguous, tunnel_side


def every_case():
    for pattern in range(1, 255):
        bits = [(0, 1 << f) if is_ambiguous(pattern, FACES[3][f]) else (0,) for f in range(6)]
        for joined in map(sum, itertools.product(*bits)):
            for tunnel in {False, tunnel_side(pattern, joined) >= 0}:
                yield case(3, pattern, joined, tunnel)


@pytest.mark.slow
def test_every_case_is_an_oriented_manifold_that_touches_the_faces_only_at_its_rim():
    for found in every_case():
        sides = Counter((t[k], t[k - 1]) for t in found.pieces.tolist() for k in range(3))
        assert set(sides.values()) == {1}
        for one, other in sides:
            on_edges = max(one, other) < len(found.edges)
            corners = {*found.edges[one], *found.edges[other]} if on_edges else {-1}
            in_a_face = any(corners <= set(face) for face in FACES[3])
            assert in_a_face == ((other, one) not in sides)
        assert found.inner.sum(axis=1) == pytest.approx(np.ones(len(found.inner)))


def test_opposite_corners_are_two_caps_or_one_tube():
    def euler(found):
        sides = {frozenset((t[k], t[k - 1])) for t in found.pieces.tolist() for k in range(3)}
        return len(found.edges) + len(found.inner) - len(sides) + len(found.pieces)

    assert tunnel_side(0b10000001, 0) == 1
    assert [euler(case(3, 0b10000001, 0, tunnel)) for tunnel in (False, True)] == [2, 0]
