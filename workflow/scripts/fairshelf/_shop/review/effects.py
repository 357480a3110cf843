"""What a list was promised to do, and what it is found to have done. See docs/trial.md, "The review"."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from fairshelf._shop.prices.tax import before_tax
from fairshelf._shop.pricing.intervals import Z_95
from fairshelf._shop.review.contrast import Arms, Effect, clustering_of
from fairshelf._shop.review.shelves import CHEAPER
from fairshelf._shop.review.sums import Figures, Reviewed, promise, promised_pct, sums_by

LEVEL_PERIODS = 4
"""A swing in the shop's takings is measured from the mean of this many periods before it: about a month."""
FEWEST_SWINGS = 13
"""The export must show this many past swings, a quarter's worth, for their size to be taken from it."""
USUAL_SWING = 0.05
"""The size that is assumed otherwise, as a share of the takings. It is a judgement."""


def expected_by_arm(listed: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return what was expected of each row in one period at the control's price, and at the list's."""
    control_units = listed["units_at_control"].fillna(listed["units_now"])
    control_price = listed["control_price"].fillna(listed["current_price"])
    at_control = _measures(control_units, control_price, listed)
    at_list = _measures(listed["units_at_list"], listed["list_price"], listed)
    return at_control, at_list


def in_a_trial(parts: Sequence[Reviewed]) -> pd.DataFrame:
    """This is the effect by intention to treat: a sale counts in the arm that its shelf was drawn for, at any price.

    A list gains more or less during a deal than it promised at regular prices, and the next weeks will have other
    deals. So the interval is wide enough for the periods with no deal too.
    """
    keys = clustering_of(lambda: (part.listed for part in parts))
    sums = sums_by([*keys, "arm"], ((part.listed, _figures_of_a_trial(part)) for part in parts))
    arms = Arms.of_sums(sums["before", "revenue"])
    with_deals = _contrasts(arms, sums["found"], sums["expected"])
    without_deals = _contrasts(arms, sums["found without deals"], sums["expected without deals"])

    spanning = {}
    for measure, effect in with_deals.items():
        other = without_deals[measure]
        spanning[measure] = Effect(effect.found, np.fmin(effect.low, other.low), np.fmax(effect.high, other.high))
    return _table(promised_pct(sums), spanning, without_deals, "trial")


def _figures_of_a_trial(part: Reviewed) -> Figures:
    """What was expected counts only where something could be found."""
    at_control, at_list = expected_by_arm(part.listed)
    regular = _found_without_deals(part)
    everything = part.observed[["units", "revenue", "profit"]].join(regular["bill"])
    return promise(at_control, at_list) | {
        "found": everything,
        "expected": at_control.where(everything.notna()),
        "found without deals": regular,
        "expected without deals": at_control.where(regular.notna()),
    }


def sums_by_product(parts: Iterable[Reviewed]) -> pd.DataFrame:
    """Return the `promise` against the old prices, and what was `found` and `expected` where both are known."""

    def figures(part: Reviewed) -> Figures:
        listed = part.listed
        at_old_prices = _measures(listed["units_now"], listed["current_price"], listed)
        at_new_prices = _measures(listed["units_now"] + listed["units_change"], listed["price"], listed)
        found = _found_without_deals(part)
        compared = {"found": found.where(at_old_prices.notna()), "expected": at_old_prices.where(found.notna())}
        return promise(at_old_prices, at_new_prices) | compared

    return sums_by(["product"], ((part.listed, figures(part)) for part in parts))


def against_the_model(by_product: pd.DataFrame, takings: np.ndarray, first: int) -> pd.DataFrame:
    """Set the periods with no deal against what was expected at the old prices. Whatever else changed counts too.

    `by_product` is from `sums_by_product`, and the list began with the `takings` at `first`.
    """
    swing = _swing(takings[:first], len(takings) - first)
    effects = {}
    for measure in by_product["found"]:
        both = by_product.xs(measure, axis=1, level=1)[["found", "expected"]].dropna()
        # The bill is of a fixed basket, so the shop's takings do not move it.
        effects[measure] = _ratio_estimate(both, 0 if measure == "bill" else swing)
    return _table(promised_pct(by_product), effects, effects, "model")


def _measures(units: pd.Series, prices: pd.Series, listed: pd.DataFrame) -> pd.DataFrame:
    """Return each row's figures in one period, at some prices. The bill is that of a fixed basket."""
    basket = (listed["bill_now"] / listed["current_price"]).fillna(listed["units_now"])
    net_prices = before_tax(prices, listed)
    profit = units * (net_prices - listed["cost"])
    return pd.DataFrame({"units": units, "revenue": units * net_prices, "profit": profit, "bill": basket * prices})


def _found_without_deals(part: Reviewed) -> pd.DataFrame:
    """Return what was found in one period with no deal. A price seen only on offer, or never, is not in the bill."""
    listed, observed, shelves = part
    units = observed["regular_units"]
    revenue = observed["regular_revenue"]
    regular_price = shelves["shelf_price"].mask(shelves["status"] == CHEAPER)
    bill = _measures(units, regular_price, listed)["bill"]
    return pd.DataFrame({"units": units, "revenue": revenue, "profit": observed["regular_profit"], "bill": bill})


def _contrasts(arms: Arms, found: pd.DataFrame, expected: pd.DataFrame) -> dict[str, Effect]:
    """What was expected in one period is first scaled to the revenue that was found, in however many."""
    scale = found["revenue"].sum() / (expected["revenue"].sum() or 1)
    effects = {}
    for measure in found:
        baseline = expected[measure] * (1 if measure == "bill" else scale)
        effects[measure] = arms.effect(arms.sums(found[measure].to_numpy()), arms.sums(baseline.to_numpy()))
    return effects


def _ratio_estimate(by_product: pd.DataFrame, swing: float) -> Effect:
    """Return how far `found` lies above `expected` in all. Its error has the products' scatter and the swing."""
    total = abs(by_product["expected"].sum())
    if not total:
        return Effect()
    surprise = by_product["found"] - by_product["expected"]
    change = surprise.sum() / total
    scatter = np.linalg.norm(surprise - change * by_product["expected"].abs()) / total
    half_width = Z_95 * np.hypot(scatter, swing)
    return Effect(100 * change, 100 * (change - half_width), 100 * (change + half_width))


def _swing(takings: np.ndarray, periods: int) -> float:
    """Return how far, in the past, so many periods' takings stood from those of the few before."""
    history = pd.Series(takings).where(takings > 0)
    spells = history.rolling(max(periods, 1)).mean()
    levels_before = history.rolling(LEVEL_PERIODS).mean().shift(periods)
    swings = np.log(spells / levels_before)
    return float(np.sqrt((swings**2).mean())) if swings.count() >= FEWEST_SWINGS else USUAL_SWING


def _table(
    promised: pd.Series, effects: dict[str, Effect], without_deals: dict[str, Effect], method: str
) -> pd.DataFrame:
    rows = [
        {
            "measure": measure,
            "promised_pct": promised[measure],
            "found_pct": effect.found,
            "low_pct": effect.low,
            "high_pct": effect.high,
            "method": method,
            "found_without_deals_pct": without_deals[measure].found,
        }
        for measure, effect in effects.items()
    ]
    return pd.DataFrame(rows)
