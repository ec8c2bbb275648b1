import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compute.grid import Grid
from compute.spreading import extreme_tracks, sample, step_of
from compute.spreading._tracks import monotone_matching

RAMP = np.linspace(0, 100, 2001)


def step(*peaks, rise=0):
    """Two members along a ramp, furthest apart at the peaks."""
    gap = 0.5 + sum(3 * np.exp(-(((RAMP - peak) / 8) ** 2)) for peak in peaks) + 1e-3 * RAMP
    values = np.stack([RAMP - gap, RAMP + gap])[:, None] + rise
    return step_of(sample(values, Grid.of_shape(1, len(RAMP)), np.arange(-10.0, 180)))


def peaks_of(steps):
    return [
        track
        for track in extreme_tracks(steps, beta=8)
        if track.uncertain and track.isovalues[0] % 100 < 90
    ]


@given(st.integers(0, 1000), st.integers(1, 4), st.integers(1, 5))
def test_the_matching_has_the_largest_overlap_of_all_that_do_not_cross(seed, rows, columns):
    overlap = np.random.default_rng(seed).random((rows, columns))
    best = max(
        overlap[list(down), list(across)].sum()
        for size in range(1, min(rows, columns) + 1)
        for down in itertools.combinations(range(rows), size)
        for across in itertools.combinations(range(columns), size)
    )
    pairs = np.array(monotone_matching(overlap))
    assert overlap[pairs[:, 0], pairs[:, 1]].sum() == pytest.approx(best)
    assert (np.diff(pairs, axis=0) > 0).all()


def test_tracks_follow_their_places_when_all_values_rise_far():
    low, high = peaks_of([step(25, 60, rise=rise) for rise in (0, 20, 40)])[:2]
    assert low.isovalues == pytest.approx((25, 45, 65), abs=1)
    assert high.isovalues == pytest.approx((60, 80, 100), abs=1)


def test_a_track_is_born_and_dies_with_its_peak():
    tracks = peaks_of([step(25), step(25, 60), step(25, 60), step(25)])
    assert [track.steps for track in tracks] == [(0, 1, 2, 3), (1, 2)]


@pytest.mark.parametrize(("absence", "count"), [(2, 2), (4, 3)])
def test_a_track_keeps_its_label_only_over_a_short_absence(absence, count):
    assert len(peaks_of([step(25, 60), *[step(25)] * absence, step(25, 62)])) == count


def test_a_step_with_no_curve_breaks_nothing():
    assert [track.steps for track in peaks_of([None, step(25), None, step(25)])] == [(1, 3)]
