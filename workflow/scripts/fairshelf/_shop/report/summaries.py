"""The page's small tables, as cells that are ready to print."""

import pandas as pd

from fairshelf._errors import some
from fairshelf._pages.finding import money
from fairshelf._pages.results import Results
from fairshelf._shop.report.figures import figures_of
from fairshelf._shop.report.wording import decimals_of_sums, facts_of, measure_of, percent

_MOST_STORES_NAMED = 100


def by_category(results: Results) -> pd.DataFrame:
    """Return the totals of each category, the largest first."""
    facts = facts_of(results)
    measure = measure_of(results)
    digits = decimals_of_sums(results)
    sums = figures_of(results).by_category
    totals = sums.assign(
        changes=sums["up"] + sums["down"], now=sums[f"{measure}_now"], change=sums[f"{measure}_change"]
    )
    cells = [
        {
            "Category": total.Index,
            "Prices": f"{total.prices:,}",
            "Changes": f"{total.changes:,}",
            "Shoppers pay": percent(total.bill_change, total.bill_now),
            measure.capitalize(): percent(total.change, total.now),
            f"{measure.capitalize()} a {facts.period_unit}": money(total.change, facts.currency, "+", digits),
        }
        for total in totals.sort_values("bill_now", ascending=False, kind="stable").itertuples()
    ]
    return pd.DataFrame(cells)


def shared_zones(results: Results) -> pd.DataFrame:
    """Return the zones of more than one store, and those that the grocer named."""
    why = {
        "found": "They share their prices today",
        "named": "You named them",
        "till": "The till has one price for them",
    }
    zones = results["shelf_zones"].query("source != 'alone'")
    cells = [
        (zone, some(rows["store"], _MOST_STORES_NAMED), why[source])
        for (source, zone), rows in zones.groupby(["source", "zone"])
    ]
    return pd.DataFrame(cells, columns=["Zone", "Stores", "Why"], dtype="str")


def reconciliation(results: Results) -> pd.DataFrame:
    """Return the steps from the export's totals to those of the sales that were kept."""
    rows = results["shelf_reconciliation"]
    currency = facts_of(results).currency
    left_out = rows["entry"].iloc[1:-1]
    digits = 0 if (rows["units"] % 1 == 0).all() else 3
    cells = {
        "Entry": ["In the export", *(f"Less: {entry}" for entry in left_out), "Kept"],
        "Rows": [f"{count:,}" for count in rows["rows"]],
        "Units": [f"{units:,.{digits}f}" for units in rows["units"]],
        "Revenue": [money(revenue, currency, digits=decimals_of_sums(results)) for revenue in rows["revenue"]],
    }
    return pd.DataFrame(cells)
