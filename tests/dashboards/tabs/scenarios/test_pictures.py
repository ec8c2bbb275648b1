import numpy as np
import pytest

from benchmarks.contour_fields import unstructured
from dashboards import colours
from dashboards.tabs.scenarios.cards import cards_picture
from dashboards.tabs.scenarios.map import scenario_map
from dashboards.tabs.scenarios.plume import plume_picture
from dashboards.tabs.scenarios.stability import stability_picture
from dashboards.tabs.scenarios.stamps import stamps_picture


def test_cards_give_shares_and_what_each_scenario_means_at_the_place(open_tab, forecast):
    tab = open_tab(forecast)
    tab.state.param.update(place=(-10.2, 52.3), plume_variable="b")
    picture = cards_picture(tab.state)
    content = picture.content
    assert picture.caption.verdict.headline == "2 distinct scenarios"
    assert [card["share"] for card in content["cards"]] == ["67%", "33%"]
    there = forecast["b"].sel(latitude=52, longitude=-10)[:8, 1] - 273.15
    assert content["cards"][0]["here"][:2] == ["52°N 10°W", f"{there.mean():.1f} °C"]


def test_plume_has_each_members_values_in_its_scenarios_colour(open_tab, forecast):
    tab = open_tab(forecast)
    tab.state.place = (-10, 52)
    lines = plume_picture(tab.state).layers[0]
    np.testing.assert_allclose(
        np.array(lines.paths)[..., 1], forecast["a"].sel(latitude=52, longitude=-10)
    )
    assert lines.colour == [colours.category(0)] * 8 + [colours.category(1)] * 4

    tab.state.place = (100, 0)
    with pytest.raises(ValueError, match="outside the data"):
        plume_picture(tab.state)


def test_flow_gives_the_share_that_stays_together_from_one_time_to_the_next(open_tab, forecast):
    shares = stability_picture(open_tab(forecast).state).layers[-1]
    assert shares.text == ["100%", f"{7 / 12:.0%}"]


def test_stamps_are_sorted_by_scenario(open_tab, forecast):
    tab = open_tab(forecast, variable="b")
    tab.state.show = "stamps"
    stamps = stamps_picture(tab.state).content["stamps"]
    assert [int(stamp["member"]) for stamp in stamps] == [*range(3, 12), 0, 1, 2]
    assert stamps[0]["image"] != stamps[-1]["image"]


def test_unstructured_ensemble_is_called_so_here_and_in_other_tabs(open_tab):
    tab = open_tab(unstructured(0).to_dataset(name="value"))
    assert cards_picture(tab.state).caption.verdict.headline == "No distinct scenarios"
    assert "no distinct scenarios" in tab.shared.scenarios.origin


def spoiled(forecast, how):
    forecast = forecast[["a"]].copy(deep=True)
    values = forecast["a"].values
    match how:
        case "no contour":
            values[4] -= 100
        case "masked land":
            values[..., 5:15, :8] = np.nan
        case "missing":
            values[3, 1] = values[:, 0] = np.nan
        case "identical":
            values[:] = values[0]
        case "flat":
            values[:] = 0
        case "two":
            return forecast.isel(member=[0, 11])
        case "plane":
            return forecast.rename(latitude="y", longitude="x").drop_vars(["x", "y"]).isel(time=0)
    return forecast


@pytest.mark.parametrize(
    "how", ["no contour", "masked land", "missing", "identical", "flat", "two", "plane"]
)
@pytest.mark.slow
def test_awkward_ensembles_fill_every_card_without_nan(open_tab, forecast, how):
    state = open_tab(spoiled(forecast, how)).state
    pictures = [draw(state) for draw in (scenario_map, plume_picture, stability_picture)]
    state.param.update(show="stamps", stability="region")
    pictures += [draw(state) for draw in (stamps_picture, stability_picture, cards_picture)]
    cards = pictures[-1].content["cards"]
    words = [picture.caption for picture in pictures if picture]
    words += [(card["here"], card["share"], card["line"]) for card in cards]
    assert cards
    assert "nan" not in str(words).lower()


def test_one_member_is_drawn_and_the_cards_say_that_more_are_needed(open_tab, forecast):
    state = open_tab(forecast.isel(member=[0])).state
    assert [len(layer.paths) for layer in plume_picture(state).layers[:1]] == [1]
    assert scenario_map(state).layers[1].members == ["0"]
    with pytest.raises(ValueError, match="at least 2"):
        cards_picture(state)
