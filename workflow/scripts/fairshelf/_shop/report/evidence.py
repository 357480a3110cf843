"""How far a price list can be trusted: what was held, how the model did on the past, and what was read."""

import pandas as pd

from fairshelf._errors import some
from fairshelf._pages.finding import Finding, counted, share
from fairshelf._pages.results import Results
from fairshelf._shop.names import money

LIMITS = [
    "Expected changes compare the new prices with today's, both without deals. Their 95% ranges allow for error in "
    "what the model has estimated, and not for a model that is wrong.",
    "The model sees this shop's tills alone. It does not see shoppers slowly leaving for a competitor.",
    "Where the export flags no deal, a dip in price that comes back within six weeks is taken for one.",
]


def evidence(results: Results) -> list[Finding]:
    rows, found = results["price_list"], []
    products = results["shelf_accuracy"].merge(rows[["product"]].drop_duplicates())
    if len(held := products.dropna(subset="held")):
        reasons = some(f"{row.product}: {row.held}" for row in held.itertuples())
        headline = f"The data cannot support a price for {share(len(held), len(products))} products"
        found.append(Finding(headline, f"They keep their price unless the ceiling lowers it. {reasons}."))
    if len(yielded := rows["gave_way"].dropna()):
        counts = yielded.str.split(", ").explode().value_counts()
        listed = some((f"{rule} ({count:,})" for rule, count in counts.items()), len(counts))
        headline = f"A rule gives way in {counted(len(yielded), 'row')}"
        found.append(Finding(headline, f"A rule gives way only to one that ranks higher: {listed}."))
    return [_backtest(results["shelf_backtest"].iloc[0]), *found, _accuracy(products), _search(results)]


def _backtest(test: pd.Series) -> Finding:
    since = f"since {test['first_period']}"
    if not test["high"] - test["low"] < 2:
        text = f"The regular price changed {since} for {counted(test['products'], 'product')} with a trusted elasticity"
        if test["products"] >= 3:
            text = f"The changes of regular price {since} were too few or too small to tell"
        return Finding("Too few past price changes to test the model on", f"{text}. Its promises are unproven here.")
    if test["low"] <= 0:
        verdict = "That cannot be told from no effect at all, so doubt the list's promises."
    elif test["high"] < 1:
        verdict = "So shoppers respond less than the model thinks: rises will lose fewer sales, and cuts win fewer."
    elif test["low"] > 1:
        verdict = "So shoppers respond more than the model thinks: rises will lose more sales, and cuts win more."
    else:
        verdict = "That is in line with the model."
    return Finding(
        f"Past price changes moved sales {test['slope']:.2f} times as much as the model predicted",
        f"The model was fitted without the months {since}, and asked what their changes of regular price would do to "
        f"units: {counted(test['price_changes'], 'change')}, on {counted(test['products'], 'product')}. 1 would be "
        f"exactly right, and the 95% interval is {test['low']:.2f} to {test['high']:.2f}. {verdict}",
    )


def _accuracy(products: pd.DataFrame) -> Finding:
    tested = products.dropna(subset="model_wape")
    if tested.empty:
        return Finding("The model's accuracy is untested", "There are too few periods to hold any out.")
    text = (
        "On the last periods, held out of the fit, the median product's error is "
        f"{tested['model_wape'].median():.0f}% of units sold, against {tested['naive_wape'].median():.0f}% for "
        "repeating the period before."
    )
    if (products["method"] != "2SLS").all():
        text += " No instruments are named, so prices that followed demand in the past will bias the elasticities."
    wins = (tested["model_wape"] < tested["naive_wape"]).sum()
    return Finding(f"The model beats naive for {share(wins, len(tested))} products", text)


def _search(results: Results) -> Finding:
    solved, unit = results["shelf_solver"], results.facts["unit"]
    objective, (gap, value) = solved["objective"].iloc[0], solved[["gap", "value"]].sum()
    amount = f"{gap:,.2f} units" if objective == "units" else money(gap, results.facts["currency"])
    text = (
        f"By the model, no list that keeps the rules gains over {amount} a {unit} more than this one. That is a bound, "
        "which counts each price's effect on its rivals alone, and the best list may well be nearer."
    )
    if late := (solved["glpk"] == "timed out").sum():
        text += (
            f" GLPK ran out of time in {counted(late, 'zone')}. There a pair of prices that broke its rule was mended "
            "by lowering the dearer, which keeps every rule but may cost a little. Raise shelf.time_limit to wait."
        )
    within = f"{100 * gap / abs(value):.2f}%" if gap > 1e-4 * abs(value) > 0 else "0.01%"
    start = "The solver ran out of time, and the" if late else "The"
    return Finding(f"{start} list is within {within} of the most {objective} that the rules allow", text)


def reconciliation(results: Results) -> pd.DataFrame:
    """Return the cells of the table that leads from the export's totals to those of the sales that were kept."""
    rows = results["shelf_reconciliation"]
    words = ["In the export", *(f"Less: {entry}" for entry in rows["entry"][1:-1]), "Kept"]
    digits = 0 if (rows["units"] % 1 == 0).all() else 3
    cells = {
        "Entry": words,
        "Rows": rows["rows"].map("{:,}".format),
        "Units": rows["units"].map(f"{{:,.{digits}f}}".format),
    }
    return pd.DataFrame(cells | {"Revenue": [money(value, results.facts["currency"]) for value in rows["revenue"]]})
