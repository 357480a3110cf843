"""Joins the batches into the price list, and works out what it is expected to do."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import PlannedSettings
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.prices.tax import before_tax
from fairshelf._shop.prices.weights import bills
from fairshelf._shop.pricing.attention import attention_notes
from fairshelf._shop.pricing.causes import change_causes
from fairshelf._shop.pricing.frames import BILLS, NO_STORE, PRICE_LIST, TOTALS
from fairshelf._shop.pricing.intervals import Intervals
from fairshelf._shop.pricing.model_gain import gains_over_plain_rule
from fairshelf._shop.rules.rule import has_book


class _Scenarios(NamedTuple):
    """A figure for each row, under each of the four sets of prices that the list compares."""

    now: np.ndarray
    new: np.ndarray
    without_ceiling: np.ndarray
    cut: np.ndarray
    """Today's prices, cut to the ceiling."""


def price_list(
    priced: pd.DataFrame, elasticities: pd.DataFrame, facts: ShopFacts, settings: PlannedSettings
) -> dict[str, pd.DataFrame]:
    """Return `PRICE_LIST`, `TOTALS` and with a book `BILLS`, by name. `priced` is `PRICED`, of every batch."""
    rows = priced.sort_values("row", ignore_index=True)
    if has_book(rows):  # Only the changes reach the till, so a price that stays does, whatever it really is.
        rows["current_price_error"] *= rows["price"] != rows["current_price"]
    effects, totals = _expected_effects(rows, elasticities)
    attention = attention_notes(rows, settings.rules.max_change, facts.currency)
    table = rows.join([effects, attention]).assign(
        change_pct=100 * (rows["price"] / rows["current_price"] - 1),
        margin_pct=100 * (1 - rows["cost"] / before_tax(rows["price"], rows)),
        shopper_saving=(rows["price_without_ceiling"] - rows["price"]) * rows["units_at_price"],
        excess_from_margin=before_tax(rows["price"] - rows["pass_through_price"], rows),
        current_excess_from_margin=before_tax(rows["current_price"] - rows["pass_through_price"], rows),
        change_cause=change_causes(rows, settings.rules.max_bill_rise),
        period=facts.priced_period,
        period_unit=facts.period_unit,
    )
    tables = {}
    if has_book(rows):
        totals = totals.merge(gains_over_plain_rule(rows, elasticities))
        tables[BILLS.name] = _bills(rows, settings.rules.max_bill_rise)
    else:
        table = table.assign(target=np.nan, last_changed=pd.Series(dtype="str"))
    if settings.trial:
        control = ("plain_price", "units_at_plain") if has_book(rows) else ("cut_price", "units_at_cut")
        table[["control_price", "units_at_control"]] = rows[list(control)]
    else:
        table = table.drop(columns=["list_price", "units_at_list"])
    listed = PRICE_LIST.select(table).replace(NO_STORE)
    return {PRICE_LIST.name: listed, TOTALS.name: totals.reindex(columns=TOTALS.names)} | tables


def _bills(rows: pd.DataFrame, max_bill_rise: float | None) -> pd.DataFrame:
    now = bills(rows, rows["current_price"], max_bill_rise)["bill"]
    table = bills(rows, rows["price"], max_bill_rise).assign(bill_now=now)
    return BILLS.select(table.reset_index()).replace(NO_STORE)


def _expected_effects(rows: pd.DataFrame, elasticities: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return what the list is expected to do, by row and in all."""
    tags = rows[["current_price", "price", "price_without_ceiling", "cut_price"]]
    prices = tags.to_numpy().T
    net_prices = tags.apply(before_tax, rows=rows).to_numpy().T
    units = rows[["units", "units_at_price", "units_without_ceiling", "units_at_cut"]].to_numpy().T
    revenue = _Scenarios(*(units * net_prices))
    profit = _Scenarios(*(units * (net_prices - rows["cost"].mask(rows["cost_doubt"].notna()).to_numpy())))
    bill = _Scenarios(*(prices * rows["year_units"].to_numpy()))
    intervals = Intervals(rows, elasticities, rows["price"].to_numpy())

    columns = {}
    totals = []
    for measure, values in {"units": _Scenarios(*units), "revenue": revenue, "profit": profit}.items():
        low, high = intervals.of_rows(values.new)
        columns[f"{measure}_now"] = values.now
        columns[f"{measure}_change"] = values.new - values.now
        columns[f"{measure}_change_low"] = low - values.now
        columns[f"{measure}_change_high"] = high - values.now
        if np.isfinite(values.now).any():
            # A higher price moves the units, and brings in more for each.
            price_slope = values.now * rows["own_elasticity"].to_numpy() + (0 if measure == "units" else revenue.now)
            change_low, change_high = intervals.of_total_change(values.now, values.new, price_slope)
            totals.append(_total(measure, values) | {"change_low": change_low, "change_high": change_high})

    earnings = profit if np.isfinite(profit.now).any() else revenue
    columns["ceiling_cost"] = earnings.without_ceiling - earnings.new
    columns["bill_now"] = bill.now
    columns["bill_change"] = bill.new - bill.now
    # The bill is of past purchases, so its change has no error.
    bill_total = _total("bill", bill)
    totals.append(bill_total | {"change_low": bill_total["change"], "change_high": bill_total["change"]})
    return pd.DataFrame(columns), pd.DataFrame(totals)


def _total(measure: str, values: _Scenarios) -> dict[str, Any]:
    return {
        "measure": measure,
        "now": np.nansum(values.now),
        "change": np.nansum(values.new - values.now),
        "ceiling_cost": np.nansum(values.without_ceiling - values.new),
        "change_from_cuts": np.nansum(values.cut - values.now),
    }
