"""A small file of each layout, with made-up values, and the ordinary ways to save one again."""

import csv
import datetime
import gzip
import io
import re
import zipfile

import openpyxl

from fairshelf import _months

MONTHS = _months.span("2022-11", "2024-02")
ENGLISH = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
]
FRENCH = "Janvier Février Mars Avril Mai Juin Juillet Août Septembre Octobre Novembre Décembre".split()  # noqa: SIM905
PRICES = {
    ("Quebec", "Eggs, 1 dozen"): [round(3.1 + 0.07 * n, 2) for n in range(16)],
    ("Quebec", "Cream, 1 litre"): [round(10.5 + 0.11 * n, 2) for n in range(16)],
    ("Ontario", "Eggs, 1 dozen"): [round(4.2 + 0.03 * n, 2) for n in range(16)],
    ("Ontario", "Cream, 1 litre"): [round(9.9 + 0.13 * n, 2) for n in range(16)],
}
CPI = {("Canada",): [round(150.3 + 0.7 * n, 1) for n in range(16)]}
SALES = {
    ("Quebec",): [12_345_678_000 + 1_111_000 * n for n in range(16)],
    ("Yukon",): [91_234_000 + 7000 * n for n in range(16)],
}
IN_FRENCH = {"Quebec": "Québec", "Eggs, 1 dozen": "Oeufs, 1 douzaine", "Cream, 1 litre": "Crème, 1 litre"}
IDS = {"Quebec": 5, "Ontario": 6, "Eggs, 1 dozen": 20, "Cream, 1 litre": 16}
TAIL = [
    "UOM",
    "UOM_ID",
    "SCALAR_FACTOR",
    "SCALAR_ID",
    "VECTOR",
    "COORDINATE",
    "VALUE",
    "STATUS",
    "SYMBOL",
    "TERMINATED",
    "DECIMALS",
]
NOTES = [
    [],
    ["Symbol legend:"],
    ["A", "data quality: excellent"],
    [],
    ["Footnotes:"],
    ["1", "Made up; for tests, in 2024."],
]
NAICS = "North American Industry Classification System (NAICS)"


def spelled(month, names=ENGLISH):
    return f"{names[int(month[5:]) - 1]} {month[:4]}"


def title(name, table):
    return [[f"{name} 1 2"], ["Frequency: Monthly"], [f"Table: {table}"], ["Release date: 2024-04-03"], [""], []]


def observations(series):
    return [(key, month, value) for key, values in series.items() for month, value in zip(MONTHS, values, strict=True)]


def tidy_prices():
    return [["period", "region", "product", "price"], *([m, *key, str(v)] for key, m, v in observations(PRICES))]


def database_prices(names=None):
    def row(key, month, value):
        region, product = ((names or {}).get(name, name) for name in key)
        coordinate = f"{IDS[key[0]]}.{IDS[key[1]]}"
        return [
            month,
            region,
            "2016A",
            product,
            "Dollars",
            "81",
            "units",
            "0",
            "v1",
            coordinate,
            str(value),
            "",
            "",
            "",
            "2",
        ]

    return [["REF_DATE", "GEO", "DGUID", "Products", *TAIL], *(row(*each) for each in observations(PRICES))]


def french_prices():
    header = (
        "PÉRIODE DE RÉFÉRENCE;GÉO;DGUID;Produits;UNITÉ DE MESURE;IDENTIFICATEUR D'UNITÉ DE MESURE;FACTEUR SCALAIRE;"
    )
    header += "IDENTIFICATEUR SCALAIRE;VECTEUR;COORDONNÉES;VALEUR;STATUS;SYMBOLE;TERMINÉ;DÉCIMALES"
    return [header.split(";"), *database_prices(IN_FRENCH)[1:]]


def prices_down():
    head = [["Geography", "Quebec", "", "Ontario", ""], ["Products", *(f"{product} 4" for _, product in PRICES)]]
    body = [[spelled(month), *(str(values[n]) for values in PRICES.values())] for n, month in enumerate(MONTHS)]
    return [
        *title("Monthly average retail prices", "18-10-0245-01"),
        *head,
        ["Reference period"],
        ["", "Dollars", "", "", ""],
        *body,
        *NOTES,
    ]


def french_prices_across():
    gap = [""] * 15
    head = [
        ["Géographie", "Québec", *gap, "Ontario", *gap],
        ["Produits", *[spelled(month, FRENCH) for month in MONTHS] * 2],
    ]
    body = [
        [
            f"{IN_FRENCH[product]} 3 4",
            *(str(v).replace(".", ",") for region in ("Quebec", "Ontario") for v in PRICES[region, product]),
        ]
        for product in ("Eggs, 1 dozen", "Cream, 1 litre")
    ]
    return [
        ["Prix de détail moyens mensuels 1"],
        ["Tableau : 18-10-0245-01"],
        [],
        *head,
        ["", "Dollars"],
        *body,
        [],
        ["Renvois :"],
        ["1", "Note"],
    ]


def cpi_across():
    other = [str(100 + n) for n in range(16)]
    head = [
        ["Geography", "Canada", *[""] * 15],
        ["Products and product groups 3 4", *map(spelled, MONTHS)],
        ["", "2002=100"],
    ]
    body = [
        ["Food and energy 9", *other],
        ["Food 5", *map(str, CPI["Canada",])],
        ["Food purchased from stores", *other],
    ]
    return [*title("Consumer Price Index", "18-10-0004-01"), *head, *body, *NOTES]


def sales_across():
    head = [[NAICS, "Retail trade  [44-45]"], ["Sales", "Total retail sales"], ["Adjustments", "Seasonally adjusted"]]
    body = [
        [region, *(f"{value // 1000:,}{'AB'[n % 2]}" for n, value in enumerate(values))]
        for (region,), values in SALES.items()
    ]
    months = [["Geography", *map(spelled, MONTHS)], ["", "Dollars"]]
    return [*title("Monthly retail trade sales (x 1,000)", "20-10-0056-01"), *head, *months, *body, *NOTES]


def database_sales():
    kinds = [
        ("Retail trade [44-45]", "Total retail sales", "Unadjusted", 2),
        ("Retail trade [44-45]", "Retail e-commerce sales", "Seasonally adjusted", 10),
        ("Retail trade [44-45]", "Total retail sales", "Seasonally adjusted", 1),
        ("Food and beverage retailers [445]", "Total retail sales", "Unadjusted", 5),
    ]
    rows = [
        [
            month,
            *key,
            "2021A",
            *kind,
            "Dollars",
            "81",
            "thousands",
            "3",
            "v2",
            "",
            str(value // 1000 // share),
            "A",
            "",
            "",
            "0",
        ]
        for *kind, share in kinds
        for key, month, value in observations(SALES)
    ]
    return [["REF_DATE", "GEO", "DGUID", NAICS, "Sales", "Adjustments", *TAIL], *rows]


def fred():
    return [
        ["observation_date", "CPIUFDSL"],
        *([f"{month}-01", f"{value:.3f}"] for _, month, value in observations(CPI)),
    ]


LAYOUTS = {
    make.__name__: (make, role, series)
    for role, series, makers in (
        ("prices", PRICES, (tidy_prices, database_prices, french_prices, prices_down, french_prices_across)),
        ("cpi", CPI, (cpi_across, fred)),
        ("sales", SALES, (sales_across, database_sales)),
    )
    for make in makers
}


def text(rows, encoding="utf-8", **dialect):
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows(rows)
    return stream.getvalue().encode(encoding)


def cells(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def month_of(cell):
    return next((m for m in MONTHS if cell in (m, f"{m}-01", spelled(m), spelled(m, FRENCH))), None)


def dates(rows, respell):
    return cells(
        rows, lambda cell: respell(datetime.date.fromisoformat(f"{month}-01")) if (month := month_of(cell)) else cell
    )


def numbers(rows, respell):
    return cells(
        rows, lambda cell: respell(cell) if isinstance(cell, str) and re.fullmatch(r"\d+(\.\d+)?", cell) else cell
    )


def padded(rows):
    return [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]


def with_own_column(rows):
    header = next(
        n
        for n, row in enumerate(rows)
        if (row[:1] and re.match("period|REF|PÉR|Prod|obs", row[0])) or ("Geography" in row[:1] and month_of(row[1]))
    )
    return [
        [*row, "My change (%)" if n == header else "1.5" * (n > header and len(rows[n]) > 2)]
        for n, row in enumerate(padded(rows))
    ]


def workbook(rows):
    book = openpyxl.Workbook()
    book.active.append(["My notes", datetime.date(2024, 1, 1), 5])
    sheet = book.create_sheet("Data")
    for row in rows:
        sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def zipped(rows):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("1_MetaData.csv", "Cube Title,Product Id\nA,1\n")
        archive.writestr("1.csv", text(rows, "utf-8-sig"))
    return stream.getvalue()


SAVES = {
    "as it is": lambda rows: text(rows, "utf-8-sig", quoting=csv.QUOTE_ALL),
    "windows": lambda rows: text(padded(rows), "cp1252"),
    "old mac": lambda rows: text(rows, "mac_roman", lineterminator="\r"),
    "dos": lambda rows: text(rows, "cp850"),
    "unicode text": lambda rows: text(rows, "utf-16", delimiter="\t"),
    "utf-16 with no mark": lambda rows: text(rows, "utf-16-le"),
    "french excel": lambda rows: text(
        numbers(padded(rows), lambda cell: cell.replace(".", ",")), "cp1252", delimiter=";"
    ),
    "sep line": lambda rows: b"sep=;\r\n" + text(rows, delimiter=";"),
    "upper case": lambda rows: text(cells(rows, str.upper)),
    "lower case names": lambda rows: text(cells(rows, lambda cell: cell if cell[:1].isdigit() else cell.lower())),
    "spaces": lambda rows: text(cells(rows, lambda cell: f" {cell.replace(' ', chr(160))} ")),
    "title and empty rows": lambda rows: text(
        [["My table, March 2024"], [], *(r for row in rows for r in (row, ["", ""])), ["Source: me"]]
    ),
    "empty first column": lambda rows: text([["", *row] for row in rows]),
    "own column": lambda rows: text(with_own_column(rows)),
    "Jan-24": lambda rows: text(dates(rows, lambda date: date.strftime("%b-%y"))),
    "24-Jan": lambda rows: text(dates(rows, lambda date: date.strftime("%y-%b"))),
    "janv.-24": lambda rows: text(dates(rows, lambda date: f"{FRENCH[date.month - 1][:4].lower()}.-{date:%y}")),
    "m/d/yyyy": lambda rows: text(dates(rows, lambda date: f"{date.month}/1/{date.year}")),
    "dd/mm/yy": lambda rows: text(dates(rows, lambda date: date.strftime("%d/%m/%y"))),
    "time stamps": lambda rows: text(dates(rows, lambda date: f"{date} 00:00:00")),
    "serial dates": lambda rows: text(dates(rows, lambda date: str((date - datetime.date(1899, 12, 30)).days))),
    "xlsx of text": workbook,
    "xlsx of values": lambda rows: workbook(numbers(dates(rows, lambda date: date), float)),
    "xlsx with years as days": lambda rows: workbook(
        dates(rows, lambda date: datetime.date(2025, date.month, date.year % 100))
    ),
    "zip": zipped,
    "gzip": lambda rows: gzip.compress(text(rows)),
}
