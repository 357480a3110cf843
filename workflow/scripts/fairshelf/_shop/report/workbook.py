"""Writes the price list as a spreadsheet, and its changes as a file for the till."""

from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from fairshelf._files import atomic, write_text
from fairshelf._pages.results import Results
from fairshelf._shop.report import findings
from fairshelf._shop.report.evidence import LIMITS, evidence
from fairshelf._tables import FORMULA

HEADINGS = {
    "store": "Store",
    "product": "Product",
    "current_price": "Current price",
    "price": "New price",
    "change_pct": "Change (%)",
    "ceiling": "Ceiling",
    "attention": "Needs a decision",
    "binding_rule": "Binding rule",
    "gave_way": "Gave way",
    "reason": "Reason",
    "name": "Name",
    "category": "Category",
    "zone": "Zone",
    "cost": "Cost",
    "excess_from_cost": "Cost above inflation",
    "current_excess_from_margin": "Margin above inflation, today",
    "excess_from_margin": "Margin above inflation, new",
    **{
        f"{measure}_{part}": f"{measure.capitalize()} {part.replace('_', ', ')}"
        for measure in ("units", "revenue", "profit")
        for part in ("now", "change", "change_low", "change_high")
    },
    "bill_now": "52 weeks' bill now",
    "bill_change": "52 weeks' bill, change",
    "price_without_ceiling": "Price without the ceiling",
    "ceiling_cost": "Earned more without the ceiling",
    "shopper_saving": "Paid more without the ceiling",
}


def write_workbook(results: Results, path: Path) -> None:
    prices = findings.in_order_of_need(results["price_list"])[list(HEADINGS)]
    prices = prices.drop(
        columns=[name for name in prices if name not in ("gave_way", "attention") and prices[name].isna().all()]
    )
    summary = [
        ("Period", f"These are regular prices for {findings.period_of(results)}, in {results.facts['currency']}.")
    ]
    summary += [(f"{line.label}: {line.value}", line.detail) for line in findings.headlines(results)]
    summary += [("Check the data", f"{warning}.") for warning in results.facts["warnings"]]
    summary += [(finding.headline, finding.text) for finding in evidence(results)]
    summary += [("Limit", limit) for limit in LIMITS]
    sheets = {
        "Price list": prices.rename(columns=HEADINGS),
        "Summary": pd.DataFrame(summary, columns=["Finding", "Detail"]),
        "No longer sold": results["shelf_discontinued"],
        "Zones": results["shelf_zones"],
        "Elasticities": results["shelf_elasticities"],
        "Past price changes": results["shelf_backtest"],
        "Models": results["shelf_accuracy"],
        "Reconciliation": results["shelf_reconciliation"],
        "Data notes": results["shelf_notes"],
    }
    book = Workbook(write_only=True)
    for title, table in sheets.items():
        _fill(book.create_sheet(title), table, wrap=title in ("Summary", "Data notes"))
    with atomic(path) as scratch:
        book.save(scratch)


def write_tags(rows: pd.DataFrame, path: Path) -> None:
    changes = rows.loc[rows["price"] != rows["current_price"], ["store", "product", "price"]]
    names = {key: changes[key].astype("str").str.replace(FORMULA, r"'\1", regex=True) for key in ("store", "product")}
    prices = changes["price"].map(lambda price: f"{price:.2f}" if price >= 0.01 else f"{price:f}")
    write_text(path, changes.assign(**names, price=prices).to_csv(index=False, lineterminator="\n"))


def _fill(sheet: Any, table: pd.DataFrame, wrap: bool) -> None:
    for place, name in enumerate(table, 1):
        longest = table[name].dropna().map(len).max() if table[name].dtype == "str" and table[name].notna().any() else 0
        sheet.column_dimensions[get_column_letter(place)].width = min(max(13, longest + 2), 90)
    sheet.freeze_panes = f"{get_column_letter(list(table).index('Product') + 2) if 'Product' in table else 'A'}2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(table.shape[1])}{len(table) + 1}"
    top = Alignment(wrap_text=True, vertical="top")

    def cell(value: Any, heading: bool = False) -> Any:
        if pd.isna(value):
            return None
        made = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value) if isinstance(value, str) else value)
        if isinstance(value, str):
            # openpyxl would take a name that begins with = for a formula. The format keeps it text if it is edited.
            made.data_type, made.number_format = "s", "General" if wrap else "@"
        elif isinstance(value, float):
            made.number_format = "#,##0.00"
        if heading:
            made.font = Font(bold=True)
        if heading or wrap:
            made.alignment = top
        return made

    sheet.append([cell(name, heading=True) for name in table])
    for row in table.itertuples(index=False):
        sheet.append([cell(value) for value in row])
