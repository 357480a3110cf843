"""Joins the batches into the price list, some whole stores at a time."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import PlannedSettings
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.prices.tax import before_tax
from fairshelf._shop.prices.weights import bills
from fairshelf._shop.pricing.attention import attention_notes
from fairshelf._shop.pricing.effects import Effects, usable_costs
from fairshelf._shop.pricing.elasticities import with_names_coded
from fairshelf._shop.pricing.frames import BILLS, NO_STORE, PRICE_LIST, TOTALS
from fairshelf._shop.pricing.model_gain import ModelGain
from fairshelf._shop.pricing.proposal import proposed_rows
from fairshelf._shop.rules.rule import has_book
from fairshelf._shop.spool import Frames, in_order_by_sizes, joined, with_counts_of

OUTLINE = ["store", "units", "cost", "cost_doubt"]
"""What must be known of the whole list before any of it is sorted."""


@dataclass(frozen=True)
class Listed:
    prices: Frames
    """`PRICE_LIST`, some whole stores to a part."""
    proposed: Frames
    """With a book: the rows of its `Proposal`, in the same parts."""
    tables: dict[str, pd.DataFrame]
    """`TOTALS` and with a book `BILLS`, by name."""


def price_list(
    priced: Iterable[pd.DataFrame],
    elasticities: pd.DataFrame,
    facts: ShopFacts,
    settings: PlannedSettings,
    scratch: Path | None = None,
    outline: Iterable[pd.DataFrame] | None = None,
) -> Listed:
    """`priced` is `PRICED`, of every batch. It is gone through twice, unless an `outline` gives its `OUTLINE`."""
    sizes = None
    has_profit = False
    for rows in outline or priced:
        sizes = with_counts_of(rows[["store"]], sizes)
        has_profit |= bool(np.isfinite(rows["units"] * usable_costs(rows)).any())
    by_store = in_order_by_sizes(priced, sizes, ["row"], scratch)
    elasticities = with_names_coded(elasticities)
    effects = Effects(elasticities, has_profit)
    model_gain = ModelGain(elasticities)
    listed = Listed(Frames(scratch), Frames(scratch), {})
    store_bills = []
    for number in by_store.keys():  # noqa: SIM118 - it is no mapping
        rows = by_store.read(number)
        table = _table_of(rows, effects, facts, settings)
        listed.prices.add(number, table)
        if has_book(rows):
            listed.proposed.add(number, proposed_rows(rows, table))
            model_gain.see(rows)
            store_bills.append(_bills(rows, settings.rules.max_bill_rise))
        del rows, table  # They would be held while the next are read and sorted, which is the job's peak.

    totals = effects.totals()
    if store_bills:
        totals = totals.merge(model_gain.totals())
        listed.tables[BILLS.name] = joined(store_bills)
    listed.tables[TOTALS.name] = totals.reindex(columns=TOTALS.names)
    return listed


def _table_of(rows: pd.DataFrame, effects: Effects, facts: ShopFacts, settings: PlannedSettings) -> pd.DataFrame:
    if has_book(rows):  # Only the changes reach the till, so a price that stays does, whatever it really is.
        rows = rows.assign(current_price_error=rows["current_price_error"] * (rows["price"] != rows["current_price"]))
    attention = attention_notes(rows, settings.rules.max_change, facts.currency)
    table = rows.join([effects.of(rows), attention]).assign(
        change_pct=100 * (rows["price"] / rows["current_price"] - 1),
        margin_pct=100 * (1 - rows["cost"] / before_tax(rows["price"], rows)),
        shopper_saving=(rows["price_without_ceiling"] - rows["price"]) * rows["units_at_price"],
        excess_from_margin=before_tax(rows["price"] - rows["pass_through_price"], rows),
        current_excess_from_margin=before_tax(rows["current_price"] - rows["pass_through_price"], rows),
        period=facts.priced_period,
        period_unit=facts.period_unit,
    )
    if not has_book(rows):
        table = table.assign(target=np.nan, last_changed=pd.Series(dtype="str"))
    if settings.trial:
        control = ("plain_price", "units_at_plain") if has_book(rows) else ("cut_price", "units_at_cut")
        table[["control_price", "units_at_control"]] = rows[list(control)]
    else:
        table = table.drop(columns=["list_price", "units_at_list"])
    return PRICE_LIST.typed(table).replace(NO_STORE)


def _bills(rows: pd.DataFrame, max_bill_rise: float | None) -> pd.DataFrame:
    now = bills(rows, rows["current_price"], max_bill_rise)["bill"]
    table = bills(rows, rows["price"], max_bill_rise).assign(bill_now=now)
    return BILLS.select(table.reset_index()).replace(NO_STORE)
