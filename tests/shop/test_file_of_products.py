"""The file that gives names, categories, costs and today's prices."""

import pytest

from fairshelf._errors import InputError
from fairshelf._settings.shelf_catalogue import product_amounts
from shops import cleaned, fitted, listed
from tills import rules, till


def test_a_file_of_products_gives_names_categories_costs_and_todays_prices(write):
    sales = write(till(7))
    products = (
        "Code;store;name;category;cost;Shelf\n7;;Spy gum;Sweets;0,5;1,29\n7;2;;;;1,39\nbun;;;Bakery;0;\nGone;;;;1;2\n"
    )
    given = {"path": str(write(products, "products.csv")), "columns": {"product": "Code", "current_price": "Shelf"}}
    rows = listed(sales, products=given).set_index(["product", "store"])
    assert rows.loc["007", ["name", "category", "cost", "current_price"]].to_numpy().tolist() == [
        ["Spy gum", "Sweets", 0.5, 1.29],
        ["Spy gum", "Sweets", 0.5, 1.39],
    ]
    assert rows.loc["Bun", "cost"].isna().all()
    notes = rules(cleaned(sales, products=given)[1])
    assert notes.loc[["listed but never sold", "sold but not listed"], "rows"].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("product,cost\nBun,1\nBUN,2", "line 3: the cost of 'Bun' is 2.0, and on line 2 it is 1.0"),
        ("product,cost\nA1,1", "none of its rows names a product"),
        ("sku,cost\nBun,1", "no column 'product', which `shelf.products.columns.product` names. Did you mean 'sku'"),
        ("product,colour\nBun,red", "none of the columns name, category"),
        ("product,cost\nBun,cheap", "line 2: 'cheap' is not a number"),
    ],
)
def test_a_bad_file_of_products_is_refused_with_its_cause(write, text, cause):
    with pytest.raises(InputError, match=cause):
        cleaned(write(till(7)), products=str(write(text, "products.csv")))


def test_a_file_of_products_may_have_the_usual_headings(write):
    products = write("product,Dept,Unit cost,Shelf price\nBun,Bakery,0.5,0.89", "products.csv")
    items = cleaned(write(till(7)), products=str(products))[0].catalogue.query("product == 'Bun'")
    assert items[["category", "cost", "current_price"]].iloc[0].tolist() == ["Bakery", 0.5, 0.89]


@pytest.mark.parametrize("amount", product_amounts())
def test_each_declared_amount_may_be_the_files_only_column_and_reaches_the_assortment(write, amount):
    sales = write(till(7))
    products = write(f"product,store,{amount}\nBun,,0.61\nBun,02,0.67", "products.csv")
    assortment, _ = fitted(sales, products=str(products))
    assert assortment.query("product == 'Bun'")[amount].tolist() == [0.61, 0.67]
    with pytest.raises(InputError, match="line 2: a cost or price is below zero"):
        cleaned(sales, products=str(write(f"product,{amount}\nBun,-1", "products.csv")))
