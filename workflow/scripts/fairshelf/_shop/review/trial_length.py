"""A power analysis: the review's own test, run on the shop's past with the promised gain put in.

See docs/trial.md, "How long to wait".
"""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import TrialLengthSettings
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.names import SERIES
from fairshelf._shop.periods import periods_per_week
from fairshelf._shop.review.contrast import Arms, clustering_of
from fairshelf._shop.review.effects import expected_by_arm
from fairshelf._shop.review.frames import TRIAL
from fairshelf._shop.review.sums import promise, promised_pct, sums_by
from fairshelf._shop.review.tills import SalesInTurn, listed_sales, whole_periods
from fairshelf._shop.spool import in_order

TRIAL_WEEKS = (1, 2, 3, 4, 6, 8, 10, 13, 17, 21, 26)
"""The lengths that are tried: up to half a year, in steps that grow with the length."""
HISTORY_WEEKS = 104
"""Older sales say little about today's noise."""
SPELLS = 4
"""Each length is tried on up to this many of the latest spells."""
BASELINE_WEEKS = 26
"""What is expected of a spell is the mean of this many weeks before it."""
FEWEST_BASELINE_PERIODS = 4
"""A spell needs this many periods before it, and no fewer than it has itself."""
DETECTABLE_HALF_WIDTHS = 1 + 0.8416 / 1.96
"""The minimum detectable effect, in half-widths of a 95% interval, at 80% power: the normal 80% point is 0.8416."""
_OF_THE_LIST = [
    *("store", "product", "category", "arm", "current_price", "cost", "tax_rate", "bill_now", "units_now"),
    *("list_price", "control_price", "units_at_list", "units_at_control"),
]


def trial_length(
    listed: Iterable[pd.DataFrame],
    sales: Iterable[pd.DataFrame],
    calendar: pd.DataFrame,
    facts: ShopFacts,
    settings: TrialLengthSettings,
    scratch: Path | None = None,
) -> pd.DataFrame:
    """Return `TRIAL`: for each length that the past can test, the least gain that it would show.

    The list and `shelf_sales` are in parts.
    """
    measure = settings.objective
    periods_a_week = periods_per_week(calendar)
    periods = whole_periods(calendar, facts.period_unit)[-round(HISTORY_WEEKS * periods_a_week) :]
    parts = in_order((rows[_OF_THE_LIST] for rows in listed), ["product"], SERIES, scratch)
    keys = [*clustering_of(lambda: parts), "arm"]
    sums = sums_by(keys, ((rows, promise(*expected_by_arm(rows))) for rows in parts))
    arms = Arms.of_sums(sums["before", "revenue"])
    gains = arms.sums(sums["change", measure].to_numpy()) * arms.is_listed

    history = np.zeros((len(arms.weights), len(periods)))
    in_turn = SalesInTurn(sales)
    for rows in parts:
        cluster = arms.cluster[sums.index.get_indexer(pd.MultiIndex.from_frame(rows[keys].fillna("")))]
        for part in in_turn.up_to(rows["product"].max()):
            sold = listed_sales(part, rows, periods, facts.revenue_has_tax)
            np.add.at(history, (cluster[sold["row"]], sold["step"]), sold[measure].fillna(0).to_numpy())

    found = []
    for length in sorted({max(1, round(weeks * periods_a_week)) for weeks in TRIAL_WEEKS}):
        if half_widths := _half_widths(arms, history, gains, length, round(BASELINE_WEEKS * periods_a_week)):
            weeks = max(1, round(length / periods_a_week))
            found.append((weeks, DETECTABLE_HALF_WIDTHS * np.sqrt(np.mean(np.square(half_widths)))))

    table = pd.DataFrame(found or [(0, np.nan)], columns=["weeks", "shows_pct"])
    table["measure"] = measure
    table["promised_pct"] = promised_pct(sums)[measure]
    table["enough"] = table["shows_pct"] <= table["promised_pct"]
    table["drawn"] = " and ".join(arms.keys)
    return TRIAL.select(table)


def _half_widths(arms: Arms, history: np.ndarray, gains: np.ndarray, length: int, baseline_length: int) -> list[float]:
    """Return the half-width of the review's interval in each of the latest spells of so many periods."""
    _, period_count = history.shape
    earliest = max(length, FEWEST_BASELINE_PERIODS)
    half_widths = []
    for start in range(period_count - length, earliest - 1, -length)[:SPELLS]:
        baseline = history[:, max(0, start - max(length, baseline_length)) : start].mean(axis=1)
        outcome = history[:, start : start + length].mean(axis=1) + gains
        effect = arms.effect(outcome, baseline)
        half_widths.append((effect.high - effect.low) / 2)
    return half_widths
