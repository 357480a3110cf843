"""With a book, the rules below the family give way to the bill. See docs/optimiser.md, "The bill comes first"."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairshelf._shop.constraints import TOLERANCE, Constraints
from fairshelf._shop.optimise.programme import programme_of
from fairshelf._shop.optimise.whole import WholeConstraints
from fairshelf._shop.rules.bill import Bill
from fairshelf._shop.rules.family import Family
from fairshelf._shop.rules.ranking import RULES

LOWEST_SHARE = 0.5
"""Of its target, for any price that the bill forces down. A bill that would take deeper cuts gives way."""
BISECTIONS = 14
"""They find the share to within a ten-thousandth."""


def with_room_for_the_bill(
    constraints: WholeConstraints, rows: pd.DataFrame, zone: np.ndarray, prices: np.ndarray
) -> WholeConstraints | None:
    """Return looser constraints under which the bills that these `prices` break can hold, or None if there are none.

    In each such zone no lower rule may hold a price above a share of its target. That share is the highest possible.
    """
    target = rows["target"].to_numpy()
    # What the owner's own decisions add is no reason to break a rule for the other prices.
    owners_excess = (rows["decided_price"] - rows["target"]).clip(lower=0).fillna(0).to_numpy()
    bills = [cap for cap in constraints.caps if cap.rule == Bill.name]

    def is_broken(prices: np.ndarray) -> np.ndarray:
        by_zone = np.zeros(zone.max() + 1, bool)
        for cap in bills:
            by_zone[zone[cap.indices[0]]] |= cap.weights @ (prices - owners_excess)[cap.indices] > cap.limit + TOLERANCE
        return by_zone

    def loosened(share: np.ndarray) -> WholeConstraints:
        def loosen(section: Constraints, span: slice) -> Constraints:
            most = share[zone[span]] * target[span]
            bounds = [
                replace(each, lower=np.minimum(each.lower, most)) if RULES[each.rule].rank > Family.rank else each
                for each in section.bounds
            ]
            return replace(section, bounds=bounds)

        return constraints.changed(loosen)

    def cannot_hold(share: np.ndarray) -> np.ndarray:
        programme = programme_of(loosened(share))
        return is_broken(programme.prices(programme.least_choice))

    needs_room = is_broken(prices)
    low = np.full(len(needs_room), LOWEST_SHARE)
    if needs_room.any():
        needs_room &= ~cannot_hold(low)
    if not needs_room.any():
        return None
    high = np.full(len(needs_room), (prices / target).max())
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        fails = cannot_hold(middle)
        low = np.where(fails, low, middle)
        high = np.where(fails, middle, high)
    return loosened(np.where(needs_room, low, np.inf))
