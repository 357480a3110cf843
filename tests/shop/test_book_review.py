"""The review of a price book's approvals, from the book and a newer export alone."""

import shutil

import numpy as np
import pandas as pd
import pytest

from fairshelf._errors import InputError
from fairshelf._shop.approval.undo import undo
from helpers import snakemake
from weekly_shop import ELASTICITY, SERIES, WeeklyShop

pytestmark = pytest.mark.xdist_group("book review")
TRIAL = {"trial": {"seed": 0}, "headroom": 0.05}
FIGURES = ["promised_pct", "found_pct", "low_pct", "high_pct", "found_without_deals_pct"]


def set_prices(prices):
    return pd.DataFrame({"product": list(prices), "decision": "set", "price": list(prices.values())})


@pytest.fixture(scope="module")
def on_trial(tmp_path_factory):
    """Three weeks of a trial, in which half of the costs rise by 15% each week. Returns the shop and its lists."""
    shop = WeeklyShop(tmp_path_factory.mktemp("trial"), stores="ABCD", **TRIAL)
    lists = []
    for week in range(3):
        shop.rows.loc[::2, "cost"] = (shop.rows["cost"] * (1.15 if week else 1)).round(2)
        lists.append(shop.week()["price_list"])
    return shop, lists


def true_gain(shop, lists):
    """In the list's arm, over all weeks, in percent."""
    rows = pd.concat(lists).query("arm == 'list'").merge(shop.rows[[*SERIES, "level"]])

    def profit(price):
        return (rows["level"] * price**ELASTICITY * (price - rows["cost"])).sum()

    return 100 * (profit(rows["price"]) / profit(rows["control_price"]) - 1)


def test_a_whole_trial_is_judged_though_prices_and_costs_moved_each_week(on_trial):
    shop, lists = on_trial
    effects, prices = shop.review()
    profit = effects.loc["profit"]
    assert (profit["start"], profit["periods"], profit["approvals"]) == (lists[0]["period"][0], 3, 3)
    assert (profit["last_approval"], profit["control"]) == (lists[-1]["period"][0], "the plain rule")
    assert (shop.folder / "book" / profit["last_entry"]).is_file()
    assert profit["low_pct"] < true_gain(shop, lists) < profit["high_pct"] < profit["low_pct"] + 2
    assert profit["promised_pct"] == pytest.approx(true_gain(shop, lists), rel=0.3)
    # There were no deals, so no week may be left out for having had a lower price than the last.
    assert effects["found_without_deals_pct"].tolist() == pytest.approx(effects["found_pct"].tolist())
    assert set(prices["status"]) == {"on the shelf"}
    assert prices["listed_price"].tolist() == lists[-1]["price"].tolist()


@pytest.mark.slow
def test_an_export_with_no_costs_takes_the_books_of_each_week(on_trial):
    shop, _ = on_trial
    costless, _ = shop.review(shop.sales.drop(columns="cost"), objective="revenue")
    pd.testing.assert_frame_equal(costless[FIGURES], shop.review()[0][FIGURES])


def test_a_shelf_is_judged_only_by_its_sales_since_its_last_change(on_trial):
    shop, lists = on_trial
    product = lists[-1].eval("price > current_price").groupby(lists[-1]["product"]).all().idxmax()
    last = shop.weeks[-1].set_index(SERIES)
    last = last.drop(index=("A", product))
    last.loc[("B", product), "price"] = shop.weeks[-2].set_index(SERIES).loc[("B", product), "price"]
    last.loc[("C", product), "price"] = 9.99
    _, prices = shop.review(pd.concat([*shop.weeks[:-1], last.reset_index()]))
    found = prices[prices["product"] == product]
    assert found["status"].tolist() == ["not sold", "old price", "another price", "on the shelf"]
    assert found["above_ceiling"].tolist() == [False, False, True, False]


@pytest.mark.slow
def test_an_approval_with_no_sales_yet_is_left_out_and_one_list_is_judged_as_its_copy_is(on_trial, tmp_path):
    shop, lists = on_trial
    lists[0].to_parquet(tmp_path / "list.parquet")
    sales = pd.concat(shop.weeks[:-2])
    from_book, _ = shop.review(sales)
    from_copy, prices = shop.review(sales, tmp_path / "list.parquet")
    assert (from_book["approvals"].iloc[0], from_copy["approvals"].iloc[0]) == (1, 0)
    pd.testing.assert_frame_equal(from_book[[*FIGURES, "control"]], from_copy[[*FIGURES, "control"]])
    # The copy's prices use their headroom.
    assert (prices["shelf_price"] > lists[0]["target"]).any()
    assert prices["ceiling_now"].tolist() == pytest.approx(lists[0]["ceiling"].tolist())


def test_an_empty_book_an_early_export_and_another_shops_are_refused(on_trial, tmp_path):
    shop, _ = on_trial
    with pytest.raises(InputError, match="empty: the price book has no approval to review"):
        shop.review(book=str(tmp_path / "empty"))
    with pytest.raises(InputError, match="book: the book's first approval is for 2024-07-29, and the export ends"):
        shop.review(pd.concat(shop.weeks[:30]))
    with pytest.raises(InputError, match="book: the export has only 0 of its 48 prices.*`shelf.book`"):
        shop.review(shop.sales.assign(product=lambda rows: "other " + rows["product"]))


@pytest.mark.slow
def test_todays_ceilings_are_the_books_with_its_highest_index_headroom_and_key_items(tmp_path):
    shop = WeeklyShop(tmp_path, headroom=0.05, rules={"key_items": ["item 03"]})
    first = shop.week()["price_list"]
    shop.index["2024-08"] = 104
    shop.index["2024-09":] = 101
    shop.rows.loc[shop.of("item 01"), "cost"] += 0.5
    shop.rows.loc[shop.of("item 02"), "cost"] *= 12  # A case's cost is not believed.
    for _ in range(5):
        shop.trade()
    _, prices = shop.review(headroom=0.2)
    cost = first["cost"] + 0.5 * (first["product"] == "item 01")
    own = np.maximum(1.04 * first["current_price"], cost + 1.04 * (first["current_price"] - first["cost"]))
    assert prices["ceiling_now"].tolist() == pytest.approx(own * np.where(first["product"] == "item 03", 1, 1.05))
    assert prices["ceiling_now"].tolist() == pytest.approx(shop.listed()["price_list"]["ceiling"].tolist())


@pytest.mark.slow
def test_with_no_trial_the_last_approval_that_stands_is_judged_at_the_owners_prices(tmp_path):
    shop = WeeklyShop(tmp_path, rules={"max_changes": 0})
    shop.week()
    effects, _ = shop.review()
    assert effects.loc["profit", "verdict"] == "it changed no price"

    before = shop.rows.copy()
    cuts = (before.groupby("product")["price"].first()[:7] - 0.3).round(2)
    shop.approve(set_prices(cuts[:4].to_dict()))
    shop.approve(set_prices(cuts[4:].to_dict()))
    shop.trade(deal_on="item 00")
    effects, prices = shop.review()
    assert (effects.loc["profit", "method"], effects.loc["profit", "approvals"]) == ("model", 2)
    assert prices["listed_price"].tolist() == shop.rows["price"].tolist()
    assert prices["old_price"].tolist() == before["price"].tolist()
    assert set(prices.loc[prices["product"] == "item 00", "status"]) == {"only cheaper"}
    sold, at_old_prices = ((rows["level"] * rows["price"] ** ELASTICITY).sum() for rows in (shop.rows, before))
    true = 100 * (sold / at_old_prices - 1)
    units = effects.loc["units"]
    assert units["low_pct"] < true < units["high_pct"]
    assert [units["promised_pct"], units["found_pct"]] == pytest.approx([true, true], rel=0.3)

    shop.week(set_prices({"item 11": 7.99}))
    assert shop.review()[0]["low_pct"].isna().all()  # One product has no scatter.
    undo(tmp_path / "book", [], None, None)
    effects, _ = shop.review()
    assert (effects.loc["profit", "periods"], effects.loc["profit", "approvals"]) == (2, 2)


@pytest.mark.slow
def test_assumed_costs_and_a_product_that_joins_late_are_reviewed(tmp_path):
    shop = WeeklyShop(tmp_path, stores="ABCD", margin=0.4, products=None, **TRIAL)
    shop.weeks = [week.drop(columns="cost") for week in shop.weeks]
    shop.rows = shop.rows.drop(columns="cost")
    first = shop.week()
    alone, _ = shop.review()
    assert alone.loc["profit", "assumed_costs"] == 48
    assert alone.loc["profit", "promised_pct"] == pytest.approx(first["shelf_trial"]["promised_pct"][0])

    shop.rows = pd.concat([shop.rows, shop.rows[shop.of("item 04")].assign(product="item 99")], ignore_index=True)
    shop.trade()
    shop.week()
    effects, prices = shop.review()
    assert effects[FIGURES].notna().all(axis=None)
    assert prices.loc[prices["product"] == "item 99", "status"].tolist() == ["on the shelf"] * 4


@pytest.mark.slow
def test_the_command_needs_only_the_book_and_finds_products_that_were_renamed(on_trial, tmp_path):
    shop, _ = on_trial
    expected, _ = shop.review()
    shutil.copytree(shop.folder / "book", tmp_path / "book")
    renamed = shop.sales.assign(product=lambda rows: rows["product"].str.upper().str.replace(" ", "-"))
    shelf = shop.exported(renamed) | {"book": "book"}
    snakemake(tmp_path, "price_review", config={"shelf": shelf})
    found = pd.read_parquet(tmp_path / "results" / "tables" / "shelf_review.parquet").set_index("measure")
    pd.testing.assert_frame_equal(found[FIGURES], expected[FIGURES])
    page = (tmp_path / "results" / "price_review.html").read_text(encoding="utf-8")
    assert "whole trial: 3 approvals, up to the one for 2024-08-12 (entry 0003 of the price book)" in page
    assert "follows the plain rule" in page
    assert "ITEM-00" in page

    refused = snakemake(tmp_path, "price_review", config={"shelf": shelf | {"book": "new"}}, ok=False)
    assert "new: the price book has no approval to review" in refused.output
