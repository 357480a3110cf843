"""Writes price_review.html, and words what a review found."""

from pathlib import Path

import pandas as pd

from fairshelf._errors import some
from fairshelf._pages.finding import counted, share
from fairshelf._pages.page import as_json, by_column, without_folders, write_page
from fairshelf._pages.results import Results
from fairshelf._shop.report.findings import Headline, labels
from fairshelf._shop.review.shelves import CHEAPER, OLD, OTHER, REACHED, UNSOLD

MOST_ROWS = 50_000
_NAMES = {"units": "Units", "revenue": "Revenue", "profit": "Profit", "bill": "Shoppers' bill"}
_METHODS = {
    "trial": "Each figure is against the control, which has the ceiling's cuts alone, and not against the old prices. "
    "Shelves count in the arm that they were drawn for, and the intervals follow from that draw. The promise was for "
    "regular prices, so they allow for the result both with and without deals.",
    "model": "There was no trial, so this is weaker evidence. Periods with no deal are set against what the model "
    "expected at the old prices, so whatever else has changed since, such as the season, is counted too.",
}
LIMITS = [
    "A few weeks do not show shoppers slowly leaving for a competitor, or slowly coming back.",
    "Shoppers who move between categories in one store carry a little of one arm's effect to the other.",
    "One interval in twenty misses. Reviewing every week, and stopping at a good one, makes that more.",
    "A shelf price is read from what was paid. One seen only on offer, or not at all, is left out of the bill.",
]


def _percent(value: float) -> str:
    return "" if pd.isna(value) else f"{value:+z.1f}%"


def verdict_of(results: Results) -> tuple[str, str]:
    """Return the verdict, and the sentence behind it."""
    row = results["shelf_review"].dropna(subset="verdict").iloc[0]
    text = f"No whole {results.facts['unit']} has passed since {row['start']}."
    if row["periods"]:
        against = "the control" if row["method"] == "trial" else "what was expected at the old prices"
        text = f"In {counted(row['periods'], results.facts['unit'])} from {row['start']}, {row['measure']} "
        text += f"came to {_percent(row['found_pct']) or 'nothing that can be set'} against {against}"
        interval = f", with a 95% interval of {_percent(row['low_pct'])} to {_percent(row['high_pct'])}."
        text += ". There are too few shelves for an interval." if pd.isna(row["low_pct"]) else interval
    if pd.notna(row["promised_pct"]):
        text += f" The list promised {_percent(row['promised_pct'])}."
    return f"{row['verdict'].capitalize()}.", text


def method_of(results: Results) -> str:
    return _METHODS[results["shelf_review"]["method"].iloc[0]]


def on_the_shelves(results: Results) -> list[Headline]:
    rows = results["shelf_review_prices"]
    changes = rows.loc[rows["listed_price"] != rows["old_price"], "status"].value_counts()
    reached, old, other, cheaper, unsold = (changes.get(key, 0) for key in (REACHED, OLD, OTHER, CHEAPER, UNSOLD))
    text = (
        f"Still at the old price: {old:,}. At another: {other:,}. Seen only on offer, or never: {cheaper + unsold:,}."
    )
    if old + other > reached / 4:
        text += " The result is of the shelves as they were, so it understates what the whole list would do."
    above = rows[rows["above_ceiling"]]
    names = f"Such as {some(labels(above).unique()[:3])}." if len(above) else "None that sold is above it."
    return [
        Headline("Changes that reached the shelf", share(reached, changes.sum()), text),
        Headline("Above their ceiling now", counted(len(above), "price"), names),
    ]


def write_review_page(results: Results, path: Path) -> None:
    found, rows = results["shelf_review"], results["shelf_review_prices"]
    found = found[found[["promised_pct", "found_pct"]].notna().any(axis=1)]
    cells = pd.DataFrame({"Measure": found["measure"].map(_NAMES)})
    for heading, name in (("Promised", "promised"), ("Found", "found"), ("95% from", "low"), ("95% to", "high")):
        cells[heading] = found[f"{name}_pct"].map(_percent).astype("str")
    if (found["method"] == "trial").any():
        cells["Found, without deals"] = found["found_without_deals_pct"].map(_percent).astype("str")
    order = pd.DataFrame({"under": ~rows["above_ceiling"], "fine": ~rows["status"].isin([OLD, OTHER])})
    rows = rows.loc[order.sort_values(list(order), kind="stable").index[:MOST_ROWS]]
    folders = {Path(file["path"]).parent for file in results.provenance["inputs"]}
    data = as_json(
        currency=results.facts["currency"],
        effects=by_column(found.assign(measure=cells["Measure"])),
        rows=by_column(rows.assign(product=labels(rows)).drop(columns="name")),
    )
    write_page(
        path,
        Path(__file__).with_name("templates") / "price_review.html.j2",
        without_folders(results.provenance, folders),
        verdict=verdict_of(results),
        method=method_of(results),
        weak=(found["method"] == "model").any(),
        effects=cells,
        headlines=on_the_shelves(results),
        unshown=len(order) - len(rows),
        warnings=without_folders(results.facts["warnings"], folders),
        limits=LIMITS,
        notices=[],
        stored={"review-data": data},
    )
