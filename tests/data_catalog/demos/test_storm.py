import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from data_catalog import open_tracks
from data_catalog.demos.storm import planted_groups


def test_clustering_the_tracks_finds_the_planted_scenarios():
    storm = open_tracks("demo:storm")["SIMULATED"].dropna("time")
    rows = np.hstack([storm.longitude, storm.latitude])
    labels = fcluster(linkage(rows, "average"), 3, "maxclust")
    assert len(set(labels)) == len(set(zip(labels, planted_groups(), strict=True))) == 3


def test_a_few_tracks_end_early():
    lost = open_tracks("demo:storm")["SIMULATED"].latitude.isel(time=-1).isnull()
    assert 1 < lost.sum() < 12
