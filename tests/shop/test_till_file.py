"""The item export that is written again: only changed prices differ, and the list gives it one price for each cell."""

import csv
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from assortments import assortment, priced
from fairshelf._errors import InputError
from fairshelf._settings.shelf_catalogue import ProductFile
from fairshelf._shop.read.catalogue.items import read_items
from fairshelf._shop.report.till.write import write_till_file, write_till_files
from helpers import sample
from item_exports import EXPORTS, PRODUCTS, catalogued, workbook
from shops import as_rows

REAL = ["square_items.csv", "shopify_items.csv", "loyverse_items.csv", "clover_items.xlsx"]
AWKWARD = ["", "plain", 'a 12" pie', "one,two;three", "two\nlines", "cr\r\nlf", " café ", "=1+1", "2.49", '"', "x\ty"]


def rewritten(file, new_prices):
    """`new_prices` takes the old ones, and returns those that change."""
    export = read_items(ProductFile(path=str(file)), None)
    cells = export.prices.dropna(subset="price").rename(columns={"price": "till_price"}).assign(table=export.table)
    destination = file.parent / "till" / file.name
    write_till_file(file, cells.assign(price=new_prices(cells["till_price"])).dropna(subset="price"), destination)
    return destination


def members(file):
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("seed", range(20))
def test_a_csv_file_comes_out_as_its_own_writer_would_have_written_the_new_prices(write, seed):
    random = np.random.default_rng(seed)
    separator, mark, sign = [(",", ".", "{}"), (";", ",", "{} €"), ("\t", ".", "${}"), (",", ",", "{}")][seed % 4]
    encoding = ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be"][seed % 5]
    decimals = [2, 0, 3][seed % 3]
    notes = random.choice(AWKWARD, (12, 2))
    endings = [*random.choice(["\n", "\r\n", "\r\n\r\n", "\r"], 12), random.choice(["", "\n"])]
    quoting = random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL], 13)

    def content(prices):
        figures = [sign.format(f"{price:.{decimals}f}".replace(".", mark)) for price in prices]
        rows = [[f"{number:03d}", notes[number, 0], figures[number], notes[number, 1]] for number in range(12)]
        lines = []
        for row, ending, quotes in zip([["SKU", "Note", "Price", "Other"], *rows], endings, quoting, strict=True):
            csv.writer(line := io.StringIO(), delimiter=separator, quoting=int(quotes)).writerow(row)
            lines.append(line.getvalue().removesuffix("\r\n") + ending)
        return "".join(lines).encode(encoding)

    old, new = random.integers(1, 999, (2, 12)) / 10**decimals
    is_changed = random.random(12) < 0.5
    file = write(content(old))
    assert rewritten(file, lambda _: np.nan).read_bytes() == content(old)
    changed = rewritten(file, lambda _: np.where(is_changed, new, np.nan))
    assert changed.read_bytes() == content(np.where(is_changed, new, old))


@pytest.mark.parametrize(
    ("cell", "other", "price", "expected"),
    [
        ("3", "1.25", 3.5, "3.50"),
        ("3", '"1,25"', 3.5, '"3,50"'),
        ("3.5", "1", 3.6, "3.6"),
        ("3.50000", "1", 3.69, "3.69000"),
        ("0.04", "1", 0.045, "0.045"),
        ('"¥1,200"', "¥9.50", 1280, '"¥1,280"'),
        ('"1.200,50 kr."', "1", 1300, '"1.300,00 kr."'),
        (" Rs.25 ", "1", 27, " Rs.27 "),
        (".99", "1", 1.09, "1.09"),
    ],
)
def test_a_new_price_is_written_in_the_way_of_the_old(write, cell, other, price, expected):
    file = rewritten(write(f"SKU,Price\n1,{cell}\n2,{other}\n"), lambda _: [price, np.nan])
    assert file.read_text(encoding="utf-8") == f"SKU,Price\n1,{expected}\n2,{other}\n"


@pytest.mark.filterwarnings("ignore:Workbook contains no default style")
@pytest.mark.parametrize("name", [*EXPORTS, *(pytest.param(name, marks=pytest.mark.slow) for name in REAL)])
def test_every_layout_takes_new_prices_and_comes_back_as_it_was(write, name):
    file = write(EXPORTS.get(name) or sample(f"tills/{name}").read_bytes(), name)
    old = read_items(ProductFile(path=str(file)), None).prices
    raised = rewritten(file, lambda prices: prices.iloc[::2] + 1)
    new = read_items(ProductFile(path=str(raised)), None).prices
    fixed = old["price"].dropna()
    assert (new["price"] - old["price"]).dropna().round(6).tolist() == [1 - place % 2 for place in range(len(fixed))]
    pd.testing.assert_frame_equal(new.drop(columns="price"), old.drop(columns="price"))
    back = rewritten(raised, lambda prices: prices.iloc[::2] - 1)
    if name.endswith(".csv"):
        assert back.read_bytes() == file.read_bytes()
    else:
        before, after = members(file), members(raised)
        assert list(before) == list(after)
        (sheet,) = (part for part in before if before[part] != after[part])
        assert re.sub(rb"<v>.*?</v>", b"", before[sheet]) == re.sub(rb"<v>.*?</v>", b"", after[sheet])


def test_a_workbook_keeps_shared_text_and_other_cells_formulas(write):
    parts = members(io.BytesIO(workbook(Items="SKU,Price,Cost\na,$2.00,$2.00\nb,7.5,3.75\nc,8.5,4.25")))
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b"<v>7.5", b'<f t="shared" ref="B3:B4" si="0">C3*2</f><v>7.5')
    parts[sheet] = parts[sheet].replace(b"<v>8.5", b'<f t="shared" si="0"/><v>8.5')
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in (parts | {"xl/calcChain.xml": b"<calcChain/>"}).items():
            archive.writestr(name, content)
    file = rewritten(write(buffer.getvalue(), "items.xlsx"), lambda _: [2.2, 7.99, np.nan])
    assert list(openpyxl.load_workbook(file).active.values)[1:] == [
        ("a", "$2.20", "$2.00"),
        ("b", 7.99, 3.75),
        ("c", "=C4*2", 4.25),
    ]
    assert "xl/calcChain.xml" not in members(file)


@pytest.mark.parametrize(
    ("change", "error"), [({"price": np.nan}, ValueError), ({"price": 0}, ValueError), ({"column": 0}, InputError)]
)
def test_a_price_is_never_emptied_or_written_to_another_cell(write, tmp_path, change, error):
    changes = pd.DataFrame([{"table": 0, "line": 2, "column": 1, "till_price": 2.0, "price": 2.2} | change])
    with pytest.raises(error):
        write_till_file(write("SKU,Price\n1,2.00\n"), changes, tmp_path / "till" / "out.csv")
    assert not list(tmp_path.glob("till/*"))


def test_the_file_takes_the_lists_price_wherever_its_own_differs(write, tmp_path):
    file = write(EXPORTS["square.csv"])
    _, cells, _ = catalogued(PRODUCTS, items=str(file))
    listed = pd.DataFrame({"store": None, "product": PRODUCTS[:2], "price": [2.49, 3.59]}).astype({"store": "str"})
    write_till_files([file], [cells], [listed], [tmp_path / "out.csv"])
    assert (tmp_path / "out.csv").read_bytes() == file.read_bytes().replace(b"3.49", b"3.59")


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"trial": {"seed": 1}},
        {"rules": {"min_margin": 0.4, "find_zones": False}},
        {"rules": {"zones": [{"name": "East", "stores": ["A"]}, {"name": "West", "stores": ["B", "C"]}]}},
    ],
)
def test_stores_that_share_a_price_at_the_till_get_one_under_the_lowest_ceiling(settings):
    random = np.random.default_rng(0)
    products = [f"p{number}" for number in range(24)]
    current = np.tile(random.integers(15, 60, 24) / 10 - 0.01, 3)
    columns = {
        "store": np.repeat(["A", "B", "C"], 24),
        "product": products * 3,
        "category": list("wxyz") * 18,
        "current_price": current,
        "shared_price": np.where(np.arange(72) < 60, current, np.nan),
        "ceiling": current * random.choice([0.7, 1.02, 1.3, 1.3, 1.3], 72),
        "cost": current * random.choice([0.3, 0.4, 0.5, 0.75, np.nan], 72, p=[0.3, 0.3, 0.2, 0.1, 0.1]),
        "lowest_seen": current * 0.8,
        "highest_seen": current * 1.2,
        "units": 100.0,
    }
    rows = assortment(columns)
    elasticities = as_rows(pd.DataFrame(np.diag(-random.uniform(1, 3, 24)), products, products))
    tables = priced(rows, elasticities, **settings)
    listed = tables["price_list"]
    assert (listed[:60].groupby("product")["price"].nunique() == 1).all()
    assert (listed["price"] <= rows["ceiling"]).all()
    assert (listed["price"] > listed["current_price"]).any()
    assert tables["shelf_zones"][["zone", "source"]].drop_duplicates().to_numpy().tolist() == [["A and 2 more", "till"]]
