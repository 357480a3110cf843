"""Today's price from an export's single lines, through the settings that `init` drafts."""

import numpy as np
import pandas as pd
import pytest

import receipts
from shops import CASES, cleaned, fitted, listed
from tills import drafted, lines_of, rules, today, totals

RECEIPT = "period,product,units,price,off,vat"
DETAILS = {"discount": "off", "tax": "vat"}


@pytest.mark.parametrize(
    ("case", "prices", "revenue"),
    [
        ("square-add-ons", [4], 190),
        ("square-discounts", [3.5], 151.2),
        ("square-tax-included", [4, 3.5, 6], 191.2),
        ("odd-last-line", [2.9, 3.49], 246.21),
    ],
)
def test_the_shelf_price_is_that_of_a_plain_line_and_revenue_stays_net(case, prices, revenue):
    file = CASES / f"{case}.csv"
    assert today(file, **drafted(file))["current_price"].tolist() == prices
    assert cleaned(file, **drafted(file))[1].tables["shelf_sales"]["revenue"].sum() == pytest.approx(revenue)


@pytest.mark.parametrize(
    ("layout", "tax_included", "seed"),
    [
        (receipts.as_square, True, 10),
        (receipts.as_loyverse, True, 11),
        (receipts.as_loyverse, False, 12),
        (receipts.as_x_series, True, 13),
    ],
)
def test_a_cafes_receipts_give_nineteen_prices_in_twenty(write, layout, tax_included, seed):
    lines, true = receipts.receipts(seed, tax_included=tax_included, add_ons=layout is not receipts.as_x_series)
    file = write(layout(lines))
    settings = drafted(file)
    found = today(file, **settings).set_index("product").loc[true.index]
    assert settings["tax"] == {"included": tax_included}
    assert np.isclose(found["current_price"], true).mean() >= 0.95
    rates = lines.groupby("item")["rate"].first()[true.index] * tax_included
    np.testing.assert_allclose(found["tax_rate"], rates, atol=0.0051)


@pytest.mark.parametrize(
    ("discounted", "included", "revenue"),
    [
        pytest.param("2,4.5,1,0", False, 24, id="after the line's discount"),
        pytest.param("2,5,1,0", False, 24, id="before it"),
        pytest.param("2,4,1,0", False, 23, id="after a unit's"),
        pytest.param("2,5,-1,0", True, 24, id="negative"),
    ],
)
def test_the_lines_show_how_a_discount_was_written(write, discounted, included, revenue):
    text = lines_of(f"2024-03-04,Bun,1,5,0,0 / 2024-03-05,Bun,2,5,,0 / 2024-03-06,Bun,{discounted}", RECEIPT)
    sales = cleaned(write(text), columns=DETAILS, period="day", tax={"included": included})[1].tables["shelf_sales"]
    assert (sales["shelf_price"].tolist(), sales["revenue"].sum()) == ([5, 5, 5], revenue)


@pytest.mark.parametrize(
    ("amount", "included", "shelf"), [(4.17, True, 5), (5, True, 5), (4.17, False, 4.17), (5.39, False, 4.49)]
)
def test_tax_is_added_or_taken_off_as_the_shelf_has_it(write, amount, included, shelf):
    tax = 0.9 if amount == 5.39 else 0.83
    file = write(lines_of(f"2024-03-04,Bun,1,{amount},0,{tax} / 2024-03-05,Bun,1,{amount},0,{tax}", RECEIPT))
    shop, account = cleaned(file, columns=DETAILS, tax={"included": included})
    assert set(shop.sales["shelf_price"]) == {shelf}
    assert shop.catalogue["tax_rate"].tolist() == [0.2 * included]
    assert account.facts.revenue_has_tax == (amount == 5)


def days_at(*prices, **columns):
    dates = pd.date_range("2024-03-04", periods=len(prices), freq="3D")
    return pd.DataFrame({"period": dates, "product": "Bun", "units": 1, "price": prices} | columns)


@pytest.mark.parametrize(
    ("prices", "price"),
    [
        pytest.param([3] * 20 + [3.25], 3.25, id="a small rise, seen once"),
        pytest.param([3] * 20 + [3.75], 3, id="a large one"),
        pytest.param([3] * 20 + [3.75] * 2, 3.75, id="seen twice"),
        pytest.param([3] * 9 + [3.25] + [3] * 9 + [3.25], 3, id="a price that came and went before"),
        pytest.param([3] * 20 + [5.5, 3], 3, id="the last line but one"),
        pytest.param([3] * 20 + [2.85], 2.85, id="a small cut"),
        pytest.param([3] * 20 + [0.3], 3, id="a misplaced point"),
    ],
)
def test_a_new_price_is_believed_by_its_size_and_by_how_often_it_was_seen(write, prices, price):
    assert today(write(days_at(*prices)))["current_price"].tolist() == [price]


@pytest.mark.parametrize("step", [1, -1])
def test_a_rise_within_the_last_day_counts_whichever_line_comes_first(write, step):
    rows = pd.concat([days_at(*[3] * 9), days_at(*[3.5] * 9)[-1:], days_at(*[3.5] * 9)[-1:]])[::step]
    assert today(write(rows), repeats="add")["current_price"].tolist() == [3.5]


def test_a_recent_cut_is_no_deal_where_deals_are_rung_up_as_discounts(write):
    file = write(days_at(*[4] * 20, *[3] * 3, off=0))
    assert today(file)["current_price"].tolist() == [4]
    assert today(file, columns={"discount": "off"})["current_price"].tolist() == [3]


def test_a_discount_that_most_shoppers_got_is_a_deal_to_the_demand_model(write):
    random = np.random.default_rng(0)
    on_deal = random.uniform(size=60) < 0.3
    units = random.poisson(np.where(on_deal, 300, 100))
    weeks = pd.date_range("2024-01-01", periods=60, freq="7D")
    rows = pd.DataFrame(
        {"period": weeks, "product": "Bun", "units": units, "price": 4 - on_deal, "off": units * on_deal}
    )
    assortment, _ = fitted(write(rows), columns={"discount": "off"})
    assert assortment["current_price"].tolist() == [4]
    assert assortment["units"].iloc[0] == pytest.approx(100, rel=0.1)


def test_a_key_that_takes_any_amount_gets_no_price():
    shop, account = cleaned(CASES / "open-key.csv", columns={"period": "date"})
    reasons = shop.catalogue.set_index("product")["unpriced"]
    assert "open price" in reasons["Misc"]
    assert pd.isna(reasons["Scone"])
    assert not account.facts.warnings


def test_produce_whose_price_moves_daily_is_no_open_key(write):
    prices = (4 * np.exp(np.random.default_rng(0).normal(0, 0.15, 60).cumsum())).round(2)
    assert cleaned(write(days_at(*prices, units=7.25)))[0].catalogue["unpriced"].isna().all()


def test_an_item_that_always_has_add_ons_gets_no_price_unless_a_file_gives_it(write):
    rows = pd.concat([days_at(*[4.5, 5] * 5, extras="Oat milk"), days_at(*[2] * 10, product="Tea", extras="")])
    file = write(rows)
    assert today(file, columns={"add_ons": "extras"})["unpriced"].str.contains("add-ons").tolist() == [True, False]
    products = write("product,price\nBun,4", "products.csv")
    given = listed(file, columns={"add_ons": "extras"}, products=products, margin=0.3).set_index("product").loc["Bun"]
    assert given[["current_price", "ceiling"]].tolist() == [4, 4]
    assert given["units_now"] == pytest.approx(7 / 3, rel=0.3)


@pytest.mark.parametrize("margins", [("30.7%", "39.8%"), ("30.7", "39.8"), ("0.307", "0.398")])
def test_a_margin_gives_the_cost(write, margins):
    text = (CASES / "margin-column.csv").read_text().replace("30.7%", margins[0]).replace("39.8%", margins[1])
    file = write(text)
    sales = cleaned(file, **drafted(file))[1].tables["shelf_sales"]
    assert set(zip(sales["product"], sales["cost"], strict=True)) == {("Butter", 4.5), ("Rye loaf", 2.4)}


def test_a_margin_is_of_the_price_before_tax(write):
    file = write(days_at(6, 6, margin="40%"))
    shop, _ = cleaned(file, columns={"margin": "margin"}, tax={"included": True, "rate": 0.2})
    assert set(shop.sales["cost"]) == {3}


def test_a_weight_takes_the_place_of_the_units_where_a_line_has_one(write):
    file = write(
        lines_of("2024-03-04,Brie,0.316,3.71 / 2024-03-04,Brie,0.8,9.4 / 2024-03-04,Bun,,2", "period,product,kg,paid")
    )
    _, account = cleaned(file, columns={"units": None, "weight": "kg", "revenue": "paid"})
    assert totals(account.tables["shelf_sales"]) == {"Brie": (1.12, 13.11), "Bun": (1, 2)}
    assert account.tables["shelf_sales"]["shelf_price"].tolist() == [11.75, 2]
    assert "odd price" not in rules(account).index
