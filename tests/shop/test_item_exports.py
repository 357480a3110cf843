"""Reading a till's item export, and matching it to the sales."""

import os
import warnings

import numpy as np
import pandas as pd
import pytest
import yaml

import fairshelf
from fairshelf._errors import InputError
from fairshelf._init.first_run import first_settings
from fairshelf._settings.shelf_catalogue import ProductFile
from fairshelf._shop.read.catalogue.age import age_warnings
from fairshelf._shop.read.catalogue.items import read_items
from helpers import ROOT, sample
from item_exports import EXPORTS, PRODUCTS, SQUARE, TOKENS, catalogued, monthly_sales
from shops import PLAIN

TWO_LOCATIONS = (
    "Token,Item Name,Variation Name,SKU,Price,Price North,Price South\n"
    "a,Jam,,,2.99,,\nb,Tea,,,3.49,,3.99\nc,Oil,,,,5.99,variable\n"
)


def prices(catalogue):
    return catalogue["current_price"].fillna(0).tolist()


@pytest.mark.parametrize("name", EXPORTS)
def test_each_tills_export_gives_prices_costs_categories_and_rates(write, name):
    items = str(write(EXPORTS[name], name))
    catalogue, _, ledger = catalogued([*PRODUCTS, "Deli"], ["North"], items=items, tax={"included": True, "rate": 0.2})
    assert prices(catalogue) == [2.49, 3.49, 4.99, 0]
    assert catalogue["cost"].fillna(0).tolist() == [1, 0, 3.1, 0]
    assert catalogue["cost_source"].fillna("").tolist() == ["items", "", "items", ""]
    assert catalogue["category"][:3].tolist() == ["Drinks", "Drinks", "Dairy"]
    rates = {"shopify": [0.2, 0.2, 0], "own": [0.2] * 3}.get(name.split(".")[0].split("-")[0], [0.13, 0.13, 0])
    assert catalogue["tax_rate"][:3].tolist() == pytest.approx(rates)
    has_open_key = name.startswith(("square", "loyverse", "clover"))
    assert catalogue["unpriced"].dropna().tolist() == [
        "it has an open price" if has_open_key else "no match in the item export"
    ]
    assert any("75.0% of the revenue" in warning for warning in ledger.warnings()) != has_open_key


@pytest.mark.parametrize(
    ("name", "count", "open_prices"),
    [
        ("square_items.csv", 60, 0),
        ("shopify_items.csv", 157, 0),
        ("loyverse_items.csv", 174, 1),
        ("clover_items.xlsx", 55, 1),
    ],
)
def test_the_real_exports_are_read_whole(name, count, open_prices):
    export = read_items(ProductFile(path=str(sample(f"tills/{name}"))), None)
    assert (len(export.items), export.prices["price"].isna().sum()) == (count, open_prices)


@pytest.mark.parametrize(
    ("products", "sold", "expected"),
    [
        (["Tea, Small"], {"item_id": [TOKENS[2]], "code": ["008"]}, [4.99]),
        (["Tea, Small"], {"item_id": ["gone"], "code": ["8"]}, [3.49]),
        (["7", "'008", TOKENS[2]], {}, [2.49, 3.49, 4.99]),
        (["TEA - small", "Tea / Large", "Creme, Regular"], {}, [2.49, 3.49, 4.99]),
        (["Tea", "Tea, Medium", "Crème"], {}, [0, 0, 4.99]),
        (["Old cream", "1234"], {"name": [None, "Tea (Large)"]}, [4.99, 3.49]),
        (["Tea, Old", "Tea, Small"], {"code": ["007", "007"]}, [0, 2.49]),
        (["Crème", "Cream"], {"item_id": [None, TOKENS[2]]}, [0, 4.99]),
    ],
)
def test_the_id_goes_before_the_code_and_that_before_the_name(write, products, sold, expected):
    former = {"product": {"Crème": "Old cream"}}
    assert prices(catalogued(products, sold=sold, former_names=former, items=str(write(SQUARE)))[0]) == expected


@pytest.mark.parametrize("seed", range(5))
def test_no_item_is_given_to_two_products_or_to_one_that_shares_no_key_with_it(write, seed):
    random = np.random.default_rng(seed)
    items = pd.DataFrame({"SKU": random.integers(1, 50, 40), "Name": random.integers(0, 50, 40), "Price": range(1, 41)})
    items["Name"] = "Item " + items["Name"].astype(str)
    products = [f"Item {number}" for number in range(40)]
    codes = [f"{code:04d}" for code in random.integers(1, 70, 40)]
    catalogue, cells, _ = catalogued(products, sold={"code": codes}, items=str(write(items)))
    pairs = catalogue.merge(items, left_on="current_price", right_on=items["Price"].astype(float))
    assert 10 < len(pairs) == len(cells) == cells["line"].nunique() < 40
    by_code = (pairs["code"].astype(int) == pairs["SKU"]) & pairs["SKU"].map(items["SKU"].value_counts()).eq(1)
    by_name = (pairs["product"] == pairs["Name"]) & pairs["Name"].map(items["Name"].value_counts()).eq(1)
    assert (by_code | by_name).all()


@pytest.mark.parametrize(("name", "expected"), [("square.csv", [0, 4.99]), ("own.csv", [2.49, 3.49])])
def test_a_code_that_now_names_other_goods_is_warned_of_and_in_a_tills_export_is_no_match(write, name, expected):
    items = str(write(EXPORTS[name]))
    catalogue, _, ledger = catalogued(["Soap", "Crème"], sold={"code": ["007", "008"]}, items=items)
    assert prices(catalogue) == expected
    assert catalogue["unpriced"].str.endswith("belongs to other goods").sum() == expected.count(0)
    assert "one code for 'Soap' and 'Tea, Small'" in ledger.warnings()[0]


@pytest.mark.parametrize(
    ("stores", "expected", "shared"),
    [
        (["North", "south"], [2.99, 3.49, 5.99, 2.99, 3.99, 0], [0, 3]),
        (["South", "Web"], [2.99, 3.99, 0, 2.99, 3.49, 0], [0, 3]),
        ([""], [2.99, 0, 0], []),
    ],
)
def test_a_store_takes_its_locations_price_or_else_the_one_for_all(write, stores, expected, shared):
    catalogue, _, ledger = catalogued(["Jam", "Tea", "Oil"], stores, items=str(write(TWO_LOCATIONS)))
    assert any("also changes at North" in warning for warning in ledger.warnings()) == ("Web" in stores)
    assert prices(catalogue) == expected
    assert catalogue["shared_price"].dropna().index.tolist() == shared


def test_any_table_is_read_through_named_columns(write):
    table = write("Nr;Filiale;VK;EK;Satz\n7;1;1,29;0,50;7%\n7;2;1,39;0,50;7%\n8;;2,00;0;19%\n")
    columns = {"product": "Nr", "store": "Filiale", "current_price": "VK", "cost": "EK", "tax_rate": "Satz"}
    items = {"path": str(table), "columns": columns}
    catalogue, _, _ = catalogued(["007", "008"], ["01", "02"], items=items, tax={"included": True})
    assert prices(catalogue) == [1.29, 2, 1.39, 2]
    assert catalogue["tax_rate"].tolist() == [0.07, 0.19] * 2


def test_of_several_exports_the_later_wins_and_only_cells_with_its_price_are_kept(write):
    files = [write("SKU,Price\n1,1.00\n2,2.00\n3,3.00\n", "a.csv"), write("SKU,Price\n2,2.00\n3,3.50\n", "b.csv")]
    catalogue, cells, ledger = catalogued(["1", "2", "3"], items=list(map(str, files)))
    assert prices(catalogue) == [1, 2, 3.5]
    assert cells.groupby("file")["product"].agg(list).tolist() == [["1", "2"], ["2", "3"]]
    assert "a.csv has another price for 3" in ledger.warnings()[0]


def test_a_cost_for_another_unit_is_named_and_where_the_export_shows_a_pack_it_is_not_used(write):
    items = write(
        "Handle,Title,Variant Price,Cost per item,Unit Price Total Measure\n"
        "a,Salsa,30.00,1.80,12\nb,Ham,2.20,1.50,16\nc,Rice,40.00,2.00,\nd,Cola,1.00,14.00,\n"
    )
    catalogue, _, ledger = catalogued(["Salsa", "Ham", "Rice", "Cola"], items=str(items))
    assert catalogue["cost_doubt"].notna().tolist() == [True, False, False, False]
    assert [warning.split(": ")[2].split()[0] for warning in ledger.warnings()] == ["Salsa", "Rice", "Cola"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("SKU,Colour\n7,red\n", "line 1: no column of prices was found"),
        ("Colour,Price\nred,2\n", "no column of codes was found"),
        ("SKU,Price\n", "no items under the header"),
        ("SKU,Price\n7,cheap\n", "line 2: 'cheap' is not a number"),
        ("SKU,Price\n7,-1\n", "line 2: a cost or price is below zero"),
        ("SKU,Price\n7,1,50\n", "line 2: the row has 3 cells"),
        ("SKU,Price,Cost\n8,1.50,1\n7,1.5", "line 3: the row has 2 cells"),
        ("SKU,Price,Price\n7,1,2\n", "two columns are named 'Price'"),
        ("SKU,Price\n8,1\n", "no item matches a product of the sales"),
    ],
)
def test_a_bad_export_is_refused_with_its_cause(write, text, cause):
    with pytest.raises(InputError, match=cause):
        catalogued(["7"], items=str(write(text)))


@pytest.mark.parametrize(
    ("cpi_month", "name", "saved", "cause"),
    [
        ("2024-03", "items.csv", "2024-03-20", None),
        ("2024-04", "items.csv", "2024-03-20", "the CPI has a figure for 2024-04"),
        ("2024-03", "items.csv", "2024-04-20", "was saved over four weeks later"),
        ("2024-03", "catalog-2024-03-29-0010.csv", "2025-01-01", None),
        ("2024-03", "items_20240331.csv", "2024-03-02", "is of 2024-03-31"),
    ],
)
def test_sales_that_end_over_four_weeks_before_another_file_are_warned_of(write, cpi_month, name, saved, cause):
    file = write(SQUARE, name)
    os.utime(file, (pd.Timestamp(saved).timestamp(),) * 2)
    found = age_warnings(pd.Timestamp("2024-03-01"), cpi_month, [file])
    assert [cause in warning for warning in found] == ([True] if cause else [])


@pytest.mark.parametrize(("products", "margin"), [(PRODUCTS, 0.3), (PRODUCTS[::2], None)])
def test_init_names_the_export_and_assumes_a_margin_where_many_costs_are_lacking(write, products, margin):
    sales = write(monthly_sales(dict.fromkeys(products, 3.0)).drop(columns="store"))
    items = str(write(SQUARE, "items.csv"))
    text, said = first_settings([str(sales.with_name("*.csv"))], None, [items])
    shelf = yaml.safe_load(text)["shelf"]
    assert (shelf["items"], shelf.get("margin")) == (items, margin)
    assert any(line.startswith("CHECK margin: 33%") for line in said) == bool(margin)
    assert any(line.startswith("100.0% of the revenue is matched") for line in said)


@pytest.mark.slow
def test_the_api_takes_items_as_frames_and_files(write):
    sales = monthly_sales({"Jam": 2.99, "Tea": 3.49, "Oil": 5.0})
    frame = pd.DataFrame({"Ref": ["Jam"], "Tag": [2.99], "Cost": [1.5]})
    items = [{"path": frame, "columns": {"product": "Ref", "current_price": "Tag"}}, write("Name,Price\nTea,3.49\n")]
    with warnings.catch_warnings(record=True, action="always") as said:
        tables = fairshelf.price_list(sales, ROOT / "data" / "cpi.csv", items=items, demand=PLAIN)
    assert tables["price_list"].set_index("product")["price_source"].to_dict() == {"Jam": "items", "Tea": "items"}
    assert tables["shelf_unpriced"]["product"].tolist() == ["Oil"]
    assert not any("frame of items" in str(warning.message) for warning in said)
