"""The plain rule: each price at its target, down to an allowed price. See docs/book.md, "The plain rule"."""

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import TOLERANCE
from fairshelf._shop.endings import PriceGrid, rounded_down
from fairshelf._shop.rules.floor import LEAST_OF_TARGET, floor_of

SAME_TARGET = 0.02
"""A zone's stores take their lowest target if it is within this share of their own, so that they keep one price."""


def with_plain_prices(rows: pd.DataFrame, rules: Rules) -> pd.DataFrame:
    """Add `plain_price`, `follows` and `price_at_given_cost`. `rows` have their groups."""
    grid = PriceGrid(rules.endings or [], rows["price_step"].to_numpy())

    def of_family(values: pd.Series, how: str = "min") -> pd.Series:
        return values.groupby(rows["family_group"]).transform(how)

    today = of_family(rows["current_price"])
    ceiling = of_family(rows["ceiling"])
    target = of_family(rows["target"]).clip(upper=ceiling)
    of_zone = target.groupby(rows["price_group"]).transform("min")
    target = of_zone.where(of_zone >= target * (1 - SAME_TARGET), target)
    floor = of_family(floor_of(rows), "max")
    floor = floor.where(floor <= target, LEAST_OF_TARGET * target)

    locked = _highest_allowed(today.clip(upper=ceiling), today, floor, grid).where(rows["product"].isin(rules.locked))
    fixed = of_family(rows["decided_price"].fillna(locked))
    as_given = rows["target_at_given_cost"]
    return rows.assign(
        plain_price=fixed.fillna(_highest_allowed(target, today, floor, grid)),
        follows=_reasons_to_follow(rows),
        price_at_given_cost=_highest_allowed(as_given, today, LEAST_OF_TARGET * as_given, grid),
    )


def _highest_allowed(limit: pd.Series, today: pd.Series, floor: pd.Series, grid: PriceGrid) -> pd.Series:
    """Return the higher of today's price and one with an ending. If neither is in range, any whole step will do."""
    with_ending = pd.Series(grid.price(grid.last_to(limit.to_numpy())), limit.index)
    floor = floor.clip(upper=limit)
    in_range = [price.where(price.between(floor - TOLERANCE, limit + TOLERANCE)) for price in (with_ending, today)]
    any_step = pd.Series(rounded_down(limit.to_numpy(), grid.steps), limit.index)
    return np.fmax(*in_range).fillna(any_step)


def _reasons_to_follow(rows: pd.DataFrame) -> pd.Series:
    """The first that applies stands."""
    reasons = rows["held"].mask(rows["is_fresh"], "its price is set afresh, as produce's is")
    return reasons.mask(reasons.isna() & rows["weight"].isna(), "it has no weight in the bill yet")
