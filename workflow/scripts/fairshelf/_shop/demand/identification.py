"""Says when an elasticity cannot be used, and why. See "Held products" in docs/demand.md."""

import numpy as np
import pandas as pd

from fairshelf._shop.demand.terms import MAX_PERSISTENCE

MIN_FIRST_STAGE_F = 10
"""Staiger and Stock's rule of thumb for weak instruments."""
MIN_PERIODS_WITH_SALES = 6
"""With fewer, even the standard error of a product's estimate is a guess, so it cannot be weighed against others."""
MIN_DEGREES_OF_FREEDOM = 10
"""A product that stands alone needs this many as well, since nothing else steadies its robust error."""
_NORMAL_QUANTILE = 1.96


def without_unidentified(estimates: pd.DataFrame, is_priced: pd.Series, borrows: bool) -> pd.DataFrame:
    """Give an infinite variance to each elasticity of which the product's own sales tell nothing.

    The column `unidentified` says why. Such a product may still take its category's elasticity.
    """
    periods = estimates["periods_with_sales"]
    has_too_few = periods < MIN_PERIODS_WITH_SALES
    if not borrows:
        has_too_few |= estimates["degrees_of_freedom"] < MIN_DEGREES_OF_FREEDOM
    first_stage_f = estimates["first_stage_f"]
    weak = first_stage_f.map(lambda f: f"weakly identified: the first-stage F is {f:.1f}, under {MIN_FIRST_STAGE_F}")
    reason = _first_that_applies(
        # What is paid at an open key follows what was bought, and would mislead the rest of its category.
        (~is_priced, "it can be given no price"),
        (has_too_few, "too few periods with sales (" + periods.astype("str") + ")"),
        (estimates["price_changes"] == 0, "its regular price never moves"),
        (first_stage_f < MIN_FIRST_STAGE_F, weak),
        (estimates["persistence"].abs() >= MAX_PERSISTENCE, "its sales do not settle, so no lasting effect shows"),
        (np.isinf(estimates["price_variance"]), "its price never moves apart from promotions and seasons"),
    )
    return estimates.assign(
        unidentified=reason, price_variance=estimates["price_variance"].mask(reason.notna(), np.inf)
    )


def reason_to_hold(own: pd.DataFrame) -> pd.Series:
    """Hold a product if neither its own elasticity nor its category's shows that shoppers mind the price."""
    own_is_negative = own["high"] < 0
    category_is_negative = own["category_mean"] + _NORMAL_QUANTILE * own["category_mean_error"] < 0
    is_unclear = ~own_is_negative & ~category_is_negative

    positive = []
    wide = []
    for row in own[["elasticity", "std_error", "low", "high"]].itertuples(index=False):
        positive.append(f"its elasticity is positive ({row.elasticity:+.2f}, with an error of {row.std_error:.2f})")
        wide.append(f"the 95% interval of its elasticity includes zero ({row.low:.2f} to {row.high:.2f})")
    return _first_that_applies(
        (is_unclear & own["unidentified"].notna(), own["unidentified"] + ", and no other product speaks for it"),
        (own["elasticity"] >= 0, pd.Series(positive, own.index)),
        (is_unclear, pd.Series(wide, own.index)),
    )


def _first_that_applies(*cases: tuple[pd.Series, pd.Series | str]) -> pd.Series:
    """Each case is a condition and its reason. A row to which none applies gets NaN."""
    first_condition, _ = cases[0]
    reasons = pd.Series(np.nan, first_condition.index, dtype="str")
    for applies, reason in reversed(cases):
        reasons = reasons.mask(applies, reason)
    return reasons
