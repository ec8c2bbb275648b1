import numpy as np
import pyproj
import pytest

from compute.grid import EARTH_RADIUS
from compute.lines import strike_probability


def test_probability_counts_the_tracks_within_the_geodesic_radius():
    gap = (np.nan, np.nan)
    tracks = np.array([[(176, 50), (179, 52), (-176, 53)], [(176, 50), (179, 50), gap], [gap] * 3])
    result = strike_probability(tracks, 120, members=4, resolution=40)
    earth = pyproj.Geod(a=EARTH_RADIUS, b=EARTH_RADIUS)
    expected = np.zeros_like(result.probability)
    for fixes in tracks[0], tracks[1, :2]:
        path = np.concatenate(
            [
                earth.npts(*fixes[k], *fixes[k + 1], 40, initial_idx=0, terminus_idx=0)
                for k in range(len(fixes) - 1)
            ]
        )
        pairs = np.broadcast_arrays(
            result.longitudes[:, None], result.latitudes[:, None, None], *path.T
        )
        expected += (earth.inv(*pairs)[2].min(axis=-1) <= 120e3) / 4
    assert np.mean(result.probability != expected) < 0.002
    assert result.probability.max() == 0.5
    assert not result.probability[[0, -1]].any()


def test_fewer_members_than_tracks_are_refused():
    with pytest.raises(ValueError, match="no fewer members"):
        strike_probability(np.zeros((3, 2, 2)), members=2)
