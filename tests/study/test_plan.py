"""Data that cannot meet the settings are refused with one clear message, or skipped and listed."""

import pandas as pd
import pytest

from fairshelf._errors import InputError
from helpers import APPLES, EGGS, MILK, bundled, planned


def edited_prices(folder, edit):
    prices = bundled("prices")
    edit(prices, prices["product"] == EGGS, (prices["product"] == EGGS) & (prices["period"] == "2019-05")).to_csv(
        folder / "prices.csv", index=False
    )
    return {"prices": [str(folder / "prices.csv")]}


FAULTS = {
    "gap": (lambda p, _, one: p[~one], "prices.csv: the price of Eggs, 1 dozen in Canada is missing for 2019-05"),
    "zero": (lambda p, _, one: p.assign(price=p["price"].mask(one, 0)), "prices.csv, line 142: .* is 0 in 2019-05"),
    "negative": (lambda p, _, one: p.assign(price=p["price"].mask(one, -1)), "line 142: .* zero or negative"),
    "constant": (lambda p, eggs, _: p.assign(price=p["price"].mask(eggs, 3)), "Eggs, 1 dozen in Canada never changes"),
    "short": (lambda p, eggs, _: p[~eggs | (p["period"] > "2018")], "runs from 2018-01 to 2026-04"),
    "doubled": (lambda p, _, one: pd.concat([p, p[one].assign(price=9)]), "line 142: 2019-05 is doubled"),
    "collinear": (
        lambda p, eggs, _: p.assign(price=p["price"].mask(eggs, (1.1 * p["price"].shift(112)).round(2))),
        "Eggs, 1 dozen is collinear .* chiefly Apples",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_named_series_with_a_fault_is_an_error(tmp_path, fault):
    edit, message = FAULTS[fault]
    with pytest.raises(InputError, match=message):
        planned(data=edited_prices(tmp_path, edit))


@pytest.mark.parametrize(
    ("fault", "cause"), [("gap", "gap"), ("zero", "not positive"), ("constant", "constant"), ("short", "too short")]
)
def test_under_all_it_is_skipped_and_listed(tmp_path, fault, cause):
    _, plan = planned(data=edited_prices(tmp_path, FAULTS[fault][0]), products="all")
    assert set(zip(plan.skipped["product"], plan.skipped["cause"], strict=True)) == {(EGGS, cause)}
    assert plan.skipped["basket"].fillna("").tolist() == ["", "Chicken and eggs"]
    assert len(plan.items["single"]) == 4


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"products": ["Egs, 1 dozen"]}, "no product 'Egs, 1 dozen' .* Did you mean 'Eggs, 1 dozen'"),
        ({"products": ["milk"]}, "Did you mean 'Milk, 2 litres'"),
        ({"products": [MILK, "Lait, 2 litres"]}, "listed twice"),
        ({"regions": ["Ontario"]}, "no region 'Ontario' .* It has: Canada"),
        ({"window": {"end": "2027-01"}}, "runs from 2017-01 to 2026-04, but `window` .* 2017-01 to 2027-01"),
        ({"window": {"start": "2015-01"}}, "runs from 2017-01"),
        ({"ceiling": {"base_month": "2016-06"}}, "base month need 2016-06"),
        ({"window": {"train_end": "2017-10"}}, "too few training months: 10"),
        ({"window": {"train_end": "2019-12"}}, "fewer than 5 for each. Use baskets of at most 3 products"),
        ({"window": {"train_end": "2026-04", "end": "latest"}}, "no month to price"),
        ({"model": {"price_lags": {"Eggs": 1}}}, "model.price_lags: .* Did you mean 'Eggs, 1 dozen'"),
        ({"model": {"fixed": [{"name": "x", "start": "2024-01", "end": "2024-02"}]}}, "covers no training month"),
        ({"model": {"price_lags": 12}}, "at least 2 rows for each"),
        ({"baskets": [{"name": "b", "products": [APPLES, "Tofu"]}]}, "baskets, 'b': there is no product 'Tofu'"),
    ],
)
def test_settings_that_the_data_cannot_meet_are_refused(config, message):
    with pytest.raises(InputError, match=message):
        planned(**config)


def test_latest_follows_the_data():
    assert planned(window={"end": "latest"})[1].window.end == "2026-04"
    assert planned(window={"end": "latest"}, data={"sales": ["data/sales-release-2024.csv"]})[1].window.end == "2024-03"
