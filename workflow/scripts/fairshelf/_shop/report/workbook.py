"""Writes price_list.xlsx."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._pages.results import Results
from fairshelf._shop import spool
from fairshelf._shop.names import decimals_of
from fairshelf._shop.prices.standing import ACCEPT, KEEP, SET
from fairshelf._shop.report.cautions import cautions
from fairshelf._shop.report.evidence import LIMITS, evidence
from fairshelf._shop.report.figures import NEED, figures_of, first_places, in_order_of_need
from fairshelf._shop.report.headlines import headlines_of
from fairshelf._shop.report.pledge import pledge_findings
from fairshelf._shop.report.spreadsheet import write_sheets
from fairshelf._shop.report.trial import trial_findings
from fairshelf._shop.report.wording import facts_of, period_of
from fairshelf._shop.spool import Frames

HEADINGS = {
    "store": "Store",
    "product": "Product",
    "current_price": "Current price",
    "price": "New price",
    "change_pct": "Change (%)",
    "ceiling": "Ceiling",
    "target": "Target",
    "attention": "Needs a decision",
    "binding_rule": "Binding rule",
    "gave_way": "Gave way",
    "reason": "Reason",
    "arm": "Arm of the trial",
    "list_price": "List's price",
    "control_price": "Control's price",
    "name": "Name",
    "category": "Category",
    "family": "Family",
    "zone": "Zone",
    "last_changed": "Last changed",
    "approved_price": "Last approved price",
    "difference": "Differs from the book",
    "plain_price": "Plain rule's price",
    "price_source": "Current price from",
    "cost": "Cost",
    "cost_source": "Cost from",
    "margin_pct": "Margin (%), new",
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
_TAGS = [
    "current_price",
    "price",
    "list_price",
    "control_price",
    "price_without_ceiling",
    "approved_price",
    "plain_price",
]
_OF_ONE_UNIT = ["ceiling", "target", "cost", "excess_from_cost", "current_excess_from_margin", "excess_from_margin"]
TABLES = {
    "No longer sold": "shelf_discontinued",
    "Given no price": "shelf_unpriced",
    "Zones": "shelf_zones",
    "Elasticities": "shelf_elasticities",
    "Past price changes": "shelf_backtest",
    "Models": "shelf_accuracy",
    "Reconciliation": "shelf_reconciliation",
    "Data notes": "shelf_notes",
}
MOST_ROWS = 1_000_000
"""Of a sheet. Excel opens none of over 1,048,576."""
_HOW_TO_DECIDE = (
    "To decide here, write accept, keep or set under Decision, and for set a price under Your price. Until and Note "
    "may stay empty. Save the workbook under another name, and run: fairshelf approve --decisions FILE"
)


def write_workbook(results: Results, path: Path, list_name: str | None = None) -> None:
    """With a price book the list has a name, and the workbook serves as its file of decisions."""
    figures = figures_of(results)
    scratch = path.parent
    prices = _prices(results, list_name, scratch)
    tables = {title: Frames.of(_first_rows(results.in_parts(name)), scratch) for title, name in TABLES.items()}
    summary = _sheets_cut_short(results) + _summary(results)
    if list_name:
        summary.append(("Deciding", _HOW_TO_DECIDE))
    sheets = {"Price list": prices, "Summary": Frames.of([pd.DataFrame(summary, columns=["Finding", "Detail"])])}
    if figures.count("prices") > MOST_ROWS:
        sheets = {"Summary": sheets["Summary"]} | sheets  # The workbook then opens on the note that says so.
    formats = _formats(figures.price_steps)
    write_sheets(sheets | tables, ("Summary", "Data notes"), formats, path, {"Decision": [ACCEPT, KEEP, SET]})


def _first_rows(parts: Iterable[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    room = MOST_ROWS
    for part in parts:
        yield part[:room]
        room -= len(part)
        if room <= 0:
            return


def _formats(steps: pd.Series) -> dict[str, str]:
    """Tags have the decimals of their steps. Ceilings and costs fall between steps, so they have two at least."""
    fewest = decimals_of(steps.max())
    most = decimals_of(steps.min())
    of_tags = f"#,##0.{'0' * fewest}{'#' * (most - fewest)}".removesuffix(".")
    between_tags = f"#,##0.00{'#' * (most - 1)}" if most > 2 else "#,##0.00"
    formats = {HEADINGS[name]: of_tags for name in _TAGS} | {HEADINGS[name]: between_tags for name in _OF_ONE_UNIT}
    return formats | {"current_price": of_tags}  # As the sheet of what is no longer sold has it.


def _prices(results: Results, list_name: str | None, scratch: Path) -> Frames:
    """An empty column is left out, unless its being empty is good news."""
    shown = figures_of(results).filled_columns | {"gave_way", "attention"}
    places = first_places(results.in_parts("price_list", NEED), in_order_of_need, MOST_ROWS)
    by_line = Frames(scratch, ["line"])
    start = 0
    for part in results.in_parts("price_list", [name for name in HEADINGS if name in shown]):
        lines = np.flatnonzero((places >= start) & (places < start + len(part)))
        rows = part.take(places[lines] - start).assign(line=lines)
        start += len(part)
        by_line.deal(rows["line"] // spool.PRICES, rows)

    def headed(rows: pd.DataFrame) -> pd.DataFrame:
        prices = rows.drop(columns="line").rename(columns=HEADINGS)
        return _with_room_to_decide(prices, list_name) if list_name else prices

    return by_line.mapped(headed)


def _with_room_to_decide(prices: pd.DataFrame, list_name: str) -> pd.DataFrame:
    """Put the empty columns for the owner beside the names and the prices."""
    first = prices.filter(["Store", "Product", "Name", "Current price", "New price"])
    empty = dict.fromkeys(["Decision", "Your price", "Until", "Note"], np.nan)
    return first.assign(**empty).join(prices.drop(columns=list(first))).assign(List=list_name)


def _summary(results: Results) -> list[tuple[str, str]]:
    facts = facts_of(results)
    lines = [("Period", f"These are regular prices for {period_of(results)}, in {facts.currency}.")]
    lines += [(f"{headline.label}: {headline.value}", headline.detail) for headline in headlines_of(results)]
    lines += [("Check the data", f"{warning}.") for warning in facts.warnings]
    findings = [*pledge_findings(results), *cautions(results), *trial_findings(results), *evidence(results)]
    lines += [(finding.headline, finding.text) for finding in findings]
    lines += [("Limit", limit) for limit in LIMITS]
    return lines


def _sheets_cut_short(results: Results) -> list[tuple[str, str]]:
    lines = []
    for title, name in {"Price list": "price_list", **TABLES}.items():
        rows = sum(map(len, results.in_parts(name, ["product"])))
        if rows > MOST_ROWS:
            where = f"This one has the first {MOST_ROWS:,} of {rows:,}. All are in tables/{name}.csv."
            lines.append((f"The sheet '{title}' is cut short", f"A sheet holds only so many rows. {where}"))
    return lines
