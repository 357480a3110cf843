"""Every reason for which a product keeps its price."""

import numpy as np
import pandas as pd

WEAK = 10
"""The usual least first-stage F."""
LEAST_PERIODS, LEAST_FREEDOM = 6, 10
UNSOLD_WEEKS, OFF_THE_SHELF_WEEKS = 13, 4


def lack_of_evidence(evidence: pd.DataFrame, borrowing: bool) -> pd.Series:
    """Say why a product's own sales tell nothing of its elasticity. It may still have its category's."""
    too_few = evidence["periods"] < LEAST_PERIODS
    if not borrowing:
        too_few |= evidence["freedom"] < LEAST_FREEDOM
    strength = evidence["first_stage_f"]
    return _first(
        (too_few, "too few periods with sales (" + evidence["periods"].astype("str") + ")"),
        (evidence["price_changes"] == 0, "its regular price never moves"),
        (strength < WEAK, strength.map(f"weakly identified: the first-stage F is {{:.1f}}, under {WEAK}".format)),
        (np.isinf(evidence["price_variance"]), "its price never moves apart from promotions and seasons"),
    )


def by_estimate(own: pd.DataFrame) -> pd.Series:
    """Hold a product if neither its own figure nor its category's shows that shoppers mind the price."""
    unclear = ~(own["high"] < 0) & ~(own["category_mean"] + 1.96 * own["category_mean_error"] < 0)
    rows = list(own[["elasticity", "std_error", "low", "high"]].itertuples(index=False))
    positive = [
        f"its elasticity is positive ({row.elasticity:+.2f}, with an error of {row.std_error:.2f})" for row in rows
    ]
    wide = [f"the 95% interval of its elasticity includes zero ({row.low:.2f} to {row.high:.2f})" for row in rows]
    return _first(
        (unclear & own["no_evidence"].notna(), own["no_evidence"] + ", and no other product speaks for it"),
        (own["elasticity"] >= 0, pd.Series(positive, own.index)),
        (unclear, pd.Series(wide, own.index)),
    )


def is_gone(standing: pd.DataFrame) -> pd.Series:
    return (standing["weeks_unsold"] >= UNSOLD_WEEKS) | (standing["weeks_off_the_shelf"] >= OFF_THE_SHELF_WEEKS)


def in_each_store(standing: pd.DataFrame, objective: str) -> pd.Series:
    """Add the reasons that differ by store to those in `held`."""
    return _first(
        (standing["held"].notna(), standing["held"]),
        (standing["always_promoted"], "it has never been off promotion"),
        (standing["cost"].isna() & (objective == "profit"), "it has no cost"),
    )


def _first(*reasons: tuple[pd.Series, pd.Series | str]) -> pd.Series:
    """Give each row the first reason that applies to it."""
    given = pd.Series(np.nan, reasons[0][0].index, dtype="str")
    for applies, reason in reasons[::-1]:
        given = given.mask(applies, reason)
    return given
