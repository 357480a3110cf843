"""How far a price list can be trusted: how the model did on the past, what was held, and how good the search was."""

import pandas as pd

from fairshelf._errors import some
from fairshelf._pages.finding import Finding, counted, money, share
from fairshelf._pages.results import Results
from fairshelf._shop.report.figures import ListFigures, figures_of
from fairshelf._shop.report.wording import decimals_of_sums, facts_of

LIMITS = [
    "Expected changes compare the new prices with today's, both without deals. Their 95% ranges allow for error in "
    "what the model has estimated, and not for a model that is wrong.",
    "The model sees this shop's tills alone. It does not see shoppers slowly leaving for a competitor.",
    "Where the export flags no deal, a dip in price that comes back within six weeks is taken for one.",
]
WIDEST_BACKTEST = 2
"""An interval of the backtest's slope that is this wide could hold both no response and twice the model's."""
FEWEST_BACKTESTED = 3
"""With fewer products the backtest has no interval at all."""
_SMALLEST_GAP_SHOWN = 1e-4


def evidence(results: Results) -> list[Finding]:
    figures = figures_of(results)
    products = results["shelf_accuracy"].merge(figures.products.reset_index()[["product"]])
    backtest = _backtest(results["shelf_backtest"].iloc[0])
    findings = [backtest, _held(products, results), _gave_way(figures), _accuracy(products), _optimality(results)]
    return [finding for finding in findings if finding]


def _held(products: pd.DataFrame, results: Results) -> Finding | None:
    held = products.dropna(subset="held")
    if held.empty:
        return None
    reasons = some(f"{row.product}: {row.held}" for row in held.itertuples())
    outcome = "follow their targets" if facts_of(results).pledge else "keep their price unless the ceiling lowers it"
    return Finding(
        f"The data cannot support a price for {share(len(held), len(products))} products",
        f"They {outcome}. {reasons}.",
    )


def _gave_way(figures: ListFigures) -> Finding | None:
    if not figures.gave_way:
        return None
    listed = some((f"{rule} ({count:,})" for rule, count in figures.gave_way.most_common()), len(figures.gave_way))
    return Finding(
        f"A rule gives way in {counted(figures.count('gave_way'), 'row')}",
        f"A rule gives way only to one that ranks higher: {listed}.",
    )


def _backtest(test: pd.Series) -> Finding:
    since = f"since {test['first_period']}"
    width = test["high"] - test["low"]
    if pd.isna(width) or width >= WIDEST_BACKTEST:
        if test["products"] >= FEWEST_BACKTESTED:
            text = f"The changes of regular price {since} were too few or too small to tell"
        else:
            products = counted(test["products"], "product")
            text = f"The regular price changed {since} for {products} with a trusted elasticity"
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


def _optimality(results: Results) -> Finding:
    facts = facts_of(results)
    unit = facts.period_unit
    solved = results["shelf_solver"]
    objective = solved["objective"].iloc[0]
    gap = solved["gap"].sum()
    value = abs(solved["value"].sum())
    digits = decimals_of_sums(results)
    amount = f"{gap:,.2f} units" if objective == "units" else money(gap, facts.currency, digits=digits)
    text = (
        f"By the model, no list that keeps the rules gains over {amount} a {unit} more than this one. That is a bound, "
        "which counts each price's effect on its rivals alone, and the best list may well be nearer."
    )
    if late := (solved["glpk"] == "timed out").sum():
        text += (
            f" GLPK ran out of time in {counted(late, 'zone')}. There a pair of prices that broke its rule was mended "
            "by lowering the dearer, which keeps every rule but may cost a little. Raise shelf.time_limit to wait."
        )
    within = max(gap / value if value else 0, _SMALLEST_GAP_SHOWN)
    start = "The solver ran out of time, and the" if late else "The"
    return Finding(f"{start} list is within {within:.2%} of the most {objective} that the rules allow", text)
