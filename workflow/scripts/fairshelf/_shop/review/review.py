"""The stage's entry: judges an earlier list by a newer export. See docs/trial.md, "The review"."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._errors import InputError
from fairshelf._settings.shelf_pricing import ReviewSettings
from fairshelf._shop import spool
from fairshelf._shop.endings import finest_steps
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.review.earlier import read_list
from fairshelf._shop.review.effects import against_the_model, in_a_trial, sums_by_product
from fairshelf._shop.review.frames import REVIEW, REVIEW_PRICES
from fairshelf._shop.review.matching import NewerExport, matched_list, refuse_other_prices
from fairshelf._shop.review.shelves import booked_ceilings_now, ceilings_now, let_costs_through, shelf_prices
from fairshelf._shop.review.sums import Reviewed
from fairshelf._shop.review.tills import SalesInTurn, observe, whole_periods
from fairshelf._shop.spool import Frames, Sections

WORKED = "it worked"
FAILED = "it did not work"
TOO_EARLY = "it is too early to tell"
NO_CHANGE = "it changed no price"
PLAIN_RULE = "the plain rule"
CUTS = "the ceiling's cuts"
LEAST_OF_PROMISE = 0.5
"""A list whose whole interval lies under this share of its promised gain did not work. It is a judgement."""


def review(path: Path, export: NewerExport, settings: ReviewSettings) -> dict[str, Iterable[pd.DataFrame]]:
    """Return `REVIEW` and `REVIEW_PRICES`, by name and in parts. `path` is the list's."""
    facts = export.facts
    as_written, start = read_list(path, settings, export.scratch)
    matched = matched_list(as_written, export, path).mapped(_with_tax_and_steps)
    is_trial = as_written[0]["arm"].iloc[0] != ""
    _refuse_early_export(start, export.calendar, facts, path)
    if not is_trial:
        refuse_other_unit(as_written[0]["period_unit"].iloc[0], facts, path)

    had_a_book = any(rows["target"].notna().any() for rows in matched)
    # A list that let a cost through its ceiling is judged by that rule, whatever the setting is today.
    passes_on = settings.pass_on_costs or any(let_costs_through(rows, had_a_book) for rows in matched)
    carried_forward = booked_ceilings_now if had_a_book else ceilings_now
    cpi_then = _cpi_on(start, facts)
    cpi_now = _highest_cpi_since(start, facts) if had_a_book else facts.cpi_now
    periods = whole_periods(export.calendar, facts.period_unit)
    first = int((pd.to_datetime(periods) < start).sum())
    sales = SalesInTurn(export.sales)
    takings = []

    def reviewed(listed: pd.DataFrame) -> Reviewed:
        its_sales = sales.up_to(listed["present_product"].max())
        observed = observe(its_sales, listed, periods, first, facts.revenue_has_tax)
        takings.append(observed.takings)
        listed["units_now"] = listed["units_now"].fillna(observed.rows["units_before"])
        # As in a price list, the file of products wins over the sales.
        cost = listed["cost_now"].fillna(observed.rows["last_cost"]).fillna(listed["cost"])
        ceiling = carried_forward(listed, cost, cpi_then, cpi_now, passes_on)
        return Reviewed(listed, observed.rows, shelf_prices(listed, observed.rows, ceiling))

    parts = Sections(map(reviewed, matched), export.scratch)
    refuse_other_prices(parts, path, "shelf.review.list")
    if is_trial:
        table = in_a_trial(parts).assign(control=PLAIN_RULE if had_a_book else CUTS)
    else:
        table = against_the_model(sums_by_product(parts), np.sum(takings, axis=0), first)
    table = concluded(table, parts, start, len(periods) - first, settings.objective)
    return {REVIEW.name: [table], REVIEW_PRICES.name: _in_the_lists_order(parts, export.scratch)}


def _with_tax_and_steps(listed: pd.DataFrame) -> pd.DataFrame:
    """A list of an earlier release has neither column."""
    steps = finest_steps(listed[["current_price", "price"]].to_numpy())
    return listed.assign(
        tax_rate=listed["tax_rate"].fillna(listed["tax_rate_now"]).fillna(0),
        price_step=listed["price_step"].mask(~(listed["price_step"] > 0), steps),
    )


def _in_the_lists_order(parts: Iterable[Reviewed], scratch: Path | None) -> Iterator[pd.DataFrame]:
    by_line = Frames(scratch, ["line"])
    for part in parts:
        line = part.listed["line"]
        by_line.deal(line // spool.PRICES, part.shelves.assign(line=line))
    return map(REVIEW_PRICES.select, by_line)


def concluded(
    effects: pd.DataFrame, parts: Sequence[Reviewed], start: pd.Timestamp, periods: int, objective: str
) -> pd.DataFrame:
    """Return `REVIEW`, with its verdict. The columns that name a book's approvals are left empty."""
    table = effects.reindex(columns=REVIEW.names).astype(
        dict.fromkeys(["control", "last_approval", "last_entry"], "str")
    )
    table["approvals"] = 0
    table["start"] = f"{start:%Y-%m-%d}"
    table["periods"] = periods
    table["assumed_costs"] = sum((part.listed["cost_source"] == "assumed").sum() for part in parts)
    if not periods:
        table[["found_pct", "low_pct", "high_pct", "found_without_deals_pct"]] = np.nan
    has_costs = any(part.listed["cost"].notna().any() for part in parts)
    judged = "revenue" if objective == "profit" and not has_costs else objective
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
