"""Tells each store's regular prices from its deals.

A deal is flagged, or is a dip from which the price comes back within a few weeks. A dip at either end of the export
cannot be seen to come back, so there it is judged by its depth against the shop's other dips, and by the cost.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import grey_closing

from fairshelf._numerics.gaps import carried, mean, nearest, neighbours, ratio, shifted
from fairshelf._shop.cube import Cube, cubes
from fairshelf._shop.data import ShopData
from fairshelf._shop.prices.tags import in_cents, sharing_stores, tags, usual_ending

LONGEST_DEAL, LONGEST_OPEN_DEAL = 6, 4
"""In weeks of sales. The second is for a dip at an end."""
USUAL_DEPTH = 0.08
"""From here on a dip at an end is a deal, in a shop with too few dips to say."""
STEADY = 0.3
"""A product that stands at an unchanged top price for less than this share of its sales has no regular price."""


@dataclass(frozen=True)
class Habits:
    """How a shop sets its prices, as its best sellers show."""

    sharing: list[int]
    ending: int | None
    windows: tuple[int, int]
    depth: float
    trade_deals: bool
    """Whether costs dip along with deals, so that a lower cost is no sign of a lasting cut."""
    movement: float
    """The variance of a log regular price's move in one period."""


@dataclass(frozen=True)
class Prices:
    """By product, store and step."""

    regular: np.ndarray
    depth: np.ndarray
    """The log of the tag over the regular price."""
    known: np.ndarray
    """Where `regular` may serve as a base or as today's price."""
    tagged: np.ndarray
    """Where a sale in this store, or in one that shares its prices, showed the tag."""
    promotions: dict[str, np.ndarray]
    never_regular: np.ndarray
    """By product and store, whether every sale was flagged."""
    doubt: np.ndarray
    """By product and store, the standard deviation of what the log price may have done since it was last seen."""


def habits_of(shop: ShopData) -> Habits:
    """`shop` has the best sellers, in one cube."""
    (cube,) = cubes(shop)
    paid = cube.columns["price"]
    sharing, ending = sharing_stores(paid).tolist(), usual_ending(paid)
    windows = shop.steps_in(LONGEST_DEAL) + 1, shop.steps_in(LONGEST_OPEN_DEAL) + 1

    seen = _Seen(np.where(_flagged(_promotions(cube)), np.nan, tags(paid, sharing, ending)), _costs(cube))
    temporary = seen.dip(seen.prices, windows[0]) > 0
    fall = 1 - seen.prices / shifted(seen.prices, 1)
    settled = shifted(seen.present, -windows[0], False)
    steady = seen.steady(temporary)[:, None, None]
    falls = settled & (fall > 0.005) & ~shifted(temporary, 1, True) & steady
    if falls.sum() < 30:
        return Habits(sharing, ending, windows, USUAL_DEPTH, False, 0)
    standing = carried(seen.in_time(np.where(temporary | ~settled | ~steady, np.nan, seen.prices)))
    movement = float(np.nanmean(np.diff(np.log(standing)) ** 2))
    depths = np.arange(0.02, 0.3, 0.005)
    wrong = [((fall[falls] >= depth) != temporary[falls]).sum() + abs(depth - USUAL_DEPTH) for depth in depths]
    with_cost = (seen.costs < shifted(seen.costs, 1) * (1 - fall / 2))[falls & temporary]
    trade_deals = bool(with_cost.sum() > 0.2 * len(with_cost))
    return Habits(sharing, ending, windows, float(depths[np.argmin(wrong)]), trade_deals, movement)


def regular_prices(cube: Cube, habits: Habits) -> Prices:
    paid, promotions = cube.columns["price"], _promotions(cube)
    tag, flagged = tags(paid, habits.sharing, habits.ending), _flagged(promotions)
    never = (flagged | np.isnan(tag)).all(axis=2)
    flagged = flagged & ~never[..., None]
    seen = _Seen(np.where(flagged, np.nan, tag), _costs(cube))

    inside = seen.dip(seen.prices, habits.windows[0]) > 0
    depth = seen.dip(seen.prices, habits.windows[1], open_ended=True)
    if not habits.trade_deals:
        depth -= np.nan_to_num(seen.dip(seen.costs, habits.windows[1], open_ended=True))
    at_an_end = (depth >= habits.depth) | ((depth > 0) & ~in_cents(seen.prices))
    standing = seen.in_time(np.where(inside | at_an_end, np.nan, seen.prices))
    regular = np.fmax(nearest(standing), tag)
    known = neighbours(~np.isnan(standing))[0] >= 0

    # A price that is set afresh each period, as produce's is, has no deals. What was paid is its price.
    fluid = ~seen.steady(inside)[:, None, None]
    own = np.where(np.isnan(paid), tag, paid)
    regular = np.where(fluid, carried(own), regular)
    known = np.where(fluid, ~np.isnan(own) & ~flagged, known)
    depth = np.where(fluid, 0, np.nan_to_num(np.log(tag / regular)))
    unseen = paid.shape[2] - 1 - neighbours(~np.isnan(standing))[0][..., -1]
    doubt = np.sqrt(unseen * habits.movement) * ~fluid[..., 0]
    return Prices(regular, depth, known, ~np.isnan(tag), promotions, never, doubt)


def _promotions(cube: Cube) -> dict[str, np.ndarray]:
    """A store that sold none is taken to have run the promotions that the others did."""
    return {
        name: np.nan_to_num(np.where(np.isnan(values), mean(values, 1)[:, None], values))
        for name, values in cube.starting_with("promotion ").items()
    }


def _flagged(promotions: dict[str, np.ndarray]) -> np.ndarray:
    return np.any([values != 0 for values in promotions.values()], axis=0)


def _costs(cube: Cube) -> np.ndarray:
    costs = cube.columns.get("cost", np.full(cube.units.shape, np.nan))
    return carried(np.where(np.isnan(costs), mean(costs, 1)[:, None], costs))


class _Seen:
    """Each series with its gaps closed up, so that a slow seller's neighbours are its last and next sales."""

    def __init__(self, prices: np.ndarray, costs: np.ndarray) -> None:
        self.order = np.argsort(np.isnan(prices), axis=2, kind="stable")
        self.prices = np.take_along_axis(prices, self.order, 2)
        self.present = ~np.isnan(self.prices)
        self.costs = np.where(self.present, np.take_along_axis(costs, self.order, 2), np.nan)

    def in_time(self, values: np.ndarray) -> np.ndarray:
        placed = np.empty_like(values)
        np.put_along_axis(placed, self.order, values, 2)
        return placed

    def dip(self, values: np.ndarray, window: int, open_ended: bool = False) -> np.ndarray:
        """Return the share by which each value lies below the rim of a dip that is shorter than the window."""
        top = np.fmax.reduce(values, axis=2, keepdims=True) if open_ended else 0
        padded = np.pad(values, ((0, 0), (0, 0), (window, window)), constant_values=np.nan)
        rim = grey_closing(np.nan_to_num(np.where(np.isnan(padded), top, padded)), (1, 1, window))
        return 1 - ratio(values, rim[..., window:-window], np.nan)

    def steady(self, dips: np.ndarray) -> np.ndarray:
        """Say, for each product, whether it has a price that it keeps to."""
        tops = np.where(dips, np.nan, self.prices)
        unchanged = np.abs(self.prices / shifted(carried(tops), 1) - 1) < 0.01
        later = self.present[..., 1:].sum(axis=(1, 2))
        return (later < 8) | (unchanged.sum(axis=(1, 2)) >= STEADY * later)
