import pytest

import data_catalog
from data_catalog import DataError
from data_catalog.demos import DEMOS
from data_catalog.sources import open_source


@pytest.mark.parametrize("name", DEMOS)
def test_every_demo_opens_as_its_kind_and_says_if_it_is_simulated(name):
    data = open_source(f"demo:{name}")
    assert type(data).__name__.lower() == DEMOS[name].kind
    assert data.simulated == (name != "ecmwf") == ("simulated" in data.title.lower())


def test_the_real_forecast_opens_on_height():
    forecast = data_catalog.open_ensemble("demo:ecmwf")
    name, height = next(iter(forecast.items()))
    assert (name, height.shape, float(height.level)) == ("gh", (51, 46, 71), 500)
    assert 5000 < height.min() < 5800 < height.max() < 6000
    assert "ECMWF" in forecast.credit


def test_a_wrong_demo_is_answered_with_the_right_ones():
    with pytest.raises(DataError, match=r"demo:nope.*demo:ecmwf"):
        open_source("demo:nope")
    with pytest.raises(DataError, match="opened by open_tracks"):
        data_catalog.open_meshes("demo:storm")
