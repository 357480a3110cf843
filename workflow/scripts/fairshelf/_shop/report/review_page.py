"""Writes price_review.html, and words what a review found."""

from pathlib import Path

import pandas as pd

from fairshelf._errors import some
from fairshelf._pages.finding import counted, share
from fairshelf._pages.page import as_json, by_column, without_folders, write_page
from fairshelf._pages.results import Results
from fairshelf._shop.report.review_shelves import tally_of
from fairshelf._shop.report.wording import Headline, facts_of, labels, shown_ceilings
from fairshelf._shop.review.review import CUTS, FAILED, NO_CHANGE, PLAIN_RULE, TOO_EARLY, WORKED
from fairshelf._shop.review.shelves import CHEAPER, OLD, OTHER, REACHED, UNSOLD

NOTABLY_ASTRAY = 0.25
"""The page warns of prices that are not as listed when they are more than this share of those that are."""
_NAMES = {"units": "Units", "revenue": "Revenue", "profit": "Profit", "bill": "Shoppers' bill"}
_CONTROLS = {
    CUTS: "has the ceiling's cuts alone",
    PLAIN_RULE: "follows the plain rule (each price at its target, with no model)",
}
_ONLY_THE_CHANGES = (
    " Only the prices that changed are counted, in percent of the whole shop. What they did to their rivals' sales is "
    "left out of both the promise and the result."
)
_METHODS = {
    "trial": "Each figure is against the control, which {control}, and not against the old prices. "
    "Shelves count in the arm that they were drawn for, and the intervals follow from that draw. The promise was for "
    "regular prices, so they allow for the result both with and without deals.",
    "model": "There was no trial, so this is weaker evidence. Periods with no deal are set against what the model "
    "expected at the old prices, so whatever else has changed since, such as the season, is counted too.",
}
_NEXT_LIST = "make the next list with `fairshelf run price_list`"
_NEXT_STEPS = {
    WORKED: (
        f"Keep these prices, and {_NEXT_LIST}. To be sure that the gain is the list's, set `shelf.trial` first.",
        f"Put the list in the whole shop: take `trial` out of the settings, and {_NEXT_LIST}.",
    ),
    FAILED: (
        "Check the costs, and whether a season or a competitor could explain the result. Before you go on with the "
        "model's prices, set `shelf.trial` to test them on part of the shop.",
        "Do not put the list in the whole shop. Check the costs, and that deals are flagged in `shelf.promotions`.",
    ),
    TOO_EARLY: (
        "Leave the prices up, and review again in four weeks. With no trial the answer may never be clear, so think "
        "of setting `shelf.trial` for the next list.",
        "Leave both arms as they are, and review again when the trial has run for as long as its list's page said it "
        "needs. If it has, the gain is too small for this shop to measure.",
    ),
    NO_CHANGE: (f"Nothing needs undoing. When the next export is in, {_NEXT_LIST}.",) * 2,
}
"""By verdict: with no trial, and in one."""
_GOING_BACK = (
    " To go back, load the old prices, which are in `tables/shelf_review_prices.csv`.",
    " To go back, `fairshelf approve --undo` writes the till's file for the prices before the last approval.",
)
"""With no price book, and with one."""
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
    unit = facts_of(results).period_unit
    if row["verdict"] == NO_CHANGE:
        return f"{NO_CHANGE.capitalize()}.", f"{_what_was_judged(row)}There is no effect to measure."
    text = _what_was_found(row, unit) if row["periods"] else f"No whole {unit} has passed since {row['start']}."
    if pd.notna(row["promised_pct"]):
        promised = _percent(row["promised_pct"])
        is_of_several = row["approvals"] > 1 and row["method"] == "trial"
        text += f" The lists promised {promised} on average." if is_of_several else f" The list promised {promised}."
    if row["assumed_costs"]:
        text += f" The profit of {counted(row['assumed_costs'], 'price')} rests on an assumed margin."
    return f"{row['verdict'].capitalize()}.", _what_was_judged(row) + text


def _what_was_judged(row: pd.Series) -> str:
    if not row["approvals"]:
        return ""
    last = f"for {row['last_approval']} (entry {row['last_entry'].partition('-')[0]} of the price book)"
    if row["approvals"] == 1:
        return f"This judges the approval {last}. "
    if row["method"] == "trial":
        return f"This judges the whole trial: {row['approvals']} approvals, up to the one {last}. "
    return f"This judges the {row['approvals']} approvals {last}. "


def _what_was_found(row: pd.Series, unit: str) -> str:
    against = "the control" if row["method"] == "trial" else "what was expected at the old prices"
    found = _percent(row["found_pct"]) or "nothing that can be set"
    text = f"In {counted(row['periods'], unit)} from {row['start']}, {row['measure']} came to {found} against {against}"
    if pd.isna(row["low_pct"]):
        return f"{text}. There are too few shelves for an interval."
    return f"{text}, with a 95% interval of {_percent(row['low_pct'])} to {_percent(row['high_pct'])}."


def next_steps(results: Results) -> list[str]:
    """Say what to do about the verdict, and about the shelves."""
    row = results["shelf_review"].dropna(subset="verdict").iloc[0]
    tally = tally_of(results)
    steps = []
    if astray := tally.changes[OLD] + tally.changes[OTHER]:
        steps.append(f"Check the {counted(astray, 'change')} that did not reach the shelf, at the till and on the tag.")
    if above := tally.above_ceiling:
        steps.append(f"Make a new list, which brings down the {counted(above, 'price')} now above the ceiling.")
    step = _NEXT_STEPS[row["verdict"]][row["method"] == "trial"]
    if row["verdict"] == FAILED:
        step += _GOING_BACK[bool(row["approvals"])]
    return [step, *steps]


def method_of(results: Results) -> str:
    row = results["shelf_review"].iloc[0]
    if row["method"] == "trial":
        return _METHODS["trial"].format(control=_CONTROLS[row["control"]])
    if (results["shelf_review"]["verdict"] == NO_CHANGE).any():
        return "The shelves are still set against the approved prices, and against today's ceilings."
    return _METHODS["model"] + (_ONLY_THE_CHANGES if row["approvals"] else "")


def on_the_shelves(results: Results) -> list[Headline]:
    tally = tally_of(results)
    count = tally.changes
    text = (
        f"Still at the old price: {count[OLD]:,}. At another: {count[OTHER]:,}. "
        f"Seen only on offer, or never: {count[CHEAPER] + count[UNSOLD]:,}."
    )
    if count[OLD] + count[OTHER] > NOTABLY_ASTRAY * count[REACHED]:
        text += " The result is of the shelves as they were, so it understates what the whole list would do."
    examples = f"Such as {some(tally.examples)}." if tally.examples else "None that sold is above it."
    return [
        Headline("Changes that reached the shelf", share(count[REACHED], count.total()), text),
        Headline("Above their ceiling now", counted(tally.above_ceiling, "price"), examples),
    ]


def write_review_page(results: Results, path: Path) -> None:
    facts = facts_of(results)
    effects = results["shelf_review"].dropna(subset=["promised_pct", "found_pct"], how="all")
    effects = effects.assign(measure=effects["measure"].map(_NAMES))
    tally = tally_of(results)
    shown = tally.worst.assign(ceiling_now=shown_ceilings(tally.worst["ceiling_now"], tally.worst))
    folders = {Path(file["path"]).parent for file in results.provenance["inputs"]}
    data = as_json(
        currency=facts.currency,
        effects=by_column(effects),
        rows=by_column(shown.assign(product=labels(shown)).drop(columns="name")),
    )
    write_page(
        path,
        Path(__file__).with_name("templates") / "price_review.html.j2",
        without_folders(results.provenance, folders),
        verdict=verdict_of(results),
        method=method_of(results),
        next_steps=next_steps(results),
        weak=(effects["method"] == "model").any(),
        effects=_cells(effects),
        headlines=on_the_shelves(results),
        unshown=tally.prices - len(shown),
        warnings=without_folders(list(facts.warnings), folders),
        limits=LIMITS,
        notices=[],
        stored={"review-data": data},
    )


def _cells(effects: pd.DataFrame) -> pd.DataFrame:
    headings = {"promised_pct": "Promised", "found_pct": "Found", "low_pct": "95% from", "high_pct": "95% to"}
    if (effects["method"] == "trial").any():
        headings["found_without_deals_pct"] = "Found, without deals"
    cells = {heading: effects[name].map(_percent).astype("str") for name, heading in headings.items()}
    return pd.DataFrame({"Measure": effects["measure"], **cells})
