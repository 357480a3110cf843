"""Writes the price list as a spreadsheet, and its changes as a file for the till."""

from pathlib import Path

import pandas as pd

from fairshelf._files import write_text
from fairshelf._pages.results import Results
from fairshelf._shop.report import findings
from fairshelf._shop.report.evidence import LIMITS, evidence
from fairshelf._shop.report.spreadsheet import write_sheets
from fairshelf._shop.report.trial import trial_findings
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
    "arm": "Arm of the trial",
    "list_price": "List's price",
    "control_price": "Control's price",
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
TABLES = {
    "No longer sold": "shelf_discontinued",
    "Zones": "shelf_zones",
    "Elasticities": "shelf_elasticities",
    "Past price changes": "shelf_backtest",
    "Models": "shelf_accuracy",
    "Reconciliation": "shelf_reconciliation",
    "Data notes": "shelf_notes",
}
MOST_ROWS = 1_000_000
"""Of a sheet. Excel opens none of over 1,048,576."""


def write_workbook(results: Results, path: Path) -> None:
    prices = findings.in_order_of_need(results["price_list"]).filter(list(HEADINGS))
    prices = prices.drop(
        columns=[name for name in prices if name not in ("gave_way", "attention") and prices[name].isna().all()]
    )
    summary = [
        ("Period", f"These are regular prices for {findings.period_of(results)}, in {results.facts['currency']}.")
    ]
    summary += [(f"{line.label}: {line.value}", line.detail) for line in findings.headlines(results)]
    summary += [("Check the data", f"{warning}.") for warning in results.facts["warnings"]]
    summary += [(finding.headline, finding.text) for finding in (*trial_findings(results), *evidence(results))]
    summary += [("Limit", limit) for limit in LIMITS]
    cut = []
    for title, name in (("Price list", "price_list"), *TABLES.items()):
        if len(results[name]) > MOST_ROWS:
            where = f"This one has the first {MOST_ROWS:,} of {len(results[name]):,}. All are in tables/{name}.csv."
            cut.append((f"The sheet '{title}' is cut short", f"A sheet holds only so many rows. {where}"))
    sheets = {
        "Price list": prices.rename(columns=HEADINGS),
        "Summary": pd.DataFrame(cut + summary, columns=["Finding", "Detail"]),
    }
    sheets |= {title: results[name] for title, name in TABLES.items()}
    if len(prices) > MOST_ROWS:
        sheets = {"Summary": sheets["Summary"]} | sheets
    write_sheets({title: table.head(MOST_ROWS) for title, table in sheets.items()}, ("Summary", "Data notes"), path)


def write_tags(rows: pd.DataFrame, path: Path) -> None:
    changes = rows.loc[rows["price"] != rows["current_price"], ["store", "product", "price"]]
    names = {key: changes[key].astype("str").str.replace(FORMULA, r"'\1", regex=True) for key in ("store", "product")}
    prices = changes["price"].map(lambda price: f"{price:.2f}" if price >= 0.01 else f"{price:f}")
    write_text(path, changes.assign(**names, price=prices).to_csv(index=False, lineterminator="\n"))
