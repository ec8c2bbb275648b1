import csv
import io

import numpy as np
import pandas as pd
import pytest

from compute.grid import Box
from dashboards.state import Scenarios, SharedState
from dashboards.tabs.scenarios.plume import plume_picture
from dashboards.tabs.scenarios.state import State
from dashboards.tabs.scenarios.table import as_text, plume_file
from dashboards.tabs.scenarios.threshold import split_at_line
from data_catalog import open_ensemble
from data_catalog.ensemble import Ensemble


def test_file_holds_the_values_as_numbers_with_their_scenario(forecast):
    state = State(SharedState(open_ensemble(forecast)), place=(-10, 41))
    state.shared.param.update(scenarios=Scenarios((("5",), ("1",))), members_off=("0",))
    name, content = plume_file(state)
    table = pd.read_csv(io.BytesIO(content))
    assert name == "plume-a-41N-10W.csv"
    expected = forecast["a"].sel(latitude=41, longitude=-10)[1:].to_numpy().ravel()
    assert table["value"].to_numpy() == pytest.approx(expected, rel=1e-6)
    assert table.loc[1, ["member", "scenario", "time", "longitude", "unit"]].tolist() == [
        1, "B", "2025-01-02T00:00:00Z", -10, "m",
    ]  # fmt: skip


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_no_text_from_the_data_starts_a_formula_however_the_file_is_split(forecast, separator):
    labels = [
        "=1+1",
        "+1+1",
        "-1+1",
        "@SUM(1)",
        " =1",
        "\t=1",
        "a;=1",
        'a";"=1',
        "a\n=1",
        "a\t=1",
        "a,=1",
        "ok",
    ]
    array = open_ensemble(forecast)["a"].assign_coords(member=labels)
    array.attrs.update(long_name="=3", units="=4")
    shared = SharedState(Ensemble({"a": array}, identity="formulas", title="=2"))
    text = plume_file(State(shared, place=(5, 58)))[1].decode("utf-8-sig")
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    cells = [cell for row in rows for cell in row]
    assert any("'=1+1" in cell for cell in cells)
    assert [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))] == []


@pytest.mark.parametrize("text", ["001", "1e5", "1-2", "SEPT2", "TRUE"])
def test_text_that_looks_like_a_number_or_a_date_is_marked(text):
    assert as_text(text) == f"'{text}"


def test_gusts_over_28_at_greenwich_in_the_storm(shared_data):
    shared = SharedState(open_ensemble(shared_data / "forecasts" / "ens_storm.grib"))
    shared.variable = "fg10_3"
    shared.param.update(
        unit_name="m/s", time=[shared.timeline.code(n) for n in range(3)].index("78h")
    )
    state = State(shared, place=(0, 51), shading="above", threshold=28)
    shared.region = Box(-4, 1.5, 50, 52)
    gusts = shared.series.source.compute() > 28
    here = gusts.isel(
        dict(zip("yx", np.rint(shared.field.grid.to_indices(0, 51)).astype(int), strict=True))
    )
    region = gusts.isel(time=shared.time).to_numpy()[:, shared.field.grid.mask(shared.region)]
    assert plume_picture(state).subtitle.split(" · ")[:3] == [
        "45% above 28 m/s (23 of 51)",
        f"{float(here.any('time').mean()):.0%} at some time",
        f"{region.any(axis=1).mean():.0%} somewhere in the region now",
    ]
    scenarios = split_at_line(state)
    assert [len(group) for group in scenarios.groups] == [23, 28]
    assert scenarios.origin.endswith("+78 h · A is above 28 m/s at 51°N 0°")
    state.threshold = 99
    with pytest.raises(ValueError, match="No member is above 99 m/s"):
        split_at_line(state)
    table = pd.read_csv(io.BytesIO(plume_file(state)[1])).set_index(["member", "lead_hours"])
    assert table.loc[(0, 78), "value"] == pytest.approx(30.829, abs=1e-3)
