"""The file that gives names, categories, costs and today's prices."""

import pytest

from fairshelf._errors import InputError
from fairshelf._settings.shelf_catalogue import product_amounts
from item_exports import catalogued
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
        ("product,line\nBun,Buns\nBun,Rolls", "line 3: the line of 'Bun' is Rolls, and on line 2 it is Buns"),
        ("product,cost\nBun,cheap", "line 2: 'cheap' is not a number"),
    ],
)
def test_a_bad_file_of_products_is_refused_with_its_cause(write, text, cause):
    with pytest.raises(InputError, match=cause):
        cleaned(write(till(7)), products=str(write(text, "products.csv")))


def test_a_family_line_and_size_hold_in_every_store(write):
    products = write("product,store,Family,Line,Size\nBun,2,Small buns,Buns,60", "products.csv")
    catalogue = cleaned(write(till(7)), products=str(products))[0].catalogue.set_index("product")
    assert catalogue.loc["Bun", ["family", "line", "size"]].to_numpy().tolist() == [["Small buns", "Buns", 60]] * 2
    assert catalogue.drop("Bun")["family"].isna().all()
    assert catalogue["family_is_given"].all()


def test_a_suppliers_sizes_in_words_and_a_family_that_is_named_as_the_category_are_not_taken(write):
    products = write("product,Family,Size,cost\nBun,Bakery,6 x 60 g,0.5", "products.csv")
    given = {"path": str(products), "columns": {"category": "Family"}}
    buns = cleaned(write(till(7)), products=given)[0].catalogue.query("product == 'Bun'")
    assert set(buns["category"]) == {"Bakery"}
    assert buns[["family", "size"]].isna().all(axis=None)
    assert not buns["family_is_given"].any()


@pytest.mark.parametrize(
    ("size", "cause"), [("0", "the size 0 is not above zero"), ("large", "'large' is not a number")]
)
def test_a_size_that_is_no_number_is_passed_over_unless_its_column_is_named(write, size, cause):
    products = str(write(f"product,Family,Size\nBun,Bakery,{size}", "products.csv"))
    shop, account = cleaned(write(till(7)), products=products)
    assert set(shop.catalogue.query("product == 'Bun'")["category"]) == {"Bakery"}
    assert "not numbers above zero" in " ".join(account.facts.warnings)
    with pytest.raises(InputError, match=f"line 2: {cause}"):
        cleaned(write(till(7)), products={"path": products, "columns": {"size": "Size"}})


def test_an_invoices_line_numbers_are_no_lines(write):
    products = write("Line,product,store,cost\n1,Bun,1,0.5\n2,Bun,2,0.6", "products.csv")
    buns = cleaned(write(till(7)), products=str(products))[0].catalogue.query("product == 'Bun'")
    assert buns["cost"].tolist() == [0.5, 0.6]
    assert buns["line"].isna().all()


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


def test_a_later_file_wins_over_an_earlier_and_each_over_the_items(write):
    items = write(
        "SKU,Barcode,Name,Price,Cost\n1,0555,Jam,3.00,1.00\n2,,Tea,4.00,2.00\n3,,Oil,variable,\n", "items.csv"
    )
    files = [
        write("product,cost,current_price\n555,1.10,\nTea,2.10,4.20\nOil,,6\n", "first.csv"),
        write("product,margin\nTea,25%\n", "second.csv"),
    ]
    catalogue, cells, _ = catalogued(["Jam", "Tea", "Oil"], items=str(items), products=list(map(str, files)))
    assert catalogue[["current_price", "cost", "margin"]].fillna(0).to_numpy().tolist() == [
        [3, 1.1, 0],
        [4.2, 0, 0.25],
        [6, 0, 0],
    ]
    assert catalogue["price_source"].tolist() == ["items", "products", "products"]
    assert catalogue["unpriced"].isna().all()
    assert cells["product"].tolist() == ["Jam", "Tea"]


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("cost,case_size\nJam,24,12", 2),
        ("Case cost,Units per case\nJam,24,12", 2),
        ("Unit cost,Case size\nJam,2,12", 2),
        ("cost,case_size\nJam,2,", 2),
        ("cost,from\nJam,1,\nJam,3,2024-06-04\nJam,2,2024-06-03\nJam,4,2023-01-01", 2),
        ("cost,Effective date\nJam,1,13/01/24\nJam,2,01/05/24\nJam,3,31/12/39", 2),
        ("cost,from\nJam,2,01/02/2020\nJam,3,01/02/2030", 2),
        ("cost,From\nJam,2,Spain", 2),
    ],
)
def test_a_suppliers_cost_is_that_of_one_unit_in_the_priced_period(write, text, cost):
    catalogue, _, _ = catalogued(["Jam"], priced="2024-06-03", products=str(write(f"product,{text}")))
    assert catalogue["cost"].tolist() == [cost]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("cost,from\nJam,1,2024-01-01\nJam,2,2024-01-01", "line 3: the cost of 'Jam' is 2.0"),
        ("cost,from\nJam,1,01/07/2024", "line 2: the date '01/07/2024' could be 2024-01-07 or 2024-07-01"),
        ("cost,from\nJam,1,2024-01-01\nJam,2,soon", "line 3: 'soon' is not a date"),
        ("tax_rate\nJam,113", "line 2: the tax_rate '113' is not from 0% to under 50%"),
        ("margin\nJam,100%", "line 2: the margin '100%'"),
    ],
)
def test_a_suppliers_list_that_is_unclear_is_refused(write, text, cause):
    with pytest.raises(InputError, match=cause):
        catalogued(["Jam"], products=str(write(f"product,{text}\n")))


@pytest.mark.parametrize(
    ("tax", "rates", "is_warned"),
    [
        ({}, [0] * 7, False),
        ({"included": True}, [0.13, 0.13, 0.13, 0, 0.01, 0.07, 0], True),
        ({"included": True, "rate": 0.2}, [0.13, 0.13, 0.13, 0, 0.01, 0.07, 0.2], False),
    ],
)
def test_a_files_tax_rate_wins_over_the_sales_and_those_over_the_setting(write, tax, rates, is_warned):
    products = write("product,cost,VAT rate\na,1,13%\nb,1,13\nc,1,0.13\nd,1,0\ne,1,1\nf,1,\ng,1,\n")
    sold = {"tax_rate": [0.07] * 6 + [None]}
    catalogue, _, ledger = catalogued(list("abcdefg"), sold=sold, products=str(products), tax=tax)
    assert catalogue["tax_rate"].tolist() == rates
    assert any("no rate is known for g" in warning for warning in ledger.warnings()) == is_warned
