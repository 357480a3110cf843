"""Small item exports in each till's layout, and sales to go with them."""

import csv
import io

import numpy as np
import openpyxl
import pandas as pd

from fairshelf._settings.shelf_reading import Export
from fairshelf._shop.read.catalogue.catalogue import catalogue_of
from fairshelf._shop.read.frames import SOLD
from fairshelf._shop.read.ledger import Ledger
from fairshelf._shop.spool import Frames, joined

TOKENS = [letter * 24 for letter in "ABCD"]
_SQUARES_ROWS = f"""
{TOKENS[0]},Tea,Small,007,"Green,
or black",Drinks ({TOKENS[3]}),2.49,1.00,Y,,N,Y
{TOKENS[1]},Tea,Large,008,,Drinks,3.49,0.00,Y,,N,Y
{TOKENS[2]},Crème,Regular,,,Dairy,4.99,3.10,Y,,Y,N
{TOKENS[3]},Deli,Regular,,,,variable,,Y,,N,N
"""
_SHOPIFYS_ROWS = """
tea,Tea,Food > Hot,Drinks,Size,Small,'007,2.49,3.00,1.00,true
tea,,,,,Large,008,3.49,,0.00,true
tea,,,,,,,,,,
creme,Crème,Food > Dairy,,Title,Default Title,,4.99,,3.10,false
"""
_LOYVERSES_ROWS = """
tea,007,Tea,Drinks,N,Size,Small,,,,,1.00,,,,N,Y,2.49,,,Y
tea,008,,,N,,Large,,,,,0.00,,,,N,Y,3.49,,,
creme,9,Crème,Dairy,N,,,,,,,3.10,,,,N,Y,4.99,,,N
deli,10,Deli,,Y,,,,,,,0.00,,,,N,Y,variable,,,N
"""
_CLOVERS_HEADER = (
    "Clover ID,Name,Price,Price Type,Cost,Product Code,SKU,Default tax rates?,Categories,Tax Rates,"
    "Variant Option,Variant Option"
)


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def workbook(**sheets):
    """A cell that is a decimal is stored as a number."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in rows_of(text):
            sheet.append([float(cell) if "." in cell and cell[0].isdigit() else cell or None for cell in row])
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


SQUARE = (
    "Token,Item Name,Variation Name,SKU,Description,Reporting Category,Price,Default Unit Cost,Enabled North,"
    "Price North,Modifier Set - Milk (2%),Tax - HST (13%)" + _SQUARES_ROWS
)
EXPORTS = {
    "square.csv": SQUARE,
    "square.xlsx": workbook(Items="\n" + SQUARE),
    "square-es.csv": "Identificador,Nombre del artículo,Nombre de la variante,SKU,Descripción,Categoría,Precio,"
    "Costo unitario predeterminado,Activado North,Precio North,Modificadores - Leche (2%),Impuesto - IVA (13%)"
    + _SQUARES_ROWS,
    "square-fr.csv": "Jeton,Nom de l’article,Nom de la déclinaison,UGS,Description,Catégorie,Prix,Coût unitaire,"
    "Activé à North,Prix à North,Modificateurs - Lait (2%),Taxe - TVA (13 %)" + _SQUARES_ROWS,
    "shopify.csv": "Handle,Title,Product Category,Type,Option1 Name,Option1 Value,Variant SKU,Variant Price,"
    "Variant Compare At Price,Cost per item,Variant Taxable" + _SHOPIFYS_ROWS,
    "shopify-new.csv": "URL handle,Title,Product category,Type,Option1 name,Option1 value,SKU,Price,Compare-at price,"
    "Cost per item,Charge tax" + _SHOPIFYS_ROWS,
    "loyverse.csv": "Handle,SKU,Name,Category,Sold by weight,Option 1 name,Option 1 value,Option 2 name,Option 2 value,"
    "Option 3 name,Option 3 value,Cost,Barcode,SKU of included item,Quantity of included item,Track stock,"
    'Available for sale [North],Price [North],In stock [North],Low stock [North],"Tax - ""HST"" (13%)"'
    + _LOYVERSES_ROWS,
    "loyverse-fi.csv": "Kahva,Tuotekoodi,Nimi,Luokka,Painon mukaan,Valinta 1 nimi,Valinta 1 arvo,Valinta 2 nimi,"
    "Valinta 2 arvo,Valinta 3 nimi,Valinta 3 arvo,Kustannus,Viivakoodi,Osan koodi,Osan määrä,Seuranta,"
    'Myynnissä [North],Hinta [North],Varastossa [North],Vähissä [North],"Vero - ""ALV"" (13%)"' + _LOYVERSES_ROWS,
    "clover.xlsx": workbook(
        Instructions="Term,Description\nClover ID,Leave blank\nPrice,What you charge",
        Items=f"{_CLOVERS_HEADER}\nG,Tea,,,,,,,,,,\nA,Tea Small,2.49,Fixed,1.00,,007,Yes,,,Small,\n,,,,,,,,Drinks,,,\n"
        f"B,Tea Large,3.49,Fixed,,,008,No,Drinks,Town,Large,\n,,,,,,,,Hot,State,,\n{_CLOVERS_HEADER}\n"
        "C,Crème,4.99,Per Unit,3.10,,,No,Dairy,,,\nD,Deli,,Variable,,,,No,,,,",
        Modifier_Groups="Modifier Group ID,Name,Price\nM,Tea Small,0.50",
        Tax_Rates="Tax Rate ID,Name,Tax Rate,Tax Amount,Default?\nT,Town,0.03,,Yes\nS,State,10%,,Yes",
    ),
    "x-series.csv": "id,handle,sku,composite_name,composite_sku,composite_quantity,name,product_category,"
    "variant_option_one_name,variant_option_one_value,supply_price,retail_price,outlet_tax_North\n"
    "a,tea,007,,,,Tea,Drinks,Size,Small,1.00,2.49,HST (13%)\nb,tea,008,,,,Tea,Drinks,Size,Large,0,3.49,HST (13%)\n"
    "c,creme,9,,,,Crème,Dairy,,,3.10,4.99,No Tax\nc,creme,9,Tea,007,2\n",
    "own.csv": 'Stock list\n\nUPC,Description,Dept,Cost,Retail price\n007,"Tea, Small",Drinks,$1.00,$2.49\n'
    '008,"Tea, Large",Drinks,,$3.49\n009,Crème,Dairy,$3.10,$4.99\n',
}
PRODUCTS = ["Tea, Small", "Tea, Large", "Crème"]


def catalogued(names, stores=("",), former_names=None, priced="2024-06-03", sold=None, **settings):
    """Return the catalogue, the till's cells and the ledger, for products that each took 100 in each store."""
    rows = pd.DataFrame({"product": names, "revenue": 100.0} | (sold or {}))
    rows = pd.concat([rows.assign(store=store) for store in stores], ignore_index=True)
    rows = rows.reindex(columns=SOLD.names).astype(SOLD.empty().dtypes)
    ledger = Ledger([], [])
    made = catalogue_of(Frames.of([rows]), Export(**settings), pd.Timestamp(priced), former_names or {}, ledger)
    return *map(joined, made), ledger


def monthly_sales(prices, stores=("",), seed=0):
    """Sales that end at the `prices` of each product, and whose demand would bear more."""
    months = pd.DataFrame({"period": pd.date_range("2022-01-01", periods=30, freq="MS")})
    markup = np.repeat([1.07, 1] * 5, 3)
    sales = pd.concat(
        months.assign(store=store, product=product, price=(price * markup).round(2), units=5000 / markup**1.2)
        for store in stores
        for product, price in prices.items()
    )
    return sales.assign(units=np.random.default_rng(seed).poisson(sales["units"])).reset_index(drop=True)
