import re

import numpy as np
import pytest
import xarray as xr
from sklearn.metrics import adjusted_rand_score

from benchmarks.contour_fields import unstructured
from dashboards.highlights import where_to_look
from dashboards.state import SharedState
from dashboards.visit import Visit
from data_catalog import open_ensemble
from data_catalog.catalog import Catalog
from data_catalog.demos.atmosphere import planted, simulated


def highlights_of(field):
    return where_to_look(SharedState(open_ensemble(field.to_dataset(name="value"))).field)


@pytest.mark.slow
def test_first_entry_is_the_planted_split_and_a_click_shows_it():
    visit = Visit(Catalog())
    visit.shared.use(simulated(resolution=3.0))
    first, *others = where_to_look(visit.shared.field)
    onset = re.match(r"From \+(\d+) h the \d+ dam contour splits", first.text)
    assert 48 < int(onset[1]) <= 84
    assert first.text.endswith("24 members against 16 and 10.")
    assert len(others) == 1

    visit.shared.param.update(variable="t", level="850 hPa", time=0)
    first.show(visit)
    scenarios = visit.state_of("scenarios").outcome.scenarios
    labels = [scenarios.index_of(member) for member in visit.shared.all_members]
    assert (visit.tab, visit.shared.variable, visit.shared.level) == ("scenarios", "gh", "500 hPa")
    assert adjusted_rand_score(planted().groups, labels) == 1


@pytest.mark.slow
def test_an_ensemble_with_no_structure_says_so():
    times = xr.DataArray(np.arange(3).astype("M8[D]").astype("M8[ns]"), dims="time", name="time")
    (only,) = highlights_of(xr.concat([unstructured(seed) for seed in range(3)], times))
    assert only.text.startswith("No distinct scenarios were found in this variable. The spread")


def test_the_spread_is_named_with_its_size_and_place():
    field = xr.zeros_like(unstructured(0, members=3))
    field[:, 15, 20] = [-2, 0, 2]
    (only,) = highlights_of(field)
    assert (
        only.text
        == "Too few members to tell scenarios from chance. The spread reaches 2 near 50°N 10°W."
    )


def test_identical_members_and_a_lone_one_make_no_claims():
    same = unstructured(0, members=1).isel(member=[0] * 10)
    assert [it.text for it in highlights_of(same)] == [
        "No distinct scenarios: the members are identical."
    ]
    assert highlights_of(same[:1]) == ()


@pytest.mark.slow
def test_a_speck_of_contour_near_iceland_names_no_split_over_england(shared_data):
    shared = SharedState(open_ensemble(shared_data / "forecasts" / "ens_storm.grib"))
    shared.variable = "fg10_3"
    assert not [it for it in where_to_look(shared.field) if "33 members against 18" in it.text]
