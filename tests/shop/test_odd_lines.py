"""A mistyped price, quantity or date is named, and decides nothing."""

import numpy as np
import pandas as pd
import pytest

from shops import CASES, cleaned
from tills import rules, today


def weeks(seed, products=3, count=30):
    random = np.random.default_rng(seed)
    dates = pd.date_range("2025-01-06", periods=count, freq="7D")
    rows = pd.MultiIndex.from_product([dates, range(products)], names=["period", "number"]).to_frame(index=False)
    number = rows.pop("number")
    return rows.assign(product="P" + number.astype(str), units=random.poisson(30, len(rows)), price=2.49 + number)


def test_a_mistyped_price_is_named_and_no_total_is_built_on_it():
    _, account = cleaned(CASES / "mistyped-price.csv")
    assert "Butter at 64.90, where 6.49 is usual" in account.facts.warnings[0]
    assert "mistyped-price.csv, line 32" in account.facts.warnings[0]
    assert set(account.tables["shelf_sales"]["price"]) == {6.49, 3.99}
    assert today(CASES / "mistyped-price.csv")["current_price"].tolist() == [6.49, 3.99]


@pytest.mark.parametrize(
    ("row", "factor"), [(40, 0.1), (40, 1.6), (40, 100), (82, 1.6), (82, 10), (88, 0.01), (88, 0.3), (88, 1.6)]
)
def test_a_price_with_a_slip_anywhere_leaves_todays_as_it_was(write, row, factor):
    rows = weeks(row)
    rows.loc[row, "price"] *= factor
    file = write(rows.round({"price": 2}))
    assert f"line {row + 2})" in "".join(cleaned(file)[1].facts.warnings)
    found = today(file)
    assert found["current_price"].tolist() == found["base_price"].tolist() == found["highest_seen"].tolist()
    assert found["current_price"].tolist() == pytest.approx([2.49, 3.49, 4.49])


@pytest.mark.parametrize("confirmation", ["next week", "cost", "another store"])
def test_a_steep_rise_is_believed_once_anything_confirms_it(write, confirmation):
    rows = weeks(0, products=1).assign(cost=1.5, store="A")
    rows.loc[28 if confirmation == "next week" else 29 :, "price"] = 3.99
    if confirmation == "cost":
        rows.loc[29, "cost"] = 2.7
    if confirmation == "another store":
        rows = pd.concat([rows, rows.assign(store="B")])
    assert set(today(write(rows))["current_price"]) == {3.99}


@pytest.mark.parametrize(("units", "rule", "kept"), [(320, "odd units", True), (50123456, "mistyped units", False)])
def test_odd_units_are_named_and_do_not_weigh_in_the_bill(write, units, rule, kept):
    rows = weeks(1)
    usual = today(write(rows, "usual"))
    rows.loc[87, "units"] = units
    _, account = cleaned(write(rows))
    assert rules(account).loc[rule, "lines"] == "89"
    assert (account.tables["shelf_sales"]["units"].max() == units) == kept
    np.testing.assert_allclose(today(write(rows))["year_units"], usual["year_units"], rtol=0.02)


def test_a_deal_may_sell_many_times_the_usual(write):
    rows = weeks(1)
    rows.loc[45, ["units", "price"]] = 400, 1.49
    assert not cleaned(write(rows))[1].facts.warnings


def test_a_mistyped_year_does_not_become_the_lists_date():
    _, account = cleaned(CASES / "mistyped-date.csv")
    assert account.facts.priced_period == "2025-12-22"
    assert "Butter on 2026-10-13" in account.facts.warnings[0]
    assert rules(account).loc["stray date", "lines"] == "14"


@pytest.mark.parametrize(
    ("products", "date"), [(3, "2025-08-11"), (3, "2024-02-05"), (30, "2025-08-04"), (1, "2026-03-02")]
)
def test_a_stray_date_at_either_end_is_left_out(write, products, date):
    rows = weeks(2, products)
    rows.loc[10, "period"] = pd.Timestamp(date)
    shop, account = cleaned(write(rows))
    assert (len(shop.calendar), account.facts.last_period) == (31, "2025-07-28")
    assert rules(account).loc["stray date", "lines"] == "12"


def test_a_date_a_few_days_ahead_is_told_by_its_place_in_the_file(write):
    rows = weeks(3).assign(period=pd.date_range("2025-01-06", periods=30).repeat(3))
    late = rows[:1].assign(period=pd.Timestamp("2025-02-07"))
    assert cleaned(write(pd.concat([rows[:40], late, rows[40:]])))[1].facts.last_period == "2025-02-04"
    assert cleaned(write(pd.concat([rows, late])))[1].facts.last_period == "2025-02-07"


def test_a_shop_may_open_again_after_a_break(write):
    rows = weeks(4)
    _, account = cleaned(write(rows.drop(range(60, 87))))
    assert account.facts.last_period == "2025-07-28"


def test_sales_after_the_cpis_last_month_are_priced_on_its_last_figure(write):
    cpi = write("period,cpi\n2024-10,100\n2024-11,101\n2024-12,102\n", "cpi.csv")
    _, account = cleaned(write(weeks(5, count=3)), cpi=cpi)
    assert account.facts.cpi_now == 102


def test_units_that_are_mistyped_beside_a_right_total_are_no_deal(write):
    rows = weeks(6).eval("total = units * price")
    rows.loc[45, "units"] *= 10
    _, account = cleaned(write(rows.drop(columns="price")), columns={"revenue": "total"})
    assert rules(account).loc["odd units", "lines"] == "47"
