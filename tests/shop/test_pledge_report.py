"""The report that a shop publishes, against plain arithmetic."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from assortments import FACTS
from fairshelf._shop.approval.undo import undo
from fairshelf._shop.compliance.compliance import Compliance
from fairshelf._shop.compliance.frames import ABOVE_CEILING, COMPLIANCE
from fairshelf._shop.compliance.terms import Disclosures, Terms
from fairshelf._shop.report.public.page import write_pledge_page
from helpers import HOSTILE, ROOT
from weeks import GROCERIES, Weeks, keep, set_to

FIGURES = ["bill_pct", "cpi_pct", "from_cost_pct", "from_margin_pct"]
BASE_BILL = sum(price for price, _ in GROCERIES.values())


def test_the_report_can_be_made_from_the_first_approval(tmp_path):
    shop = Weeks(tmp_path, headroom=0.05, rules={"max_bill_rise": 0.01})
    shop.list()
    shop.approve()
    table, exceptions, page = shop.report()
    assert COMPLIANCE.faults(table) == ABOVE_CEILING.faults(exceptions) == []
    assert table[["period", "held", "exceptions", "source"]].to_numpy().tolist() == [["2024-03-11", True, 0, "book"]]
    assert table[FIGURES].to_numpy() == pytest.approx(0)
    for words in ("11 March 2024", "not backdated", "allows by 1%", "for it by 5%", "are unaudited", "have been none"):
        assert words in page


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2))])
def test_each_period_is_plain_arithmetic_whether_or_not_it_was_approved(tmp_path, seed):
    random = np.random.default_rng(seed)
    shop = Weeks(tmp_path, stores="AB")
    shop.units = dict(zip(GROCERIES, random.integers(10, 90, 4), strict=True))
    shop.rows = [row | {"units": shop.units[row["product"]]} for row in shop.rows]
    units = pd.Series(shop.units)
    base_price, base_cost = (pd.Series({name: each[part] for name, each in GROCERIES.items()}) for part in (0, 1))
    shop.cpi["2024-04":] = 102
    shop.cpi["2024-05":] = 101
    expected = []
    for week in range(9):
        if week % 4 == 0:
            shop.list()
            shop.approve()
            costs = pd.Series(shop.costs)
        shop.costs = {name: round(cost * random.uniform(0.97, 1.05), 2) for name, cost in shop.costs.items()}
        if week % 4:
            costs = pd.Series(shop.costs)
        r = shop.cpi[: f"{shop.week:%Y-%m}"].max() / 100
        prices = pd.Series({name: shop.prices["A", name] for name in GROCERIES})
        parts = [prices - base_price, base_price * (r - 1), costs - base_cost * r]
        parts.append(prices - costs - (base_price - base_cost) * r)
        expected.append([100 * (units @ part) / (units @ base_price) for part in parts])
        shop.trade()
    table, _, _ = shop.report()
    np.testing.assert_allclose(table.loc[table["store"] == "A", FIGURES], expected, atol=1e-6)
    assert table.loc[table["store"] == "B", "approved"].tolist() == [week % 4 == 0 for week in range(9)]


def test_a_rise_by_hand_breaks_the_pledge_in_its_third_week_and_no_deal_hides_it(tmp_path):
    shop = Weeks(tmp_path, stores="AB").begin()
    shop.prices["B", "Tea"] = 3.49
    shop.trade(2)
    table, _, page = shop.report()
    assert table["held"].all()
    assert "not broken, but the basket is above its limit now in store B" in page

    shop.trade(1, Butter=3.99, Tea=1.99).trade(1)
    shop.list()
    shop.approve()
    table, exceptions, page = shop.trade().report()
    stores = table.groupby("store")
    assert stores["held"].agg(list).to_dict() == {"A": [True] * 6, "B": [True, True, True, False, False, True]}
    assert stores.get_group("B")["bill_pct"].tolist() == pytest.approx([0, *[100 * 0.5 / BASE_BILL] * 4, 0])
    assert stores.get_group("B")["exceptions"].tolist() == [0, 1, 1, 1, 1, 0]
    assert exceptions.drop(columns=["name", "price_step"]).to_numpy().tolist() == [
        ["B", "Tea", "2024-03-18", "2024-04-08", 3.49]
    ]
    assert "We broke our pledge in store B." in page
    assert "It is within the limit now." in page


def test_weeks_that_have_left_the_export_go_by_the_book_and_no_secret_is_on_the_page(tmp_path):
    goods = {HOSTILE: (6.49, 4.567), "Rye": (3.99, 2.345), "Tea": (2.99, 1.234)}
    shop = Weeks(tmp_path, goods)
    shop.units = dict.fromkeys(goods, 7919)
    shop.begin().inflate(1.0123)
    shop.list()
    shop.approve(set_to(HOSTILE, 7.99, note="Our supplier is Acme"), keep("Rye"), keep("Tea"))
    shop.trade(8)
    whole, _, _ = shop.report()
    table, _, page = shop.report(first_week=14)
    pd.testing.assert_frame_equal(table.drop(columns="source"), whole.drop(columns="source"))
    assert table["source"].tolist() == ["book"] * 4 + ["sales"] * 5
    assert "No sales are at hand for 4 earlier weeks" in page
    assert "We broke our pledge." in page
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    ceilings = [f"{ceiling:.4f}"[:4] for ceiling in shop.made["price_list"]["ceiling"]]
    text = re.sub(r"<style>.*</style>|points=\S.*?\"", "", page, flags=re.DOTALL)
    secrets = ["Acme", "4.567", "4.57", "2.345", "1.92", "7919", "7,919", str(tmp_path), *ceilings]
    assert [secret for secret in secrets if secret in text] == []


def test_assumed_margins_give_no_split_and_a_backdated_or_corrected_base_is_told(tmp_path):
    shop = Weeks(tmp_path, weeks=20, margin=0.3, base_period={"end": "2024-02"})
    shop.costs = dict.fromkeys(shop.costs)
    shop.rows = [row | {"cost": None} for row in shop.rows]
    shop.cpi["2024-03":] = 101
    shop.list()
    shop.approve(keep("Tea", base_price=3.09, note="It was on offer"))
    table, _, page = shop.report()
    assert table[["from_cost_pct", "from_margin_pct"]].isna().all(axis=None)
    assert table["cpi_pct"].tolist() == pytest.approx([1])
    for words in ("margins are assumed", "It is backdated", "corrected the starting price or cost of 1 shelf price"):
        assert words in page
    assert "accounts for" not in page


def test_a_rise_just_before_the_pledge_shows_and_an_undone_approval_counts_while_it_stood(tmp_path):
    shop = Weeks(tmp_path, weeks=20)
    shop.prices = {key: round(price + 0.5, 2) for key, price in shop.prices.items()}
    shop.trade(4).begin()
    shop.list()
    shop.approve(set_to("Tea", 3.99))
    shop.trade().list()
    undo(shop.book, [], None, shop.made._pending.proposal)
    table, _, page = shop.report()
    assert table["exceptions"].tolist() == [0, 1]
    assert f"the basket was {100 * 2 / BASE_BILL:.1f}% above its usual cost in the year before" in page
    assert "We took back 1 approval" in page


def test_new_weights_are_chain_linked_and_an_ended_product_leaves_the_basket(tmp_path):
    shop = Weeks(tmp_path).begin()
    shop.costs["Tea"] += 0.5
    shop.units["Tea"] = 400
    del shop.prices["", "Jam"]
    shop.trade(25).begin().trade(25)
    shop.list()
    shop.approve()
    shop.costs["Tea"] += 0.3
    shop.trade().begin()
    table, _, page = shop.report()
    level = 1 + 0.5 / (BASE_BILL - 4.49)
    weights = shop.made["price_list"].set_index("product")["weight"]
    linked = level * (1 + 0.3 * weights["Tea"] / (weights @ pd.Series({"Butter": 6.49, "Rye": 3.99, "Tea": 3.49})))
    assert table["bill_pct"].tail(3).tolist() == pytest.approx([100 * (level - 1)] * 2 + [100 * (linked - 1)])
    assert table["from_margin_pct"].tail(3).tolist() == pytest.approx([0, 0, 0], abs=1e-9)
    assert "It was renewed on 10 March 2025" in page


def test_the_page_of_a_chain_with_many_exceptions_stays_small_and_says_what_it_leaves_out(tmp_path):
    stores = pd.DataFrame({"store": [f"Store {number}" for number in range(1000)]})
    table = stores.merge(pd.DataFrame({"period": ["2024-01-01", "2024-01-08"]}), how="cross").assign(
        **dict.fromkeys([*FIGURES, "over_cap_pct"], 1.0),
        **dict.fromkeys(["held", "above_cap", "approved"], True),
        source="sales",
        share=0.001,
    )
    products = [f"A product with a long name, number {number}" for number in range(5000)]
    periods = dict.fromkeys(["first_period", "last_period"], "2024-01-01")
    exceptions = pd.DataFrame({"store": "Store 1", "product": products, "name": None, "price": 2.0, "price_step": 0.01})
    told = Disclosures([Terms("2024-01-01", True, 0, 0)], None, 0, 0, 0, 0, [])
    checked = Compliance({COMPLIANCE.name: table, ABOVE_CEILING.name: exceptions.assign(**periods)}, told)
    write_pledge_page(checked, replace(FACTS, currency="¥"), tmp_path / "pledge.html")
    assert 150_000 < (tmp_path / "pledge.html").stat().st_size < 300_000
    page = (tmp_path / "pledge.html").read_text(encoding="utf-8")
    assert "5,000 of our shelf prices" in page
    assert f"no room for {5000 - page.count('A product with'):,} more rows" in page


def test_the_manual_has_the_tables_as_they_are_declared():
    manual = (ROOT / "docs" / "pledge-report.md").read_text(encoding="utf-8")
    for table in (COMPLIANCE, ABOVE_CEILING):
        section = f"### `{table.name}`\n\nA row is {table.row}.\n\n{table.markdown()}\n"
        assert section in manual, f"docs/pledge-report.md should have:\n{section}"
