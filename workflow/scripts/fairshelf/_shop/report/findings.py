"""What a price list comes to, in sentences and in tables for people."""

import pandas as pd

from fairshelf._errors import some
from fairshelf._pages.finding import Finding, counted, share
from fairshelf._pages.results import Results

HEADINGS = {
    "store": "Store",
    "product": "Product",
    "current_price": "Current price",
    "price": "New price",
    "change_pct": "Change (%)",
    "ceiling": "Ceiling",
    "binding_rule": "Binding rule",
    "gave_way": "Gave way",
    "reason": "Reason",
    "name": "Name",
    "category": "Category",
    "cost": "Cost",
    **{
        f"{measure}_{part}": f"{measure.capitalize()} {part.replace('_', ', ')}"
        for measure in ("units", "revenue", "profit")
        for part in ("now", "change", "change_low", "change_high")
    },
    "price_without_ceiling": "Price without the ceiling",
    "ceiling_cost": "Ceiling costs the grocer",
    "shopper_saving": "Ceiling saves the shopper",
}
LIMITS = [
    "Expected changes compare the new prices with the current ones in the same period. Their 95% ranges allow for "
    "error in the elasticities, not for the ordinary noise in sales.",
    "The model sees this shop's tills alone. It does not see shoppers slowly leaving for a competitor.",
    "Where the export flags no deal, a dip in price that comes back within six weeks is taken for one.",
]


def period_of(results: Results) -> str:
    return f"the {results.facts['unit']} after {results.facts['last']}"


def money(value: float, currency: str, plus: str = "") -> str:
    """A code such as CHF is set off from the figure, and a sign is not."""
    mark = "-" if round(value, 2) < 0 else plus
    return f"{mark}{currency}{' ' if currency[-1].isalpha() else ''}{abs(value):,.2f}"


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


def findings(results: Results) -> list[Finding]:
    rows, products = results["price_list"], results["shelf_accuracy"]
    totals = results["shelf_totals"].set_index("measure")
    unit, change = results.facts["unit"], rows["change_pct"].round(6)

    def amount(measure: str, value: float, plus: str = "") -> str:
        return f"{value:{plus}z,.0f}" if measure == "units" else money(value, results.facts["currency"], plus)

    effects = [
        f"{measure} {amount(measure, row['change'], '+')} "
        f"(range {amount(measure, row['change_low'], '+')} to {amount(measure, row['change_high'], '+')}) "
        f"on {amount(measure, row['now'])}"
        for measure, row in totals[::-1].iterrows()
    ]
    measure, above = totals.index[-1], (rows["current_price"] > rows["ceiling"] + 1e-9).sum()
    found = [
        Finding(
            f"Of {counted(len(rows), 'price')}, {(change > 0).sum():,} rise, {(change < 0).sum():,} fall and "
            f"{(change == 0).sum():,} stay",
            f"The list aims at {results.provenance['settings']['shelf']['objective']}. Expected in a {unit}: "
            f"{'; '.join(effects)}.",
        ),
        Finding(
            f"The ceiling binds for {share((rows['binding_rule'] == 'ceiling').sum(), len(rows))} prices",
            f"Today {share(above, len(rows))} are above it. Against the best list with no ceiling, it costs the grocer "
            f"{amount(measure, totals.loc[measure, 'ceiling_cost'])} of {measure} in a {unit}, and saves shoppers "
            f"{amount(measure, rows['shopper_saving'].sum())} on what they buy at the new prices.",
        ),
    ]
    if len(held := products.dropna(subset="held")):
        reasons = some(f"{row.product}: {row.held}" for row in held.itertuples())
        headline = f"The data cannot support a price for {share(len(held), len(products))} products"
        found.append(Finding(headline, f"They keep their price unless the ceiling lowers it. {reasons}."))
    if len(yielded := rows["gave_way"].dropna()):
        counts = yielded.str.split(", ").explode().value_counts()
        listed = some((f"{rule} ({count:,})" for rule, count in counts.items()), len(counts))
        headline = f"A rule gives way in {counted(len(yielded), 'row')}"
        found.append(Finding(headline, f"A rule gives way only to one that ranks higher: {listed}."))
    return [*found, _backtest(results["shelf_backtest"].iloc[0]), _accuracy(products)]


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
