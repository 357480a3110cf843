"""A power analysis: the review's own test, run on the shop's past with the promised gain put in.

See docs/trial.md, "How long to wait".
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import TrialLengthSettings
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.periods import periods_per_week
from fairshelf._shop.review.contrast import Arms
from fairshelf._shop.review.effects import expected_by_arm, percent_change
from fairshelf._shop.review.frames import TRIAL
from fairshelf._shop.review.tills import listed_sales, whole_periods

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


def trial_length(
    listed: pd.DataFrame,
    sales: Iterable[pd.DataFrame],
    calendar: pd.DataFrame,
    facts: ShopFacts,
    settings: TrialLengthSettings,
) -> pd.DataFrame:
    """Return `TRIAL`: for each length that the past can test, the least gain that it would show."""
    measure = settings.objective
    periods_a_week = periods_per_week(calendar)
    periods = whole_periods(calendar, facts.period_unit)[-round(HISTORY_WEEKS * periods_a_week) :]
    at_control, at_list = expected_by_arm(listed)
    arms = Arms(listed, at_control["revenue"].to_numpy())
    gains = arms.sums((at_list - at_control)[measure].to_numpy()) * arms.is_listed

    history = np.zeros((len(arms.weights), len(periods)))
    for part in sales:
        rows = listed_sales(part, listed, periods, facts.revenue_has_tax)
        np.add.at(history, (arms.cluster[rows["row"]], rows["step"]), rows[measure].fillna(0).to_numpy())

    found = []
    for length in sorted({max(1, round(weeks * periods_a_week)) for weeks in TRIAL_WEEKS}):
        if half_widths := _half_widths(arms, history, gains, length, round(BASELINE_WEEKS * periods_a_week)):
            weeks = max(1, round(length / periods_a_week))
            found.append((weeks, DETECTABLE_HALF_WIDTHS * np.sqrt(np.mean(np.square(half_widths)))))

    table = pd.DataFrame(found or [(0, np.nan)], columns=["weeks", "shows_pct"])
    table["measure"] = measure
    table["promised_pct"] = percent_change(at_control, at_list)[measure]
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
