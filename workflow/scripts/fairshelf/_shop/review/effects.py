"""What a list was promised to do, and what it is found to have done."""

import numpy as np
import pandas as pd

from fairshelf._shop.review.contrast import Arms, Effect
from fairshelf._shop.review.shelves import CHEAPER
from fairshelf._shop.review.tills import Seen

Z = 1.959964
USUAL_SWING, LEAST_WINDOWS, LEVEL_PERIODS = 0.05, 13, 4
"""A shop's takings are taken to swing by the first, unless the export has the second number of spells to show it."""


def measures(units: pd.Series, prices: pd.Series, listed: pd.DataFrame) -> pd.DataFrame:
    """Return each row's figures in one period, at some prices. The bill is that of a fixed basket."""
    basket = (listed["bill_now"] / listed["current_price"]).fillna(listed["units_now"])
    profit = units * (prices - listed["cost"])
    return pd.DataFrame({"units": units, "revenue": units * prices, "profit": profit, "bill": basket * prices})


def by_arm(listed: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return what was expected of each row at the control's price, and at the list's."""
    control = listed["control_price"].fillna(listed["current_price"])
    return (
        measures(listed["units_at_control"].fillna(listed["units_now"]), control, listed),
        measures(listed["units_at_list"], listed["list_price"], listed),
    )


def promised(before: pd.DataFrame, after: pd.DataFrame) -> pd.Series:
    return 100 * (after - before).sum(min_count=1) / before.sum().abs()


def _without_deals(listed: pd.DataFrame, seen: Seen, shelves: pd.DataFrame) -> pd.DataFrame:
    """Return what was found in one period with no deal. A price seen only on offer, or never, is not in the bill."""
    units, revenue = seen.rows["plain_units"], seen.rows["plain_revenue"]
    bill = measures(units, shelves["shelf_price"].mask(shelves["status"] == CHEAPER), listed)["bill"]
    return pd.DataFrame({"units": units, "revenue": revenue, "profit": revenue - units * listed["cost"], "bill": bill})


def in_a_trial(listed: pd.DataFrame, seen: Seen, shelves: pd.DataFrame) -> pd.DataFrame:
    """Every sale counts, in the arm that its shelf was drawn for, whatever price it then had.

    A list gains more or less during a deal than it promised at regular prices, and the next weeks will have other
    deals. So the interval is wide enough for the periods with no deal too.
    """
    expected, at_list = by_arm(listed)
    arms, plain = Arms(listed, expected["revenue"].to_numpy()), _without_deals(listed, seen, shelves)

    def effects(found: pd.DataFrame) -> dict[str, Effect]:
        scale = found["revenue"].sum() / (expected["revenue"][found["revenue"].notna()].sum() or 1)
        due = expected.mul([scale, scale, scale, 1]).where(found.notna())
        return {name: arms.effect(*(arms.sums(each[name].to_numpy()) for each in (found, due))) for name in found}

    whole, regular = effects(seen.rows[["units", "revenue", "profit"]].join(plain["bill"])), effects(plain)
    both = {
        name: Effect(each.found, np.fmin(each.low, regular[name].low), np.fmax(each.high, regular[name].high))
        for name, each in whole.items()
    }
    table = _table(promised(expected, at_list), both, "trial")
    return table.assign(found_without_deals_pct=[each.found for each in regular.values()])


def against_the_model(listed: pd.DataFrame, seen: Seen, shelves: pd.DataFrame, first: int) -> pd.DataFrame:
    """Set the periods with no deal against what was expected at the old prices. Whatever else changed counts too."""
    expected, found = (
        measures(listed["units_now"], listed["current_price"], listed),
        _without_deals(listed, seen, shelves),
    )
    promise = promised(expected, measures(listed["units_now"] + listed["units_change"], listed["price"], listed))
    swing, effects = _swing(seen.takings[:first], len(seen.takings) - first), {}
    for name in found:
        both = pd.DataFrame({"found": found[name], "expected": expected[name]}).dropna()
        both = both.groupby(listed["product"]).sum()
        if whole := abs(both["expected"].sum()):
            change = (both["found"] - both["expected"]).sum() / whole
            scatter = np.linalg.norm(both["found"] - both["expected"] - change * both["expected"].abs()) / whole
            reach = Z * np.hypot(scatter, swing * (name != "bill"))
            effects[name] = Effect(100 * change, 100 * (change - reach), 100 * (change + reach))
    table = _table(promise, effects, "model")
    return table.assign(found_without_deals_pct=table["found_pct"])


def _swing(takings: np.ndarray, periods: int) -> float:
    """Return how far, in the past, so many periods' takings stood from those of the few before."""
    history = pd.Series(takings).where(takings > 0)
    moves = np.log(history.rolling(max(periods, 1)).mean() / history.rolling(LEVEL_PERIODS).mean().shift(periods))
    return float(np.sqrt((moves**2).mean())) if moves.count() >= LEAST_WINDOWS else USUAL_SWING


def _table(promise: pd.Series, effects: dict[str, Effect], method: str) -> pd.DataFrame:
    rows = []
    for name, pct in promise.items():
        effect = effects.get(name, Effect())
        rows.append((name, pct, effect.found, effect.low, effect.high, method))
    return pd.DataFrame(rows, columns=["measure", "promised_pct", "found_pct", "low_pct", "high_pct", "method"])
