"""Makes the price list: each price, its reason, and what it is expected to do."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fairshelf._settings.shelf import Rules, Shelf, no_cost
from fairshelf._shop import holds
from fairshelf._shop.prices.pledge import with_ceilings
from fairshelf._shop.pricing.curves import Curves, curves_of
from fairshelf._shop.pricing.optimiser import optimise
from fairshelf._shop.pricing.ranges import Ranges
from fairshelf._shop.pricing.reasons import attention, explain
from fairshelf._shop.pricing.rules import Rulebook, rulebook
from fairshelf._shop.pricing.zones import price_groups, zones_of

TOTALS = ["measure", "now", "change", "change_low", "change_high", "ceiling_cost", "change_from_cuts"]


def priced(
    standing: pd.DataFrame, elasticities: pd.DataFrame, facts: dict[str, Any], settings: Shelf, glpsol: str | None
) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """Return the list's tables, and the pledge."""
    if (needed_by := settings.cost_needed_by()) and standing["cost"].isna().all():
        raise no_cost("shelf.data", needed_by)
    earlier = Path(settings.pledge).expanduser() if settings.pledge else None
    rows, pledge = with_ceilings(standing, facts["cpi"], facts["cpi_now"], earlier, settings.pass_on_costs)
    return price_list(rows, elasticities, settings.objective, settings.rules, facts, glpsol), pledge


def price_list(
    standing: pd.DataFrame,
    elasticities: pd.DataFrame,
    objective: str,
    rules: Rules,
    facts: dict[str, Any],
    glpsol: str | None = None,
) -> dict[str, pd.DataFrame]:
    """Return the list's tables. `facts` has the `period` that is priced, and the `currency`."""
    gone = holds.is_gone(standing)
    rows = standing[~gone].reset_index(drop=True)
    rows["held"] = holds.in_each_store(rows, objective)
    zones = zones_of(rows, rules, standing["store"])
    zone = rows["store"].map(zones.set_index("store")["zone"])
    curves = curves_of(rows, elasticities, objective)
    book = rulebook(rows, rules, price_groups(rows, zones), standing["product"])
    tag_cost = rules.min_gain * (curves.units_now * (1 if objective == "units" else curves.current)).mean()
    prices, unfair = (
        optimise(curves, each, pd.factorize(zone)[0], tag_cost, glpsol) for each in (book, book.without_ceiling())
    )
    # Taking the ceiling away forbids no list, not even one that only the ceiling's cuts could reach.
    better = pd.Series(curves.values(unfair) - curves.values(prices)).groupby(zone).transform("sum") > 0
    unfair = np.where(better, unfair, prices)

    table = rows[["store", "product", "current_price", "ceiling"]].assign(price=prices)
    table = table.join(explain(curves, book, prices, rows["held"], objective))
    table = table.assign(change_pct=100 * (prices / curves.current - 1)).join(rows[["cost", "base_price"]])
    effects, totals = _effects(
        rows, curves, Ranges(rows, elasticities, prices), prices, unfair, _cut_to_the_ceiling(book)
    )
    table = table.join(effects).join(rows[["name", "category", "base_cost"]]).join(_excess(rows, prices))
    table["index_ceiling"] = (rows["base_price"] * rows["growth"]).round(8)
    table = table.assign(
        zone=zone, period=facts["period"], attention=attention(rows, prices, rules.max_change, facts["currency"])
    )
    apart = standing.loc[
        gone, ["store", "product", "name", "category", "current_price", "weeks_unsold", "weeks_off_the_shelf"]
    ]
    apart = apart.assign(weeks_unsold=np.maximum(apart["weeks_unsold"], apart.pop("weeks_off_the_shelf")).round())
    tables = {"price_list": table, "shelf_zones": zones, "shelf_discontinued": apart.replace(np.inf, np.nan)}
    no_store = {"store": {"": None}, "zone": {"": None}}
    return {name: each.replace(no_store).reset_index(drop=True) for name, each in tables.items()} | {
        "shelf_totals": totals
    }


def _cut_to_the_ceiling(book: Rulebook) -> np.ndarray:
    ceiling = book.limits["ceiling"][1]
    return np.where(
        book.outside("ceiling", book.current) > 0,
        np.minimum(book.next_point(ceiling + 1e-6, -1), ceiling),
        book.current,
    )


def _excess(rows: pd.DataFrame, prices: np.ndarray) -> pd.DataFrame:
    """Split a price's excess over its base price, grown by the CPI, into the supplier's part and the shop's."""
    from_cost = rows["cost"] - rows["base_cost"] * rows["growth"]
    allowed = rows["base_price"] * rows["growth"] + from_cost
    margins = {"excess_from_margin": prices - allowed, "current_excess_from_margin": rows["current_price"] - allowed}
    return pd.DataFrame({"excess_from_cost": from_cost, **margins})


def _effects(
    rows: pd.DataFrame, curves: Curves, ranges: Ranges, prices: np.ndarray, unfair: np.ndarray, cut: np.ndarray
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return what the list is expected to do in a period, by row and in all. The bill is that of a year's purchases."""
    lists = np.array([curves.current, prices, unfair, cut])
    units = np.array([curves.units(each) for each in lists])
    measures = {"units": units, "revenue": units * lists, "profit": units * (lists - rows["cost"].to_numpy())}
    columns: dict[str, np.ndarray] = {}
    totals = []
    for measure, (now, new, free, forced) in measures.items():
        columns |= {f"{measure}_now": now, f"{measure}_change": new - now}
        columns[f"{measure}_change_low"], columns[f"{measure}_change_high"] = ranges.of_rows(new) - now
        if np.isfinite(now).any():
            ceiling_cost = free - new  # in profit if there are costs, and otherwise in revenue
            slope = now * curves.elasticity.diagonal() + (0 if measure == "units" else measures["revenue"][0])
            low, high = ranges.of_total(now, new, slope)
            totals.append(
                (
                    measure,
                    np.nansum(now),
                    np.nansum(new - now),
                    low,
                    high,
                    np.nansum(ceiling_cost),
                    np.nansum(forced - now),
                )
            )
    columns |= {
        "ceiling_cost": ceiling_cost,
        "shopper_saving": (unfair - prices) * units[1],
        "price_without_ceiling": unfair,
    }
    now, new, free, forced = lists * rows["year_units"].to_numpy()
    change = (new - now).sum()
    totals.append(("bill", now.sum(), change, change, change, (free - new).sum(), (forced - now).sum()))
    return pd.DataFrame(columns | {"bill_now": now, "bill_change": new - now}), pd.DataFrame(totals, columns=TOTALS)
