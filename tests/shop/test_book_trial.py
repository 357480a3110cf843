"""A trial under a price book, over several weekly rounds."""

import numpy as np
import pandas as pd
import pytest

from fairshelf._settings.shelf_pricing import Trial
from fairshelf._shop.pricing.trial import Draw
from weekly_shop import SERIES, WeeklyShop


def shelves(**columns):
    """Two stores with six categories of two products, none of which has been drawn."""
    rows = pd.DataFrame({"store": np.repeat(["A", "B"], 12), "product": [f"p{n:02d}" for n in range(12)] * 2})
    rows["category"] = [f"c{n // 2}" for n in range(12)] * 2
    empty = pd.Series(index=rows.index, dtype="str")
    rows = rows.assign(year_units=100.0, current_price=2.0, family=empty, drawn_arm=empty).assign(**columns)
    return rows.assign(family_group=rows.groupby(["store", rows["family"].fillna(rows["product"])]).ngroup())


def arms_as_drawn(rows, trial):
    return Draw([rows], trial).arms(rows)


def arms(made):
    return made["price_list"].set_index(SERIES)["arm"]


@pytest.mark.parametrize("seed", range(6))
def test_a_family_that_spans_two_categories_is_in_one_arm_and_splits_neither(seed):
    rows = shelves(family=lambda rows: rows["product"].map({"p01": "jams", "p02": "jams"}))
    arm = arms_as_drawn(rows, Trial(seed=seed))
    is_joined = rows["category"].isin(["c0", "c1"])
    assert (arm[is_joined].groupby(rows["store"]).nunique() == 1).all()
    assert set(arm) == {"list", "control"}


def test_with_no_categories_a_family_is_drawn_whole():
    rows = shelves(family=lambda rows: rows["category"], category=None)
    arm = arms_as_drawn(rows, Trial())
    assert (arm.groupby([rows["store"], rows["family"]]).nunique() == 1).all()
    assert (arm.groupby(rows["store"]).nunique() == 2).all()


def test_a_product_that_moved_to_another_category_keeps_its_arm_and_does_not_decide_a_new_ones():
    rows = shelves(category=(["c0"] * 4 + ["c1"] * 8) * 2)
    rows["drawn_arm"] = ["list", "control", "control", None, *["list"] * 8] * 2
    assert arms_as_drawn(rows, Trial())[:4].tolist() == ["list", "control", "control", "control"]


@pytest.mark.slow
def test_arms_stay_as_drawn_until_the_trial_is_taken_out(tmp_path):
    shop = WeeklyShop(tmp_path, stores="ABCD", headroom=0.05)
    lists = [shop.week(trial={"seed": 0})]
    drawn = arms(lists[0])

    # The sales, the products, the costs and the settings of the draw all change.
    shop.rows.loc[shop.rows["category"] == "aisle 0", "level"] *= 5
    new = shop.rows[shop.of("item 04")].assign(product="item 99")
    shop.rows = pd.concat([shop.rows[~shop.of("item 11")], new], ignore_index=True)
    shop.trade()
    for seed, factor in [(1, 1.2), (2, 0.7)]:
        shop.rows.loc[shop.rows["product"].isin(["item 01", "item 07"]), "cost"] *= factor
        before = lists[-1]["price_list"].set_index(SERIES)
        lists.append(shop.week(trial={"seed": seed, "control_share": 0.3}))
        rows = lists[-1]["price_list"].set_index(SERIES)
        kept = rows.index.intersection(drawn.index)
        assert len(kept) >= 44
        assert (rows["arm"][kept] == drawn[kept]).all()
        assert rows["arm"].xs("item 99", level="product").equals(drawn.xs("item 04", level="product"))

        control = rows[rows["arm"] == "control"]
        assert (control["target"] - control["price"]).between(-1e-6, 0.1).all()
        moved = control.query("product in ['item 01', 'item 07']").index
        by_cost = (rows["cost"] - before["cost"])[moved]
        assert (rows["price"] - before["price"])[moved].tolist() == pytest.approx(by_cost.tolist(), abs=0.1)

    # The CPI is flat, so each cap is the weights times the first margins plus today's costs.
    weights = pd.concat(shop.weeks[:30]).groupby(SERIES)["units"].sum()
    first = lists[0]["price_list"].set_index(SERIES)
    for made in lists:
        rows = made["price_list"].set_index(SERIES)
        above_target = rows["price"] - rows["cost"] - (first["current_price"] - first["cost"])
        assert ((weights * above_target).groupby("store").sum() <= 1e-6).all()
        assert (rows["price"] <= rows["ceiling"]).all()
    assert (shop.rows.groupby("product")["price"].nunique() > 1).sum() > 3

    # A list that is only looked at ends nothing.
    assert "arm" not in shop.listed()["price_list"]
    assert (arms(shop.listed(trial={"seed": 5}))[kept] == drawn[kept]).all()

    ended = shop.week()
    assert ended["shelf_zones"]["zone"].nunique() == 1
    assert (shop.rows.groupby("product")["price"].nunique() == 1).all()
    again = arms(shop.week(trial={"seed": 5}))
    kept = again.index.intersection(drawn.index)
    assert (again[kept] != drawn[kept]).any()
    assert arms(shop.listed(trial={"seed": 0})).equals(again)


@pytest.mark.slow
def test_a_till_with_one_price_for_all_stores_is_drawn_by_category(tmp_path):
    shop = WeeklyShop(tmp_path, categories=6, each=2, headroom=0.05)
    found = []
    for seed in (0, 1):
        items = shop.rows[["product", "price", "cost"]].drop_duplicates("product")
        items.to_csv(tmp_path / "items.csv", index=False)
        made = shop.week(trial={"seed": seed}, items=str(tmp_path / "items.csv"))
        rows = made["price_list"]
        assert (rows.groupby("category")["arm"].nunique() == 1).all()
        assert (rows.groupby("product")["price"].nunique() == 1).all()
        assert made["shelf_trial"]["drawn"].iloc[0] == "category"
        found.append(arms(made))
    assert set(found[0]) == {"list", "control"}
    assert found[0].equals(found[1])
