"""What the person who signs a list must know besides its totals: what it leaves out, and what it assumes."""

from fairshelf._errors import some
from fairshelf._pages.finding import Finding, counted, share
from fairshelf._pages.results import Results
from fairshelf._shop.report.figures import figures_of
from fairshelf._shop.report.wording import labels, where_sold
from fairshelf._shop.spool import first_of_each

_MOST_TAGS_NAMED = 50


def cautions(results: Results) -> list[Finding]:
    findings = [_assumed_margin(results), _blind_to_profit(results), _unpriced(results), _altered_tags(results)]
    return [finding for finding in findings if finding]


def _assumed_margin(results: Results) -> Finding | None:
    figures = figures_of(results)
    if figures.assumed_margin is None:
        return None
    assumed = share(figures.count("is_assumed"), figures.count("prices"))
    return Finding(
        f"The margin is assumed to be {100 * figures.assumed_margin:.3g}% for {assumed} prices",
        "They have no cost, so their new prices and their profit rest on shelf.margin. Check it, or give the costs.",
    )


def _blind_to_profit(results: Results) -> Finding | None:
    objective = results["shelf_solver"]["objective"].iloc[0]
    if objective == "profit":
        return None
    text = "A cut that sells more can still earn less. "
    if "cost" not in figures_of(results).filled_columns:
        text += "With no costs the list cannot see that. Give costs or a shelf.margin, and set "
    else:
        text += "To weigh the costs, set "
    return Finding(f"This list aims at {objective}, and may be giving profit away", f"{text}shelf.objective: profit.")


def _unpriced(results: Results) -> Finding | None:
    rows = first_of_each(results.in_parts("shelf_unpriced"), ["product"])
    if rows.empty:
        return None
    examples = some(labels(rows) + " (" + rows["reason"].str.removesuffix(".") + ")", 3)
    return Finding(
        f"No price is given to {counted(len(rows), 'product')}",
        f"{examples}. Such products count in no total, and all are in tables/shelf_unpriced.csv.",
    )


def _altered_tags(results: Results) -> Finding | None:
    figures = figures_of(results)
    rows = figures.to_type_in
    if rows.empty:
        return None
    named = some(labels(rows) + where_sold(rows, figures.by_store.reset_index()), _MOST_TAGS_NAMED)
    return Finding(
        f"Type in {counted(len(rows), 'price')} by hand",
        "A spreadsheet could run these names as formulas, so price_tags.csv has an apostrophe before them, and the "
        f"till will not match them: {named}.",
    )
