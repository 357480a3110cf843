"""How long a trial needs, found by running it on the shop's own past with the promised gain put in."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from fairshelf._shop.data import steps_a_week
from fairshelf._shop.review.contrast import Arms
from fairshelf._shop.review.effects import by_arm, promised
from fairshelf._shop.review.tills import placed, whole_periods

WEEKS = (1, 2, 3, 4, 6, 8, 10, 13, 17, 21, 26)
SPELLS, HISTORY_WEEKS = 4, 104
POWER = 1 + 0.8416 / 1.96
"""A gain of this many times the interval's reach is shown four times in five."""


def trial_length(
    listed: pd.DataFrame, sales: Iterable[pd.DataFrame], calendar: pd.DataFrame, unit: str, measure: str
) -> pd.DataFrame:
    """Return, for each length that the past can test, the least gain that it would show."""
    pace = steps_a_week(calendar)
    periods = whole_periods(calendar, unit)[-round(HISTORY_WEEKS * pace) :]
    control, at_list = by_arm(listed)
    arms, promise = Arms(listed, control["revenue"].to_numpy()), promised(control, at_list)[measure]
    history = np.zeros((len(arms.size), len(periods)))
    for rows in (placed(part, listed, periods) for part in sales):
        np.add.at(history, (arms.unit[rows["row"]], rows["step"]), rows[measure].fillna(0).to_numpy())
    gains = arms.sums((at_list - control)[measure].to_numpy()) * arms.listed

    found = []
    for steps in sorted({max(1, round(weeks * pace)) for weeks in WEEKS}):
        reaches = []
        for start in range(len(periods) - steps, max(steps, 4) - 1, -steps)[:SPELLS]:
            before = history[:, max(0, start - max(steps, round(26 * pace))) : start].mean(axis=1)
            effect = arms.effect(history[:, start : start + steps].mean(axis=1) + gains, before)
            reaches.append((effect.high - effect.low) / 2)
        if reaches:
            found.append((max(1, round(steps / pace)), POWER * np.sqrt(np.mean(np.square(reaches)))))
    table = pd.DataFrame(found or [(0, np.nan)], columns=["weeks", "shows_pct"]).assign(
        measure=measure, promised_pct=promise
    )
    return table.assign(enough=table["shows_pct"] <= promise, drawn=" and ".join(arms.keys))
