"""A till's export, as the till wrote it, to a table of sales."""

import datetime
import gzip

import numpy as np
import openpyxl
import pandas as pd
import pytest

import small_files as small
from fairshelf._errors import InputError
from fairshelf._read import blocks
from fairshelf._settings.shelf import Shelf
from helpers import sample
from shops import CASES, cleaned, listed
from tills import HEAD, lines_of, rules, sales_of, till, totals, zipped


def test_lines_that_differ_in_time_and_ticket_are_no_repeats():
    assert sales_of(CASES / "till-lines.csv")["units"].tolist() == [3, 2]


def test_a_stall_that_opens_twice_a_week_gets_whole_weeks():
    sales = sales_of(CASES / "market-days.csv")
    assert sales["period"].tolist() == ["2024-03-04", "2024-03-11", "2024-03-18", "2024-03-25"]
    assert sales["units"].tolist() == [10] * 4
    assert not sales["part_period"].any()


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


def test_sales_from_before_the_cpi_are_left_out_with_a_note():
    _, account = cleaned(CASES / "before-cpi.csv")
    assert account.tables["shelf_sales"]["period"].iloc[0] == "2017-01-01"
    assert rules(account).loc["before the CPI", "lines"] == "2; 3"
    assert len(listed(CASES / "before-cpi.csv", objective="revenue")) == 1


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


def cells(rows, form="%Y-%m-%d %H:%M"):
    return [list(rows), *rows.assign(period=rows["period"].dt.strftime(form)).astype(str).to_numpy().tolist()]


LINES = till(1, 300).drop(columns=["ticket", "total"])


TILL_SAVES = {
    **{
        name: small.SAVES[name](cells(LINES))
        for name in ("windows", "old mac", "unicode text", "sep line", "spaces", "gzip")
    },
    **{
        form: small.text(cells(LINES, form))
        for form in ("%d/%m/%Y %H:%M:%S", "%m/%d/%y %I:%M %p", "%Y-%m-%dT%H:%M:00-08:00", "%Y-%m-%d %H:%M:00 +1300")
    },
    **{
        form: small.text(cells(LINES, form)) for form in ("%d-%b-%Y %I:%M %p CST", "%d.%m.%Y à %Hh%M", "%H:%M %d/%m/%Y")
    },
    "serial dates": LINES.assign(period=(LINES["period"] - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)),
    "french": LINES.to_csv(index=False, sep=";", decimal=",").encode("cp1252"),
    "xlsx": small.workbook([list(LINES), *LINES.to_numpy().tolist()]),
    "parquet": LINES.astype({"product": "category"}).to_parquet(),
    "parquet with a zone": LINES.assign(period=LINES["period"].dt.tz_localize("Pacific/Auckland")).to_parquet(),
    "a zip of months": zipped(
        jan_csv=LINES[:200].to_csv(index=False),
        feb_csv_gz=gzip.compress(LINES[200:].to_csv(index=False).encode()),
        note_txt="Hi",
    ),
    "pasted end to end": LINES[:250].to_csv(index=False) + "\n,,,,\n" + LINES[250:].to_csv(index=False),
}


@pytest.mark.parametrize("save", TILL_SAVES)
def test_a_tills_export_reads_the_same_however_it_is_saved(write, save):
    expected = sales_of(write(LINES, "plain.csv"), period="day")
    pd.testing.assert_frame_equal(sales_of(write(TILL_SAVES[save], "export"), period="day"), expected)


@pytest.mark.parametrize("size", [90, 700, 1 << 20])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.slow
def test_blocks_of_any_size_give_the_csv_modules_rows_and_lines(write, monkeypatch, size, ending):
    monkeypatch.setattr(blocks, "CHARACTERS", size)
    monkeypatch.setattr(blocks, "_PARSED_AT_ONCE", size // 4)
    notes = np.random.default_rng(size).choice(["", 'a "b"', "one\ntwo", "x,\n\ny"], 600, p=[0.94, 0.02, 0.02, 0.02])
    rows = till(2, 600)[:600].assign(note=notes)
    rows.loc[580, "price"] = np.nan
    text = rows.to_csv(index=False).replace("\n", ending)
    _, account = cleaned(write(text), period="day")
    assert account.tables["shelf_reconciliation"]["rows"].iloc[0] == 600
    assert rules(account).loc["no price", "lines"] == str(582 + "".join(notes[:581]).count("\n"))
    with pytest.raises(InputError, match=f"line {602 + ''.join(notes).count(chr(10))}: the row has 9 cells"):
        cleaned(write(text + "2024-02-01,01,Bun,1,2,50,2,50,9" + ending))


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


@pytest.mark.parametrize(
    ("period", "parts"), [("week", ["2024-01-01", "2024-03-11"]), ("month", ["2024-01", "2024-03"])]
)
def test_a_part_period_at_either_end_is_marked(write, period, parts):
    days = pd.DataFrame({"period": pd.date_range("2024-01-04", "2024-03-12"), "product": "Bun", "units": 9, "price": 1})
    sales = sales_of(write(days), period=period)
    assert sales.loc[sales["part_period"], "period"].tolist() == parts
    assert sales["units"].sum() == 9 * len(days)
    if period == "week":
        assert listed(write(days), period=period, objective="revenue")["units_now"].iloc[0] == pytest.approx(63)
        again = sales_of(write(sales[["period", "product", "units", "price"]]))
        assert again.loc[again["part_period"], "period"].tolist() == parts[1:]


def test_months_cannot_be_split(write):
    with pytest.raises(InputError, match="one date a month"):
        cleaned(write("period,product,units,price\n2024-01,a,1,1\n2024-02,a,1,1\n2024-03,a,1,1"), period="week")


def test_no_sale_is_told_from_a_shut_store_and_a_product_that_is_not_on_the_shelf(write):
    weeks = pd.date_range("2024-01-01", periods=30, freq="7D").strftime("%Y-%m-%d")
    sold = {"Bread": (9, range(30)), "Cake": (1, (1, 12, 25)), "New": (9, range(20, 30)), "Old": (9, range(8))}
    sold["Plums"] = 9, (*range(4), *range(24, 30))
    rows = [(weeks[n], name, units, 1) for name, (units, when) in sold.items() for n in when if n != 15]
    spells = cleaned(write(pd.DataFrame(rows, columns=["period", "product", "units", "price"])))[1].tables[
        "shelf_availability"
    ]
    found = [
        (row.product, row.state, weeks.get_loc(row.first_period), weeks.get_loc(row.last_period))
        for row in spells.fillna("").itertuples()
    ]
    assert found == [
        ("", "store shut", 15, 15),
        ("Bread", "on sale", 0, 29),
        ("Cake", "on sale", 0, 29),
        ("New", "not launched", 0, 19),
        ("New", "on sale", 20, 29),
        ("Old", "on sale", 0, 7),
        ("Old", "withdrawn", 8, 29),
        ("Plums", "on sale", 0, 3),
        ("Plums", "off the shelf", 4, 23),
        ("Plums", "on sale", 24, 29),
    ]


def test_merged_cells_carry_their_value_and_a_format_gives_the_currency(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["period", "category", "product", "units", "price"])
    for day, category, product in ((4, "Bakery", "Bun"), (None, None, "Loaf"), (5, None, "Tart"), (5, "Dairy", "Milk")):
        book.active.append([day and datetime.date(2024, 3, day), category, product, 2, 1.25])
        book.active.cell(book.active.max_row, 5).number_format = "#,##0.00\\ [$€-407]"
    for cells in ("A2:A3", "B2:B4"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "sales.xlsx")
    shop, account = cleaned(tmp_path / "sales.xlsx")
    assert shop.catalogue.set_index("product")["category"].to_dict() == dict.fromkeys(
        ["Bun", "Loaf", "Tart"], "Bakery"
    ) | {"Milk": "Dairy"}
    assert (account.facts.currency, shop.sales["revenue"].sum()) == ("€", 10)


@pytest.mark.parametrize(
    ("heading", "prices", "settings", "sign"),
    [
        ("price", "£2 £2", {}, "£"),
        ("price", "₩4800 4800원", {}, "₩"),
        ("price (€)", "2 2", {}, "€"),
        ("price", "2 2", {}, "$"),
        ("price", "$2 $2", {"currency": "MXN"}, "MXN"),
        ("price", "£2 €2", {}, None),
    ],
)
def test_money_carries_the_shops_own_sign(write, heading, prices, settings, sign):
    file = write(f"period,product,units,{heading}\n2024-03-04,a,1,{{}}\n2024-03-05,a,1,{{}}".format(*prices.split()))
    if sign:
        assert cleaned(file, columns={"price": heading}, **settings)[1].facts.currency == sign
    else:
        with pytest.raises(InputError, match="line 2: the money is in £, and at .*line 3 in €"):
            cleaned(file)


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


def test_week_numbers_and_months_among_days_are_refused(write):
    with pytest.raises(InputError, match="'202401' would be read as a month"):
        cleaned(write("Week,product,units,price\n202401,Bun,1,3"), columns={"period": "Week"})
    months = write(lines_of("2023-01-01,Bun,9,3 / 2023-02-01,Bun,9,3 / 2023-03-01,Bun,9,3"), "months")
    with pytest.raises(InputError, match="months: it has one date a month"):
        cleaned([months, write(till(0).drop(columns="store"))])


@pytest.mark.parametrize(
    "stamp",
    [
        "lundi 15 janvier 2024",
        "Jan 15, 2024 - Jan 21, 2024",
        "15.01.2024 23.59",
        "20240115235900",
        "15/01/2024 11 PM",
        "Mon Jan 15 23:59:00 EST 2024",
    ],
)
def test_other_ways_to_write_a_date(write, stamp):
    assert sales_of(write(f'{HEAD}\n"{stamp}",Bun,1,3'), period="day")["period"].tolist() == ["2024-01-15"]
