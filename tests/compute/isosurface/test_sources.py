import numpy as np
import pytest

from compute import uncertain_isosurface
from compute.isosurface._sources import BlockHistograms, LocalWindow, SimilarPatches, noise_level


def test_a_local_window_is_the_points_round_it():
    values = np.random.default_rng(0).normal(size=(5, 6, 7))
    point = np.ravel_multi_index(([2], [3], [4]), values.shape)
    samples = LocalWindow(values, False, 3).samples(point)
    assert samples.values[0].tolist() == sorted(values[1:4, 2:5, 3:6].ravel())


@pytest.mark.parametrize("statistics", ["local", "nonlocal"])
def test_borders_and_coasts_do_not_bend_a_straight_contour(statistics):
    rows, columns = np.indices((16, 16), float)
    values = np.where((rows < 5) & (columns > 9), np.nan, rows + columns)
    contour = uncertain_isosurface(values[None], 12.5, statistics=statistics)
    assert len(contour.vertices) > 10
    assert np.abs(contour.vertices.sum(axis=1) - 12.5).max() < 0.5


def test_non_local_weights_follow_the_likeness_of_patches(backend):
    values = 4 * (np.arange(7) > 3) + np.random.default_rng(0).normal(size=(7, 7))
    source = SimilarPatches(values, False, 5, 3)
    patches = np.lib.stride_tricks.sliding_window_view(values, (3, 3))
    distances = np.mean((patches - patches[2, 2]) ** 2, axis=(2, 3)).ravel()
    weights = np.exp(-np.maximum(distances / source.noise**2 - 2, 0))
    assert source.samples(np.array([24])).weights[0] == pytest.approx(
        weights / weights.sum(), abs=1e-6
    )


def test_the_noise_is_told_from_the_signal():
    signal = 50 * np.sin(np.indices((30, 30, 30)).sum(axis=0) / 9)
    noise = np.random.default_rng(0).normal(0, 0.3, signal.shape)
    assert noise_level(signal + noise) == pytest.approx(0.3, rel=0.05)


def test_non_local_statistics_keep_a_thin_branch_that_local_ones_lose():
    values = np.random.default_rng(0).normal(0, 0.15, (1, 12, 12, 12))
    values[0, 5:7, 5:7] += 1
    local, non_local = (
        uncertain_isosurface(values, 0.5, statistics=statistics).vertices
        for statistics in ("local", "nonlocal")
    )
    assert not np.any(np.abs(local[:, :2] - 5.5).max(axis=1) < 2)
    assert len(non_local) == 8 * 12
    assert np.abs(non_local[:, :2] - 5.5).max(axis=1).mean() == pytest.approx(1, abs=0.05)


def test_a_block_holds_the_histogram_of_its_values_in_all_members():
    values = np.random.default_rng(0).normal(size=(2, 7, 10))
    values[0, 5, 9] = np.nan
    source = BlockHistograms(values, False, (4, 3), 5)
    assert [axis.tolist() for axis in source.axes] == [[1.5, 5], [1, 4, 7, 9]]
    samples = source.samples(np.arange(8))
    widths = source.bandwidths(samples, "uniform")
    for point, (row, column) in enumerate(np.ndindex(2, 4)):
        block = values[:, 4 * row : 4 * row + 4, 3 * column : 3 * column + 3]
        counts, edges = np.histogram(block[~np.isnan(block)], 5)
        assert samples.weights[point] == pytest.approx(counts / counts.sum())
        assert samples.values[point] - widths[point] == pytest.approx(edges[:-1])


def test_the_contour_of_blocks_is_in_the_indices_of_the_whole_field():
    radius = np.hypot(*(np.indices((200, 200)) - 100.0))
    contour = uncertain_isosurface(radius[None], 70, statistics="blocks", block=10)
    assert np.abs(np.hypot(*(contour.vertices - 100).T) - 70).max() < 3
