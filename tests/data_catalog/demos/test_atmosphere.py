import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.ndimage import distance_transform_edt

from data_catalog.demos import weather
from data_catalog.demos.atmosphere import planted, simulated

TRUTH = planted()


@pytest.fixture(scope="module")
def atmosphere():
    return simulated(resolution=2)


@pytest.fixture(scope="module")
def parted(atmosphere):
    return atmosphere["gh"].isel(time=TRUTH.time_index).sel(level=TRUTH.level).load()


def assert_clusters_are_planted(rows):
    labels = fcluster(linkage(np.reshape(rows, (50, -1)), "average"), 3, "maxclust")
    assert len(set(labels)) == len(set(zip(labels, TRUTH.groups, strict=True))) == 3


def test_clustering_fields_or_contours_finds_the_planted_groups(parted):
    assert np.bincount(TRUTH.groups).tolist() == [24, 16, 10]
    assert_clusters_are_planted(parted.values)
    above = parted.values > TRUTH.isovalue
    assert_clusters_are_planted(
        [distance_transform_edt(m) - distance_transform_edt(~m) for m in above]
    )


def test_the_low_is_by_far_the_largest_disagreement(parted):
    west, east, south, north = TRUTH.box
    x, y, spread = parted.longitude, parted.latitude, parted.std("member")
    inside = (x > west) & (x < east) & (y > south) & (y < north)
    assert spread.where(inside).max() > 3 * spread.where(~inside).max()


def test_spread_grows_with_lead(atmosphere):
    spread = atmosphere["gh"].sel(level=500).isel(time=slice(0, None, 8)).std("member")
    assert (spread.mean(["y", "x"]).diff("time") > 0).all()


def test_wind_is_geostrophic_and_temperature_hydrostatic(atmosphere):
    column = {name: atmosphere[name].isel(member=3, time=20).astype(float) for name in atmosphere}
    height = column["gh"].swap_dims(y="latitude", x="longitude")
    phi = np.radians(height.latitude)
    balance = 9.81 / (2 * 7.292e-5 * np.sin(phi)) / 111_195
    u = -height.differentiate("latitude") * balance
    v = height.differentiate("longitude") * balance / np.cos(phi)
    np.testing.assert_allclose(column["u"][:, 5:], u[:, 5:], rtol=0.03, atol=0.02)
    np.testing.assert_allclose(column["v"][:, 5:], v[:, 5:], rtol=0.03, atol=0.02)
    mean = column["t"].sel(level=[700, 500]).mean("level")
    thickness = column["gh"].sel(level=500) - column["gh"].sel(level=700)
    np.testing.assert_allclose(thickness, 29.27 * mean * np.log(700 / 500), rtol=1e-3)


def test_there_is_a_jet_stream_near_the_tropopause(atmosphere):
    speed = np.hypot(*(atmosphere[name].isel(member=0, time=4) for name in "uv")).max(["y", "x"])
    assert speed.idxmax() == 250
    assert 50 < speed.max() < 100


def test_the_region_is_a_cut_of_a_globe_without_a_seam():
    region, globe = (
        simulated(resolution=5, members=3, extent=extent) for extent in ("atlantic", "global")
    )
    whole = globe["gh"][:, 30, 3]
    assert whole.shape == (3, 37, 72)
    np.testing.assert_allclose(region["gh"][:, 30, 3], whole[:, 22:35, 20:45], atol=0.01)
    assert abs(whole[..., 0] - whole[..., -1]).max() < abs(whole.diff("x")).max()
    assert all(np.isfinite(variable[:, 30]).all() for variable in globe.values())


def test_any_indexing_gives_the_same_values(atmosphere):
    whole = atmosphere["u"][:, 3:5].values
    picked = atmosphere["u"].isel(member=[7, 2], time=4, level=[5, 1], y=slice(None, None, -2), x=9)
    np.testing.assert_array_equal(picked, whole[[7, 2], 1, :, ::-2][..., 9][:, [5, 1]])


def test_opening_computes_nothing(monkeypatch):
    monkeypatch.delattr(weather.Weather, "patterns")
    assert simulated(resolution=0.1, extent="global")["gh"].isel(time=1).shape[-2:] == (1801, 3600)


def test_a_seed_gives_its_own_weather_and_identity():
    one, again, other = (simulated(resolution=10, seed=seed) for seed in (0, 0, 1))
    values = [ensemble["gh"][:, 9, 3] for ensemble in (one, other, again)]
    assert values[0].equals(values[2])
    assert not values[0].equals(values[1])
    assert one.identity == again.identity != other.identity
