"""Writes the price list as a spreadsheet."""

from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from fairshelf._files import atomic
from fairshelf._pages.results import Results
from fairshelf._shop.report.findings import HEADINGS, LIMITS, findings, period_of


def write_workbook(results: Results, path: Path) -> None:
    prices = results["price_list"][list(HEADINGS)]
    prices = prices.drop(columns=[name for name in prices if name != "gave_way" and prices[name].isna().all()])
    summary = [("Period", f"These are regular prices for {period_of(results)}.")]
    summary += [("Money", f"Amounts are in {results.facts['currency']}.")]
    summary += [("Check the data", f"{warning}.") for warning in results.facts["warnings"]]
    summary += [(finding.headline, finding.text) for finding in findings(results)]
    summary += [("Limit", limit) for limit in LIMITS]
    sheets = {
        "Price list": prices.rename(columns=HEADINGS),
        "Summary": pd.DataFrame(summary, columns=["Finding", "Detail"]),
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
