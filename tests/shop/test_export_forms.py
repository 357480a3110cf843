"""A till's export reads the same however it is saved, and however it writes its dates and money."""

import datetime
import gzip

import numpy as np
import openpyxl
import pandas as pd
import pytest

import small_files as small
from fairshelf._errors import InputError
from fairshelf._read import blocks
from shops import cleaned
from tills import HEAD, rules, sales_of, till, zipped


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
