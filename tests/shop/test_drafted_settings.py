"""What `init` finds beyond the main columns: marks of undone sales, stores, and dates as numbers."""

import numpy as np
import pandas as pd
import pytest

from fairshelf._init.draft import draft_for
from fairshelf._read import blocks
from shops import CASES, cleaned
from tills import drafted, sales_of, totals


def test_shopifys_cancelled_order_is_left_out_and_the_store_carried_down():
    file = CASES / "shopify-cancelled.csv"
    sales = sales_of(file, **drafted(file))
    assert sales.groupby("store")[["units", "revenue"]].sum().round(2).to_numpy().tolist() == [[3, 17.87], [3, 14.47]]


@pytest.mark.parametrize("size", [60, 1 << 20])
@pytest.mark.slow
def test_an_orders_marks_reach_its_lines_in_any_block_and_any_order(write, monkeypatch, size):
    monkeypatch.setattr(blocks, "CHARACTERS", size)
    random = np.random.default_rng(0)
    orders = pd.DataFrame({"Name": [f"#{number}" for number in range(120)], "Created at": "2025-09-01"})
    orders["Financial Status"] = random.choice(["paid", "pending", "refunded"], 120, p=[0.8, 0.1, 0.1])
    orders["Cancelled at"] = random.choice(["", "2025-09-02"], 120, p=[0.9, 0.1])
    orders["Location"] = random.choice(["Quay", "Hill", ""], 120)
    lines = orders.loc[orders.index.repeat(3)].assign(**{"Lineitem quantity": 1, "Lineitem price": 2})
    lines["Lineitem name"] = ["Bun", "Tea", "Tip"] * 120
    lines.loc[lines.index.duplicated(), ["Financial Status", "Cancelled at", "Location"]] = ""
    good = orders[(orders["Financial Status"] == "paid") & (orders["Cancelled at"] == "")]
    expected = (2 * good["Location"].replace("", "No location").value_counts()).to_dict()
    for rows in (lines, lines.sample(frac=1, random_state=0)):
        file = write(rows)
        assert sales_of(file, **drafted(file)).groupby("store")["units"].sum().to_dict() == expected


def test_x_series_parked_and_voided_sales_are_left_out_though_a_number_is_used_twice(write):
    text = (CASES / "xseries-saved.csv").read_text()
    for file in (write(text), write(text.replace("R8", "R2"), "again")):
        assert totals(sales_of(file, **drafted(file))) == {"Rye loaf": (3, 11.97)}


def test_clovers_weights_discounts_gratuities_and_unpaid_orders(write):
    file = write(
        "Line Item Date,Item ID,Item Name,Per Unit Quantity,Modifiers Revenue,Total Discount,"
        """Order Discount Proportion,Item Total,Order Payment State
04-Mar-2024 08:10 AM CST,A,Brie,0.500,,-1.00,-0.50,8.50,Paid
04-Mar-2024 08:10 AM CST,B,Tea,,0.50,0.00,,3.50,Paid
04-Mar-2024 08:10 AM CST,B,Tea,,,0.00,,3.00,Paid
04-Mar-2024 08:10 AM CST,,Staff thanks,,,0.00,,2.00,Paid
05-Mar-2024 08:10 AM CST,B,Tea,,,0.00,,3.00,Open"""
    )
    sales = sales_of(file, **drafted(file))
    assert totals(sales) == {"Brie": (0.5, 8.5), "Tea": (2, 6.5)}
    assert sales["shelf_price"].tolist() == [20, 3]


def test_marks_are_found_late_in_a_file_and_on_an_orders_first_line(write):
    rows = pd.DataFrame({"Receipt": np.arange(3000) // 2, "Date": "2025-09-01", "Item": ["Bun", "Tea"] * 1500})
    rows = rows.assign(Qty=1, Price=2, State=["closed", ""] * 1500, Shop=["Quay", ""] * 1500)
    rows.loc[2990, "State"] = "Parked"
    rows.loc[2999, "Item"] = "Gratuity 15%"
    file = write(rows)
    assert totals(sales_of(file, **drafted(file))) == {"Bun": (1499, 2998), "Tea": (1498, 2996)}


def sums(**columns):
    dates = pd.date_range("2025-01-06", periods=30, freq="7D")
    rows = pd.MultiIndex.from_product([dates, [f"P{n}" for n in range(80)]], names=["Date", "Item"]).to_frame(
        index=False
    )
    return rows.assign(Qty=5, Price=2.5).assign(**columns)


def test_an_unknown_column_that_splits_a_products_day_is_taken_for_the_store():
    draft = draft_for(CASES / "store-num.csv")
    assert (draft.columns["store"], "store" in draft.doubts) == ("STORE_NUM", True)


def test_stores_are_found_where_the_file_is_sorted_by_them_or_each_has_its_own(write):
    first, second = sums(Unit="K7", Batch=1), sums(Unit="K9", Batch=1)
    assert draft_for(write(pd.concat([first, second]))).columns["store"] == "Unit"
    assert draft_for(write(first, "a"), [write(second, "b")]).columns["store"] == "Unit"
    assert "store" not in draft_for(write(first)).doubts


def test_a_column_that_only_splits_the_lines_is_named_but_not_taken(write):
    random = np.random.default_rng(0)
    lines = pd.concat([sums()[:400]] * 4).assign(Tender=random.choice(["Cash", "Card"], 1600), Number=range(1600))
    draft = draft_for(write(lines))
    assert (draft.columns["store"], draft.doubts["store"].endswith("name one of: Tender.")) == (None, True)
    assert draft_for(write(lines.assign(Price=2.5 + (lines["Tender"] == "Cash")))).columns["store"] == "Tender"


def test_plural_headings_are_read():
    file = CASES / "plural-headings.csv"
    assert drafted(file)["columns"] == {
        "period": "Dates",
        "product": "Products",
        "units": "Quantities",
        "price": "Prices",
    }


@pytest.mark.parametrize("days", [(45901, 45908), (45901.25, 45908.75), (20250901, 20250908)])
def test_dates_that_are_numbers_are_found_under_any_heading(write, days):
    file = write(pd.DataFrame({"Till": 3, "When": days, "Item": "Bun", "Qty": 2, "Price": 3}))
    assert cleaned(file, **drafted(file))[1].tables["shelf_sales"]["period"].tolist() == ["2025-09-01", "2025-09-08"]


@pytest.mark.parametrize(
    ("heading", "cells", "key"),
    [
        ("Discount", [0, 0.35, 0.5, 1.2], "discount"),
        ("Discount %", [0, 10, 0, 20], None),
        ("VAT", [0.5, 0.58, 0.83, 2], "tax"),
        ("VAT", ["20%", "5%", "20%", "0%"], "tax_rate"),
        ("Margin", [1.2, 1.4, 2, 4.1], None),
        ("GP %", [31, 40, 22, 35], "margin"),
    ],
)
def test_a_rate_is_not_taken_for_money_nor_money_for_a_rate(write, heading, cells, key):
    rows = pd.DataFrame(
        {"Date": "2025-09-01", "Item": list("ABCD"), "Qty": 1, "Price": [3, 3.5, 5, 12], heading: cells}
    )
    assert {name: each for each, name in draft_for(write(rows)).columns.items()}.get(heading) == key


def test_receipts_with_spanish_headings(write):
    file = write(
        """Fecha,Número de recibo,REF,Artículo,Modificadores aplicados,Cantidad,Descuentos,Ventas netas,Tienda,Estado
14/03/2024 08:10,1-1,7,Té,,2,1.00,5.00,Muelle,Cerrado
14/03/2024 08:12,1-2,7,Té,,1,0.00,3.00,Muelle,Cerrado
15/03/2024 08:10,1-3,7,Té,Miel,1,0.00,3.50,Muelle,Cerrado
15/03/2024 08:10,1-4,7,Té,,9,0.00,27.00,Muelle,Cancelado"""
    )
    sales = sales_of(file, **drafted(file), period="week")
    assert sales[["store", "units", "revenue", "shelf_price"]].to_numpy().tolist() == [["Muelle", 4, 11.5, 3]]


def test_x_series_registers_stand_in_for_outlets_where_there_are_several(write):
    rows = pd.read_csv(CASES / "xseries-saved.csv")
    assert "store" not in draft_for(write(rows)).columns
    second = rows.replace({"Main": "Market"}).assign(**{"Receipt Number": rows["Receipt Number"] + "B"})
    file = write(pd.concat([rows, second]))
    assert sales_of(file, **drafted(file)).groupby("store")["units"].sum().to_dict() == {"Main": 3, "Market": 3}


def test_a_column_of_sales_and_refunds_is_no_store(write):
    rows = pd.concat([sums(Type="Sale"), sums(Type="Refund", Qty=-1)])
    assert "store" not in draft_for(write(rows)).columns


def test_a_column_of_products_under_an_unknown_heading_is_not_taken_for_the_stores(write):
    days = pd.DataFrame({"date": pd.date_range("2025-01-01", periods=20)})
    rows = days.merge(pd.DataFrame({"Zboží": ["Kale", "Leek", "Yam"], "price": [2, 3, 4]}), how="cross").assign(units=5)
    draft = draft_for(write(rows))
    assert "Zboží" in draft.doubts["product"]
    assert not draft.columns.get("store")
