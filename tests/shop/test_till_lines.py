"""A till's export, as the till wrote it, to a table of sales."""

import pandas as pd
import pytest

from fairshelf._errors import InputError
from fairshelf._settings.shelf import Shelf
from helpers import sample
from shops import CASES, cleaned, listed
from tills import HEAD, lines_of, rules, sales_of, till, totals, zipped


def test_lines_that_differ_in_time_and_ticket_are_no_repeats():
    assert sales_of(CASES / "till-lines.csv")["units"].tolist() == [3, 2]


def test_a_blank_product_is_left_out_and_noted():
    _, account = cleaned(CASES / "blank-product.csv")
    assert totals(account.tables["shelf_sales"]) == {"Oat loaf": (46, 160.54)}
    assert rules(account).loc["no product", "lines"] == "6"


def test_each_line_may_be_one_unit():
    assert totals(sales_of(CASES / "no-units.csv", columns={"units": None})) == {"Mint tea": (6, 15)}
    with pytest.raises(InputError, match="set `shelf.columns.units: null`"):
        cleaned(CASES / "no-units.csv")


def test_a_file_may_be_of_one_product():
    columns = {"period": "Date", "units": "Sales"}
    assert list(totals(sales_of(CASES / "no-product.csv", columns=columns | {"product": None})).values()) == [
        (26, 33.54)
    ]
    for named in (columns, columns | {"price": "Price"}):
        with pytest.raises(InputError, match="`shelf.columns.product: null`") as refusal:
            cleaned(CASES / "no-product.csv", columns=named)
        assert "Did you mean" not in str(refusal.value)


def test_products_or_dates_across_the_page_are_refused_with_the_mend(write):
    with pytest.raises(InputError, match=r"line 1: the products run across .*\(rye bun; fig tart\).* unpivot"):
        cleaned(CASES / "products-across.csv")
    with pytest.raises(InputError, match="the dates run across"):
        cleaned(write("product,2024-03-01,2024-03-02,2024-03-03\nBun,1,2,3\n"))


def test_a_lines_totals_give_its_price_and_cost():
    sales = sales_of(CASES / "line-totals.csv", columns={"revenue": "Gross sales", "line_cost": "Cost of goods"})
    assert (set(sales["price"]), set(sales["cost"])) == ({2}, {1.5})


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"price": "Gross sales"}, "line 6: the column 'Gross sales' moves in step .*columns.revenue"),
        ({"revenue": "Gross sales", "cost": "Cost of goods"}, "'Cost of goods' moves .*line_cost"),
    ],
)
def test_a_total_that_is_named_as_one_units_is_refused(columns, cause):
    with pytest.raises(InputError, match=cause):
        cleaned(CASES / "line-totals.csv", columns=columns)


def test_a_price_that_is_named_as_revenue_is_refused(write):
    with pytest.raises(InputError, match="'price' stays the same whatever the units"):
        cleaned(write(till(0).drop(columns="total")), columns={"revenue": "price"})


def test_exclude_drops_refunded_orders_and_tips():
    exclude = [{"column": "status", "values": ["Refunded"]}, {"column": "product", "values": ["tip"]}]
    assert totals(sales_of(CASES / "refunded-and-tip.csv", exclude=exclude)) == {"Oat loaf": (3, 9)}
    assert listed(CASES / "refunded-and-tip.csv", exclude=exclude, objective="revenue")["product"].tolist() == [
        "Oat loaf"
    ]
    _, account = cleaned(CASES / "refunded-and-tip.csv", exclude=[{"column": "status", "values": ["refund"]}])
    assert account.facts.warnings[0] == "shelf.exclude: no row has 'refund' under status, but some have 'refunded'"


REAL = {
    "vegetables": (
        {"period": "销售日期", "product": "单品编码", "units": "total_qty", "price": "avg_price"},
        None,
        3_372_704.66,
    ),
    "bakery_till_lines": (
        {"period": "Bakery[Date]", "product": "Bakery[Name]", "units": "Bakery[Quantity]"}
        | {"price": "Bakery[Bakery price.price]"},
        10_840,
        45_485_600,
    ),
    "m5_daily": ({"period": "ds", "product": "unique_id", "units": "y", "price": "sell_price"}, 26_922, 64_355.69),
}


@pytest.mark.parametrize("name", REAL)
@pytest.mark.parametrize("period", ["day", "week"])
@pytest.mark.slow
def test_real_exports_give_their_known_totals(name, period):
    columns, units, revenue = REAL[name]
    sales = sales_of(
        sample(f"retail/{name}.csv.gz"), cpi=sample("retail/us_food_cpi.csv"), columns=columns, period=period
    )
    assert sales["revenue"].sum() == pytest.approx(revenue, abs=0.005)
    assert units is None or sales["units"].sum() == units


def test_repeats_over_one_percent_of_the_units_are_warned_of(write):
    lines = till(3)
    for count, warned in ((1, 0), (30, 1)):
        _, account = cleaned(write(pd.concat([lines, lines[:count]])))
        assert rules(account).loc["repeated rows", "rows"] == count
        assert sum(warning.startswith("repeated rows") for warning in account.facts.warnings) == warned


@pytest.mark.parametrize("back", ["-3,2.5", "-3,-2.5", "3,-2.5"])
def test_a_return_is_netted_against_the_latest_sales_before_it(write, back):
    rows = [
        "2024-03-04,Bun,5,2.5",
        "2024-03-11,Bun,2,2.5",
        f"2024-03-18,Bun,{back}",
        "2024-03-04,Jam,-1,4",
        "2024-03-11,Jam,1,4",
    ]
    _, account = cleaned(write("\n".join(["period,product,units,price", *rows, "2024-03-11,Bun,1,-0.5"])))
    assert account.tables["shelf_sales"][["period", "units", "revenue"]].to_numpy().tolist() == [
        ["2024-03-04", 4, 10],
        ["2024-03-11", 1, 4],
    ]
    assert rules(account).loc[["returns of earlier sales", "no price"], "lines"].tolist() == ["5", "7"]


def test_settings_need_a_price_or_a_total():
    with pytest.raises(ValueError, match="`revenue`"):
        Shelf(columns={"price": None})


@pytest.mark.parametrize(
    ("label", "units", "kept"), [("Daily total", 5, 5), ("All products", 5, 5), ("Total yogurt", 4, 9)]
)
def test_a_dated_subtotal_is_told_from_a_product_by_its_numbers(write, label, units, kept):
    text = lines_of(f"2024-01-01,Bread,2,3 / 2024-01-01,Milk,3,3 / 2024-01-01,{label},{units},3")
    assert sales_of(write(text))["units"].sum() == kept


def test_a_return_may_be_marked_and_not_negative(write):
    file = write(lines_of("2024-01-01,Bread,5,2,Sale / 2024-01-08,Bread,2,2,Refund", f"{HEAD},type"))
    assert totals(sales_of(file, returns=[{"column": "type", "values": ["refund"]}])) == {"Bread": (3, 6)}


@pytest.mark.parametrize(
    ("text", "settings", "warning"),
    [
        (
            lines_of("2024-01-01,Bun,10,30 / 2024-01-01,Brie,,200"),
            {"columns": {"revenue": "price"}},
            "87.0% of the revenue",
        ),
        (
            lines_of("2024-01-01,Bun,1,3 / 2024-01-02,Bun,1,3 / 2024-01-03,Bun,1,3 / 2024-12-03,Bun,1,3"),
            {},
            "a long gap",
        ),
        (lines_of("2023-01,Bun,1,3 / 2023-04,Bun,1,3 / 2023-07,Bun,1,3 / 2023-10,Bun,1,3"), {}, "dates far apart"),
        (zipped(a_csv=lines_of("2024-01-01,Bun,1,3"), b_csv="period,Item,Qty,Each\n2024-02-01,Bun,1,3"), {}, "b.csv"),
    ],
)
def test_what_may_be_a_loss_is_warned_of(write, text, settings, warning):
    assert warning in "".join(cleaned(write(text), **settings)[1].facts.warnings)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (lines_of("2024-01-02,Bun,1,3 / Jan 2024,Bun,8,3"), "line 3: 'Jan 2024' is a whole month"),
        (lines_of("2024-01-02,Bun,1,£1.05 / 2024-01-03,Bun,1,95p"), "line 3: the price '95p' is not a plain number"),
        (
            lines_of("2024-01-02,Bun,1,3 / period,product,price,units / 2024-01-03,Bun,3,1"),
            "line 3: the header comes again",
        ),
        (lines_of("2024-01-02,Bun,1,3,USD / 2024-01-03,Bun,1,3,CAD", f"{HEAD},Currency"), "in USD, and .* in CAD"),
        ("2024-01-02,Bun,1,3\n2024-01-03,Bun,1,3", "the table has no header"),
    ],
)
def test_what_would_be_misread_is_refused(write, text, cause):
    with pytest.raises(InputError, match=cause):
        cleaned(write(text))
