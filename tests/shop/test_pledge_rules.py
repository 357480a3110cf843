"""Targets, ceilings and the bill under a price book, against plain arithmetic."""

import json

import numpy as np
import pandas as pd
import pytest

import fairshelf
import year
from fairshelf._shop.approval.undo import undo
from helpers import ROOT
from shops import CASES, tables_of
from weeks import GROCERIES, Weeks, changes, down_to_a_nine, keep

slow = pytest.mark.slow


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=slow) for seed in (1, 2))])
def test_targets_ceilings_and_caps_are_the_pledges_own_formulas(tmp_path, seed):
    random = np.random.default_rng(seed)
    names = [f"Food {number}" for number in range(12)]
    base = pd.Series(down_to_a_nine(random.uniform(2, 9, 12)), names)
    first_tax, tax = (pd.Series(random.choice([0, 0.05, 0.13], 12), names) for _ in range(2))
    base_cost = (base / (1 + first_tax) * random.uniform(0.5, 0.8, 12)).round(2)
    goods = {name: (base[name], base_cost[name]) for name in names}
    shop = Weeks(tmp_path, goods, weeks=0, headroom=0.04, tax={"included": True}, rules={"max_bill_rise": 0.01})
    shop.units = dict(zip(names, random.integers(5, 90, 12), strict=True))
    weights = 10 * pd.Series(shop.units)
    shop.trade(10).begin(products=first_tax.rename_axis("product").reset_index(name="tax_rate"))

    for factor in (1.03, 0.99):  # The index rises, and then dips.
        shop.trade(5).inflate(factor)
    cost = (base_cost * random.uniform(0.8, 1.3, 12)).round(2)
    shop.costs = cost.to_dict()
    shop.units = dict.fromkeys(names, 30)
    rows = shop.trade().list(products=tax.rename_axis("product").reset_index(name="tax_rate")).loc[names]

    net_base = base / (1 + first_tax)
    target = cost + (net_base - base_cost) * 1.03
    is_key = (weights * base).rank(ascending=False) <= 2
    ceiling = np.where(is_key, 1, 1.04) * np.maximum(net_base * 1.03, target)
    np.testing.assert_allclose(rows["target"], target * (1 + tax), rtol=1e-7)
    np.testing.assert_allclose(rows["ceiling"], ceiling * (1 + tax), rtol=1e-7)
    np.testing.assert_allclose(rows["price"], down_to_a_nine(target * (1 + tax)))
    (bill,) = shop.made["shelf_bills"].itertuples()
    assert (bill.bill, bill.cap) == pytest.approx((weights @ (rows["price"] / (1 + tax)), 1.01 * weights @ target))


def test_a_dip_in_the_index_cuts_no_price(tmp_path):
    assert changes(tables_of(CASES / "cpi-dips.csv")["price_list"])
    sales = pd.read_csv(CASES / "cpi-dips.csv")
    options = {"book": tmp_path / "book", "pass_on_costs": True}
    tables_of(sales[sales["period"] < "2025-09-20"], **options).approve()
    assert changes(tables_of(sales, **options)["price_list"]) == {}


@slow
def test_the_pledge_survives_a_rebased_and_revised_index_and_uses_no_later_month(tmp_path):
    shop = Weeks(tmp_path).begin().trade(4)
    shop.inflate(1.05)
    shop.cpi["2024-06":] *= 1.1
    target = shop.list()["target"]
    assert target["Tea"] == pytest.approx(1.5 + 1.49 * 1.05)
    shop.approve()
    shop.cpi[f"{shop.week:%Y-%m}"] *= 0.99
    shop.cpi /= 1.37
    pd.testing.assert_series_equal(shop.trade().list()["target"], target)

    shop.cpi *= np.linspace(1, 1.5, len(shop.cpi))
    with pytest.raises(fairshelf.InputError, match="another index"):
        shop.list()


@slow
def test_without_passing_on_costs_the_target_is_the_base_price_grown(tmp_path):
    shop = Weeks(tmp_path, pass_on_costs=False).begin().trade(4)
    shop.inflate(1.04)
    shop.costs["Tea"] = 2.2
    rows = shop.trade().list()
    assert rows.loc["Tea", ["target", "ceiling", "price"]].tolist() == pytest.approx([2.99 * 1.04, 2.99 * 1.04, 3.09])


@slow
def test_the_base_margin_is_the_years_median_for_produce_and_for_a_margin_that_is_unusually_thin(tmp_path):
    shop = Weeks(tmp_path, weeks=0)
    margins = np.random.default_rng(0).uniform(0.8, 1.6, 21).round(2)
    for week, margin in enumerate(margins):
        shop.costs["Tea"] = 1.5 + week / 50
        shop.prices["", "Tea"] = round(shop.costs["Tea"] + margin, 2)
        shop.trade()
    rows = shop.list(products=pd.DataFrame({"product": ["Butter", "Rye"], "cost": [5.6, 2.6]}))
    usual = shop.sales().query("product == 'Tea'")[["price", "cost"]].median()
    expected = {"Tea": 1.9 + usual["price"] - usual["cost"], "Butter": 5.6 + 1.99, "Rye": 3.99, "Jam": 4.49}
    assert rows["target"].to_dict() == pytest.approx(expected)
    assert "set afresh" in rows.loc["Tea", "reason"]


@slow
def test_an_assumed_cost_follows_the_target_and_a_real_one_leaves_the_target_where_it_was(tmp_path):
    shop = Weeks(tmp_path, {name: (price, None) for name, (price, _) in GROCERIES.items()}, margin=0.3).begin().trade(4)
    shop.inflate(1.05)
    tea = shop.list().loc["Tea"]
    assert tea[["target", "cost", "price"]].tolist() == pytest.approx([2.99 * 1.05, 0.7 * 2.99 * 1.05, 3.09])
    shop.approve()
    for cost, target in ((0.5, 2.99 * 1.05), (0.8, 2.99 * 1.05 + 0.3)):
        tea = shop.trade().list(products=pd.DataFrame({"product": ["Tea"], "cost": [cost]})).loc["Tea"]
        assert (tea["target"], tea["cost_source"]) == (pytest.approx(target), "products")
        shop.approve()
    assert shop.trade().list().loc["Tea", ["cost", "cost_source"]].tolist() == [0.8, "book"]


@slow
def test_a_cost_from_a_files_margin_does_not_follow_the_price(tmp_path):
    shop = Weeks(tmp_path, products=pd.DataFrame({"product": ["Tea"], "margin": [0.4]}))
    shop.list()
    shop.approve({"product": "Tea", "decision": "set", "price": 3.99})
    assert shop.trade().list().loc["Tea", ["cost", "ceiling"]].tolist() == pytest.approx([0.6 * 2.99, 2.99])


@slow
@pytest.mark.parametrize(("cost", "price"), [(4.5, 5.99), (0.5, 1.99)])
def test_a_cost_that_trebles_or_falls_to_a_third_moves_no_price_until_it_is_accepted(tmp_path, cost, price):
    shop = Weeks(tmp_path).begin()
    slip = pd.DataFrame({"product": ["Tea"], "cost": [cost]})
    for _ in range(2):
        tea = shop.trade().list(products=slip).loc["Tea"]
        assert tea[["price", "target", "attention_causes"]].tolist() == [2.99, 2.99, "cost in doubt"]
        assert "stays until you decide" in str(shop.approve())
    shop.trade().list(products=slip)
    shop.approve({"product": "Tea", "decision": "accept"}, accept_all=False)
    tea = shop.trade().list(products=slip).loc["Tea"]
    assert tea[["current_price", "price", "cost"]].tolist() == [price, price, cost]
    assert pd.isna(tea["attention"])


@slow
def test_a_mistyped_cost_that_became_the_base_is_put_right_with_no_change_of_price(tmp_path):
    shop = Weeks(tmp_path, {"Butter": (6.49, 0.45), "Tea": (2.99, 1.5)}).begin()
    mended = pd.DataFrame({"product": ["Butter"], "cost": [4.5]})
    shop.list(products=mended)
    approval = shop.approve({"product": "Butter", "decision": "accept", "base_cost": 4.5, "note": "It was mistyped"})
    assert approval.exceptions.empty
    butter = shop.trade().list(products=mended).loc["Butter"]
    assert butter[["current_price", "price", "target", "cost"]].tolist() == [6.49, 6.49, 6.49, 4.5]
    assert pd.isna(butter["attention"])


@slow
def test_a_new_product_joins_at_its_first_price_and_an_ended_one_leaves_the_bill(tmp_path):
    shop = Weeks(tmp_path).begin().trade(4)
    shop.inflate(1.1)
    del shop.prices["", "Jam"]
    shop.prices["", "Oats"], shop.costs["Oats"], shop.units["Oats"] = 1.99, 1.2, 40
    rows = shop.trade(6).list()
    assert rows.loc["Oats", ["target", "price"]].tolist() == [1.99, 1.99]
    assert rows["weight"].dropna().to_dict() == {"Butter": 400, "Rye": 400, "Tea": 400}
    assert shop.made["shelf_bills"]["cap"].item() == pytest.approx(400 * rows["target"].drop("Oats").sum())


@slow
def test_the_weights_are_chain_linked_after_a_year(tmp_path):
    shop = Weeks(tmp_path).begin()
    shop.list()
    shop.approve({"product": "Tea", "decision": "set", "price": 2.49})
    shop.units["Tea"] = 400
    assert shop.trade(50).list()["weight"].tolist() == [400] * 4
    before = shop.made["shelf_bills"].eval("bill_now / cap").item()
    assert shop.trade().list()["weight"]["Tea"] > 20_000
    assert shop.made["shelf_bills"].eval("bill_now / cap").item() == pytest.approx(before)


@slow
def test_a_family_has_one_price_under_its_lowest_ceiling_unless_a_lock_forbids_it(tmp_path):
    goods = {"Plain": (3.49, 2.0), "Spiced": (3.29, 2.0), "Smoked": (3.39, 2.0), "Tea": (2.99, 1.5)}
    families = pd.DataFrame({"product": ["Plain", "Spiced", "Smoked"], "family": "Crisps"})
    shop = Weeks(tmp_path, goods, products=families)
    assert changes(shop.list()) == {"Plain": 3.29, "Smoked": 3.29}
    assert changes(shop.list(rules={"locked": ["Plain"]})) == {"Smoked": 3.29}
    shop.begin().costs.update(Plain=2.5, Spiced=2.5, Smoked=2.5)
    assert changes(shop.trade().list()) == dict.fromkeys(["Plain", "Smoked", "Spiced"], 3.79)
    assert changes(shop.list(rules={"locked": ["Spiced"]})) == {}
    shop.list()
    assert "above its family's price" in str(shop.approve(keep("Plain")))


@slow
def test_a_family_that_is_really_a_category_is_not_given_one_price(tmp_path):
    shop = Weeks(tmp_path, products=pd.DataFrame({"product": list(GROCERIES), "Family": "Pantry"}))
    assert changes(shop.list()) == {}
    assert "not given one price: Pantry" in shop.warnings


@slow
def test_the_bill_ranks_above_the_target_and_the_least_margin(tmp_path):
    shop = Weeks(tmp_path)
    rows = shop.list(rules={"max_bill_rise": -0.15, "min_margin": 0.3, "locked": ["Tea"]})
    assert 0.83 < rows["price"].sum() / rows["target"].sum() <= 0.85
    assert rows.loc["Tea", "price"] == 2.99
    assert "min_margin" in rows.loc["Butter", "gave_way"]
    assert "bill" not in " ".join(rows["gave_way"].dropna())


@slow
def test_a_base_period_backdates_the_pledge(tmp_path):
    shop = Weeks(tmp_path, weeks=5)
    shop.prices["", "Tea"] = 3.49
    backdated = {"base_period": {"start": "2024-01", "end": "2024-01"}}
    assert changes(shop.trade(12).list(**backdated)) == {"Tea": 2.99}
    shop.approve(load=False)
    undo(shop.book, [], None, None)
    assert changes(shop.list(**backdated)) == {"Tea": 2.99}
    shop.approve()
    shop.trade().rows[:] = shop.rows[-24:]  # The base period has rolled out of the export.
    assert shop.list(**backdated)["ceiling"]["Tea"] == 2.99


@slow
def test_a_released_pledge_file_seeds_the_book_with_products_that_are_away_too(tmp_path):
    seed = json.loads((ROOT / "tests" / "stored" / "pledge-format-1.json").read_text())
    seed["prices"].append(seed["prices"][0] | {"product": "Plums", "base_price": 2.0, "base_cost": 1.0})
    (tmp_path / "pledge.json").write_text(json.dumps(seed))
    shop = Weeks(tmp_path, {"Oat loaf": (3.49, 1.0)})
    shop.cpi = pd.Series(seed["cpi"]) / 2
    shop.begin(pledge=tmp_path / "pledge.json")
    shop.prices["", "Plums"], shop.costs["Plums"], shop.units["Plums"] = 9.99, 1.5, 40
    growth = 188.1 / 180
    assert shop.trade(2).list()["target"].to_dict() == pytest.approx({"Oat loaf": 3 * growth, "Plums": 1.5 + growth})


def test_headroom_needs_a_book():
    with pytest.raises(fairshelf.InputError, match="need a price book"):
        tables_of(CASES / "cpi-dips.csv", headroom=0.05)


@slow
@pytest.mark.parametrize(("world", "traits"), [("town", {"categories": 4}), ("supermarket", {"products": 60})])
def test_weeks_of_lists_in_a_simulated_shop_keep_every_rule(tmp_path, world, traits):
    shop = year.shop_of(world, 11, stores=2, **traits)
    settings = {"book": tmp_path / "book", "pass_on_costs": True, "headroom": 0.05}
    lists = []

    def make_list(shop, sales):
        tables = year.approved_list(shop, sales, **settings)
        lists.append(tables["price_list"])
        if len(lists) == 1:
            profit = tables["shelf_totals"].set_index("measure").loc["profit"].filter(like="gain_over")
            gain, low, high = profit
            assert low < gain < high
            assert changes(year.approved_list(shop, sales, **settings)["price_list"]) == {}
        return tables

    score = list(year.score(shop, year.live(shop, make_list, weeks=6)).values())
    found, undone, above_ceiling, bill, below_cost, split = (score[place] for place in (3, 6, 7, 8, 9, 10))
    assert (found, undone, above_ceiling, below_cost, split) == (100, 0, 0, 0, 0)
    assert bill < 0.5

    rows = pd.concat(lists)
    assert rows.eval("price > target + 0.05").any()
    assert rows.eval("price >= 0.9 * target - 1e-9")[rows["gave_way"].isna()].all()
    assert rows.query("is_key_item").eval("price <= target + 1e-6 or price <= index_ceiling + 1e-6").all()
    if world == "town":
        sizes = rows.merge(shop.catalogue()[["product", "line", "size"]]).eval("per_gram = price / size")
        per_gram = sizes.pivot_table("per_gram", ["period", "store", "line"], "size")
        was_no_dearer = (per_gram[800] <= per_gram[400]).groupby(["store", "line"]).shift(fill_value=False)
        is_packaged = ~per_gram.index.get_level_values("line").str.startswith("Fresh")
        assert (per_gram[800] <= per_gram[400] + 1e-9)[was_no_dearer & is_packaged].all()
