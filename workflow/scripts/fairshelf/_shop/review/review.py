"""The stage's entry: judges an earlier list by a newer export. See docs/trial.md, "The review"."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._errors import InputError
from fairshelf._settings.shelf_pricing import ReviewSettings
from fairshelf._shop.endings import finest_steps
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.names import SERIES
from fairshelf._shop.review.earlier import read_list
from fairshelf._shop.review.effects import against_the_model, in_a_trial
from fairshelf._shop.review.frames import REVIEW, REVIEW_PRICES
from fairshelf._shop.review.matching import matched, refuse_other_prices
from fairshelf._shop.review.shelves import booked_ceilings_now, ceilings_now, shelf_prices
from fairshelf._shop.review.tills import observe, whole_periods

WORKED = "it worked"
FAILED = "it did not work"
TOO_EARLY = "it is too early to tell"
NO_CHANGE = "it changed no price"
PLAIN_RULE = "the plain rule"
CUTS = "the ceiling's cuts"
LEAST_OF_PROMISE = 0.5
"""A list whose whole interval lies under this share of its promised gain did not work. It is a judgement."""


def review(
    path: Path,
    sales: Iterable[pd.DataFrame],
    catalogue: pd.DataFrame,
    calendar: pd.DataFrame,
    facts: ShopFacts,
    settings: ReviewSettings,
) -> dict[str, pd.DataFrame]:
    """Return `REVIEW` and `REVIEW_PRICES`, by name. `path` is the list's. `sales` is `shelf_sales`, in parts."""
    listed, start = read_list(path, settings)
    listed = matched(listed, catalogue, facts.former_names, path)
    now = listed[SERIES].merge(catalogue, how="left")
    # A list of an earlier release has neither column.
    listed["tax_rate"] = listed["tax_rate"].fillna(now["tax_rate"]).fillna(0)
    steps = finest_steps(listed[["current_price", "price"]].to_numpy())
    listed["price_step"] = listed["price_step"].mask(~(listed["price_step"] > 0), steps)
    is_trial = (listed["arm"] != "").any()
    _refuse_early_export(start, calendar, facts, path)
    if not is_trial:
        refuse_other_unit(listed["period_unit"].iloc[0], facts, path)

    periods = whole_periods(calendar, facts.period_unit)
    first = int((pd.to_datetime(periods) < start).sum())
    observed = observe(sales, listed, periods, first, facts.revenue_has_tax)
    refuse_other_prices(listed, observed.rows["highest_paid"], path, "shelf.review.list")
    listed["units_now"] = listed["units_now"].fillna(observed.rows["units_before"])

    # As in a price list, the file of products wins over the sales.
    cost_now = now["cost"].fillna(observed.rows["last_cost"]).fillna(listed["cost"])
    had_a_book = listed["target"].notna().any()
    if had_a_book:
        highest_cpi = _highest_cpi_since(start, facts)
        ceiling_now = booked_ceilings_now(listed, cost_now, _cpi_on(start, facts), highest_cpi, settings.pass_on_costs)
    else:
        ceiling_now = ceilings_now(listed, cost_now, _cpi_on(start, facts), facts.cpi_now, settings.pass_on_costs)
    shelves = shelf_prices(listed, observed.rows, ceiling_now)

    table = in_a_trial(listed, observed, shelves) if is_trial else against_the_model(listed, observed, shelves, first)
    if is_trial:
        table["control"] = PLAIN_RULE if had_a_book else CUTS
    table = concluded(table, listed, start, len(periods) - first, settings.objective)
    return {REVIEW.name: table, REVIEW_PRICES.name: shelves}


def concluded(
    effects: pd.DataFrame, listed: pd.DataFrame, start: pd.Timestamp, periods: int, objective: str
) -> pd.DataFrame:
    """Return `REVIEW`, with its verdict. The columns that name a book's approvals are left empty."""
    table = effects.reindex(columns=REVIEW.names).astype(
        dict.fromkeys(["control", "last_approval", "last_entry"], "str")
    )
    table["approvals"] = 0
    table["start"] = f"{start:%Y-%m-%d}"
    table["periods"] = periods
    table["assumed_costs"] = (listed["cost_source"] == "assumed").sum()
    if not periods:
        table[["found_pct", "low_pct", "high_pct", "found_without_deals_pct"]] = np.nan
    judged = "revenue" if objective == "profit" and listed["cost"].isna().all() else objective
    verdict = _verdict(table.set_index("measure").loc[judged])
    table["verdict"] = pd.Series(verdict, table.index, dtype="str").where(table["measure"] == judged)
    return table


def _refuse_early_export(start: pd.Timestamp, calendar: pd.DataFrame, facts: ShopFacts, path: Path) -> None:
    if start >= calendar["date"].iloc[-1]:
        raise InputError(
            f"{path}: the list began on {start:%Y-%m-%d}, and the export ends before that, with the "
            f"{facts.period_unit} of {facts.last_period}. Name a newer export as `shelf.data`."
        )


def refuse_other_unit(unit: str, facts: ShopFacts, path: Path) -> None:
    """What the list expected is for one of its own periods. A trial compares arms, so it does not mind."""
    if unit not in ("", facts.period_unit):
        raise InputError(
            f"{path}: the list is by {unit}, and the export by {facts.period_unit}. Set `shelf.period: {unit}`."
        )


def _cpi_on(day: pd.Timestamp, facts: ShopFacts) -> float:
    """Return the index of the day's month, or of the last before it, or else the first that there is."""
    cpi = pd.Series(facts.cpi)
    month = max(f"{day:%Y-%m}", cpi.index[0])
    return cpi.loc[:month].iloc[-1]


def _highest_cpi_since(day: pd.Timestamp, facts: ShopFacts) -> float:
    between = [value for month, value in facts.cpi.items() if f"{day:%Y-%m}" <= month <= facts.priced_period[:7]]
    return max([_cpi_on(day, facts), *between])


def _verdict(row: pd.Series) -> str:
    """Against the old prices a list may promise a loss, since the ceiling cuts some, and is then held to that."""
    promised = row["promised_pct"]
    mark = min(0, promised) if row["method"] == "model" else 0
    if row["low_pct"] > mark:
        return WORKED
    falls_short = promised > 0 and row["high_pct"] < LEAST_OF_PROMISE * promised
    return FAILED if row["high_pct"] < mark or falls_short else TOO_EARLY
