"""Every reason for which a product keeps its price. Each function returns its reason, or None."""

import pandas as pd

WEAK = 10
"""The usual least first-stage F."""
LEAST_FREEDOM = 10
UNSOLD_WEEKS = 13


def by_history(periods: int, controls: int) -> str | None:
    return f"too few periods with sales ({periods})" if periods < controls + 2 + LEAST_FREEDOM else None


def by_movement(price_moves: bool, instruments_move: bool) -> str | None:
    if not price_moves:
        return "its price never moves apart from promotions, seasons and inflation"
    return None if instruments_move else "weakly identified: its instruments never move"


def by_solution(coefficients: pd.Series) -> str | None:
    return "weakly identified: its instruments do not move its price" if coefficients.isna().any() else None


def by_estimate(own: pd.Series) -> str | None:
    if own["first_stage_f"] < WEAK:
        return f"weakly identified: the first-stage F is {own['first_stage_f']:.1f}, under {WEAK}"
    if own["elasticity"] > 0:
        return f"its elasticity is positive ({own['elasticity']:+.2f}, with an error of {own['std_error']:.2f})"
    if own["high"] >= 0:
        return f"the 95% interval of its elasticity includes zero ({own['low']:.2f} to {own['high']:.2f})"
    return None


def is_gone(standing: pd.DataFrame) -> pd.Series:
    return ~(standing["weeks_unsold"] < UNSOLD_WEEKS)


def in_each_store(standing: pd.DataFrame, objective: str) -> pd.Series:
    """Add the reasons that differ by store to those in `held`. The first that applies is given."""
    reasons = {
        f"it has not sold in the last {UNSOLD_WEEKS} weeks": is_gone(standing),
        "it has never been off promotion": standing["always_promoted"],
        "it has no cost": standing["cost"].isna() & (objective == "profit"),
    }
    held = standing["held"]
    for reason, applies in reasons.items():
        held = held.mask(applies & held.isna(), reason)
    return held
