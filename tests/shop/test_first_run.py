"""`fairshelf init --shop`, on small exports in each till's own headings."""

import openpyxl
import pytest
import yaml

from fairshelf._errors import InputError
from fairshelf._init.first_run import first_settings
from fairshelf._settings.load import check
from helpers import ROOT, fairshelf
from shops import CASES, cleaned

TILLS = {
    "Square": (
        """Date,Time,Zone,Category,Item,Qty,Price Point Name,SKU,Gross Sales,Discounts,Net Sales,Event Type,Location
2024-03-04,08:10:00,Eastern,Drinks,Tea,2,Small,,$4.00,-$0.50,$3.50,Payment,Quay
2024-03-05,08:10:00,Eastern,Drinks,Tea,1,Large,,$3.00,$0.00,$3.00,Payment,Quay
2024-03-05,09:00:00,Eastern,Drinks,Tea,-1,Small,,-$1.75,$0.00,-$1.75,Refund,Quay
2024-03-06,09:00:00,Eastern,None,Custom Amount,1,,,$9.00,$0.00,$9.00,Payment,Quay""",
        {"Tea, Large": (1, 3), "Tea, Small": (1, 1.75)},
    ),
    "Shopify": (
        """Name,Financial Status,Currency,Total,Created at,Lineitem quantity,Lineitem name,Lineitem price
#1,paid,EUR,9.00,2024-03-04 23:30:00 -0500,2,Tea,3.00
#1,,,,2024-03-04 23:30:00 -0500,1,Jam,3.00
#2,refunded,EUR,6.00,2024-03-05 10:00:00 -0500,1,Tea,3.00
#2,,,,2024-03-05 10:00:00 -0500,1,Jam,3.00""",
        {"Jam": (1, 3), "Tea": (2, 6)},
    ),
    "Loyverse": (
        """Date,Receipt number,Receipt type,Category,SKU,Item,Variant,Quantity,Net sales,Cost of goods,Store,Status
14/03/2024 08:10,1-1,Sale,Drinks,1,Tea,,2.000,5.00,2.00,Quay,Closed
15/03/2024 08:10,1-2,Sale,Drinks,1,Tea,,1.000,2.50,1.00,Quay,Cancelled""",
        {"Tea": (2, 5)},
    ),
    "Clover": (
        """Line Item Date,Order ID,Item Name,Item Revenue,Item Total,Refunded,Exchanged
04-Mar-2024 08:10 AM CST,A,Tea,2.50,2.50,false,false
04-Mar-2024 08:10 AM CST,A,Tea,2.50,2.50,false,false
05-Mar-2024 08:10 AM CST,B,Tea,2.50,2.50,true,false""",
        {"Tea": (2, 5)},
    ),
    "Lightspeed X-Series": (
        """Date,Receipt Number,Line Type,Quantity,Subtotal,Total,Details,Status
2024-03-04 08:10:00,1,Sale,2,5.00,5.65,2 X Tea,CLOSED
2024-03-04 08:10:00,1,Sale Line,2,5.00,5.65,Tea,CLOSED
2024-03-04 08:10:00,1,Payment,,,,Cash,CLOSED""",
        {"Tea": (2, 5)},
    ),
    "Lightspeed R-Series": (
        "ID,Date,Description,Qty,Retail,Subtotal,Discount,Total\n1,2024-03-04,Tea,2,$2.50,$5.00,$0,$5.65",
        {"Tea": (2, 5)},
    ),
    "headings of its own": (
        "Ventes de mars\nDate de vente;Magasin;Libellé;Qté;Prix unitaire (€);Montant TTC\n"
        "14/03/2024;Nord;Thé;2;2,50;4,50",
        {"Thé": (2, 4.5)},
    ),
    "own": (
        "Month,Sold on,Type,Item Name,Description,Size,Weight,Count,Price,Cost,Notes\n"
        "2024-03,2024-03-04,Sale,Tea,x,Large,250,5,2,,\n2024-03,2024-03-05,Refund,Tea,x,Large,250,2,2,,",
        {"Tea, Large": (3, 6)},
    ),
    "its own": (
        'InvoiceDate,ticket total,"Item: Name #1",Product,Quantity,Unit_Price,Total\n2024-03-04,9,x,Tea,2,2.5,9\n'
        "2024-03-04,9,x,Tip,1,4,9",
        {"Tea": (2, 5)},
    ),
}


@pytest.mark.parametrize("till", TILLS)
def test_the_drafted_settings_read_the_export(tmp_path, till):
    file = tmp_path / "my: sales #1.csv"
    file.write_text(TILLS[till][0], encoding="utf-8")
    text, said = first_settings([str(file)], None)
    shelf = check(settings := yaml.safe_load(text)).shelf
    sales = cleaned(file, **settings["shelf"] | {"data": None, "cpi": ROOT / "data" / "cpi.csv"})[1].tables[
        "shelf_sales"
    ]
    assert sales.groupby("product")[["units", "revenue"]].sum().apply(tuple, axis=1).to_dict() == TILLS[till][1]
    assert till in said[0]
    assert (shelf.data, shelf.objective, shelf.margin is None) == (str(file), "profit", till == "Loyverse")


@pytest.mark.parametrize(
    ("case", "guesses"),
    [
        ("no-units", {"units": None}),
        ("no-product", {"product": None, "units": "Sales"}),
        (
            "refunded-and-tip",
            {"exclude": [{"column": "product", "values": ["Tip"]}, {"column": "status", "values": ["refunded"]}]},
        ),
    ],
)
def test_every_guess_is_marked_in_the_file_and_on_the_console(case, guesses):
    text, said = first_settings([str(CASES / f"{case}.csv")], None)
    lines = [line.strip() for line in text.splitlines()]
    for key, value in guesses.items():
        shelf = yaml.safe_load(text)["shelf"]
        assert (shelf | shelf["columns"])[key] == value
        assert lines[next(n for n, line in enumerate(lines) if line.startswith(f"{key}:")) - 1].startswith("# CHECK")
        assert any(line.startswith(f"CHECK {key}") for line in said)


def test_what_cannot_be_told_is_left_to_fill_in(tmp_path):
    (tmp_path / "s.csv").write_text("ds,unique_id,y,sell_price\n2024-03-04,a,3,2\n")
    text, said = first_settings([str(tmp_path / "s.csv")], "cpi.csv")
    assert "units: FILL IN" in text
    assert any("It may be: y." in line for line in said)
    with pytest.raises(InputError, match="products run across"):
        first_settings([str(CASES / "products-across.csv")], None)


@pytest.mark.slow
def test_a_first_run_needs_no_typing_and_shows_its_account(tmp_path):
    lines = (CASES / "market-days.csv").read_text().replace("6.00", "£6.00").splitlines()
    (tmp_path / "sales.csv").write_text("\n".join([*lines, lines[-1]]), encoding="utf-8")
    assert "They give 40 units and 240.00" in fairshelf(tmp_path, "init", "--shop", "sales.csv").stdout
    written = (tmp_path / "config.yaml").read_text()
    assert fairshelf(tmp_path, "init", "--shop", "sales.csv").returncode == 1
    assert (tmp_path / "config.yaml").read_text() == written

    (tmp_path / "no-margin.yaml").write_text("shelf: {margin: null}")
    refused = fairshelf(tmp_path, "run", "price_list", "--configfile", "no-margin.yaml")
    assert "there is no cost, and profit needs one" in refused.stderr
    assert not (tmp_path / "results").exists()

    done = fairshelf(tmp_path, "run", "price_list")
    assert done.stderr.count("warning: repeated rows: 13.0% of the units") == 1
    assert "£276.00" in (tmp_path / "results" / "price_list.html").read_text()
    sheet = openpyxl.load_workbook(tmp_path / "results" / "price_list.xlsx")["Reconciliation"]
    assert list(sheet.values)[1:] == [("in the export", 9, 46, 276), ("repeated rows", 1, 6, 36), ("kept", 8, 40, 240)]


def test_an_export_in_which_add_ons_hide_every_price_still_gets_its_settings(write):
    file = write("Date,Item,Qty,Price,Modifiers\n2024-03-04,Tea,1,3,Honey\n")
    shelf = yaml.safe_load(first_settings([str(file)], None)[0])["shelf"]
    assert (shelf["columns"]["add_ons"], shelf["margin"]) == ("Modifiers", 0.3)
