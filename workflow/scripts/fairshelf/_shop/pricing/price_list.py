"""Makes the price list of the zones' prices: each with its reason, and what it is expected to do."""

from typing import Any

import numpy as np
import pandas as pd

from fairshelf._shop.pricing.plan import NO_STORE, Brief
from fairshelf._shop.pricing.ranges import Ranges
from fairshelf._shop.pricing.reasons import attention

TOTALS = ["measure", "now", "change", "change_low", "change_high", "ceiling_cost", "change_from_cuts"]


def price_list(
    priced: pd.DataFrame, elasticities: pd.DataFrame, brief: Brief, facts: dict[str, Any]
) -> dict[str, pd.DataFrame]:
    """`priced` has the rows of every batch. `facts` has the `period` that is priced, its `unit` and the `currency`."""
    rows = priced.sort_values("row", ignore_index=True)
    prices = rows["price"].to_numpy()
    table = rows[["store", "product", "current_price", "ceiling", "price", "binding_rule", "gave_way", "reason"]]
    table = table.assign(change_pct=100 * (prices / rows["current_price"] - 1)).join(rows[["cost", "base_price"]])
    effects, totals = _effects(rows, Ranges(rows, elasticities, prices))
    table = table.join(effects).join(rows[["name", "category", "base_cost"]]).join(_excess(rows, prices))
    table["index_ceiling"] = (rows["base_price"] * rows["growth"]).round(8)
    notes = attention(rows, prices, brief.rules.max_change, facts["currency"])
    table = table.assign(zone=rows["zone"], period=facts["period"], attention=notes, period_unit=facts["unit"])
    if "arm" in rows:
        names = {"list": "list_price", "cut": "control_price", "units_at_cut": "units_at_control"}
        table = table.join(rows[["arm", "list", "cut", "units_at_list", "units_at_cut"]].rename(columns=names))
    return {"price_list": table.replace(NO_STORE), "shelf_totals": totals}


def _excess(rows: pd.DataFrame, prices: np.ndarray) -> pd.DataFrame:
    """Split a price's excess over its base price, grown by the CPI, into the supplier's part and the shop's."""
    from_cost = rows["cost"] - rows["base_cost"] * rows["growth"]
    allowed = rows["base_price"] * rows["growth"] + from_cost
    margins = {"excess_from_margin": prices - allowed, "current_excess_from_margin": rows["current_price"] - allowed}
    return pd.DataFrame({"excess_from_cost": from_cost, **margins})


def _effects(rows: pd.DataFrame, ranges: Ranges) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return what the list is expected to do in a period, by row and in all. The bill is that of a year's purchases."""
    lists = rows[["current_price", "price", "unfair", "cut"]].to_numpy().T
    units = rows[["units", "units_at_price", "units_at_unfair", "units_at_cut"]].to_numpy().T
    prices, unfair = lists[1:3]
    measures = {"units": units, "revenue": units * lists, "profit": units * (lists - rows["cost"].to_numpy())}
    columns: dict[str, np.ndarray] = {}
    totals = []
    for measure, (now, new, free, forced) in measures.items():
        columns |= {f"{measure}_now": now, f"{measure}_change": new - now}
        columns[f"{measure}_change_low"], columns[f"{measure}_change_high"] = ranges.of_rows(new) - now
        if np.isfinite(now).any():
            ceiling_cost = free - new  # in profit if there are costs, and otherwise in revenue
            slope = now * rows["elasticity"].to_numpy() + (0 if measure == "units" else measures["revenue"][0])
            low, high = ranges.of_total(now, new, slope)
            whole, change, cost, cuts = np.nansum([now, new - now, ceiling_cost, forced - now], axis=1)
            totals.append((measure, whole, change, low, high, cost, cuts))
    columns |= {
        "ceiling_cost": ceiling_cost,
        "shopper_saving": (unfair - prices) * units[1],
        "price_without_ceiling": unfair,
    }
    now, new, free, forced = lists * rows["year_units"].to_numpy()
    change = (new - now).sum()
    totals.append(("bill", now.sum(), change, change, change, (free - new).sum(), (forced - now).sum()))
    return pd.DataFrame(columns | {"bill_now": now, "bill_change": new - now}), pd.DataFrame(totals, columns=TOTALS)
