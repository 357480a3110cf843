"""The units to expect at today's regular prices with no offer. See "Baseline units" in docs/demand.md.

They are what has been selling, less what offers and old prices did to it.
"""

import numpy as np

from fairshelf._numerics.gaps import nanmean, nanmedian, ratio, zero_filled
from fairshelf._shop.demand.sample import Sample
from fairshelf._shop.demand.terms import MAX_PERSISTENCE, PRICE, Coefficients

PRICE_LIFT_BOUNDS = (-0.7, 0.7)
"""An old price may have halved or doubled the units, in logs. A poor elasticity can then do only so much harm."""
OFFER_LIFT_BOUNDS = (-0.7, 4)
"""An offer may have halved them, or raised them fiftyfold, as a deep deal on the front of a flyer can."""
SHORTEST_WINDOW_WEEKS = 4
"""The rate of sale is a mean over at least a month, which evens out pay days."""
LONGEST_WINDOW_WEEKS = 26
"""The window is at most half a year, beyond which sales say little of next week's."""
WINDOW_UNITS = 100
"""Between those, the window is the shortest that holds this many units. A Poisson count of 100 is good to 10%."""
STORE_SHARE_WEEKS = 52
"""A store's share of a product is slow to change, so it comes from a whole year."""
STORE_PRIOR_UNITS = 0.25
"""Units added to each store's year, so that one that stocks a product and sold none still expects a few."""
MIN_WINDOW_PERIODS = 2
"""No window is a single period, even if the periods are months."""
BULK_ORDER_MULTIPLE = 2
"""A period is a bulk order's if it sold over this many times the next best rate, which a season would not do."""
BULK_ORDER_UNITS = 5
"""A bulk order must exceed that by this many units too, since small counts double by chance."""
MIN_PERIODS_FOR_BULK_ORDERS = 3
"""With fewer periods there is no telling which is the odd one."""
ERROR_WEEKS = 13
"""The baseline's error is measured over the last quarter: recent, and with enough periods for a mean square."""


def lifts(sample: Sample, coefficients: Coefficients, persistence: np.ndarray, regular_price: np.ndarray) -> np.ndarray:
    """Return each period's units as a multiple of those that `regular_price` would settle at, with no offer.

    `regular_price` is by product and store. The coefficients may have been fitted to fewer periods than `sample` has.
    """
    elasticity = coefficients[PRICE].clip(max=0)[:, None, None]
    from_price = zero_filled(elasticity * np.log(sample.nominal_price / regular_price[..., None]))
    from_offers = sample.offer_terms.effect(coefficients)

    carried_over = persistence.clip(-MAX_PERSISTENCE, MAX_PERSISTENCE)[:, None]
    if carried_over.any():
        # The first price is taken to have stood for long, and no offer to have run before the export.
        from_price = _with_carry_over(from_price, carried_over, before=from_price[..., 0] / (1 - carried_over))
        from_offers = _with_carry_over(from_offers, carried_over, before=np.zeros(1))
    return np.exp(from_price.clip(*PRICE_LIFT_BOUNDS) + from_offers.clip(*OFFER_LIFT_BOUNDS))


def baseline_units(units: np.ndarray, on_sale: np.ndarray, lift: np.ndarray, periods_per_week: float) -> np.ndarray:
    """Return the units of one period with no lift, by product and store."""
    units = units * on_sale
    lift = lift * on_sale
    age = _sum_of_later(on_sale.sum(axis=1) > 0)

    def is_within(weeks: int) -> np.ndarray:
        """Mark each product's last weeks on sale."""
        return age < max(MIN_WINDOW_PERIODS, round(weeks * periods_per_week))

    in_year = is_within(STORE_SHARE_WEEKS)[:, None]
    year_units = (units * in_year).sum(axis=2) + STORE_PRIOR_UNITS * on_sale.any(axis=2)
    store_rate = ratio(year_units, (lift * in_year).sum(axis=2))

    # By product and period: what all stores sold, and what those yearly rates would have them sell.
    in_longest = is_within(LONGEST_WINDOW_WEEKS)
    expected = (store_rate[..., None] * lift).sum(axis=1)
    sold = _without_bulk_orders(units.sum(axis=1) * in_longest, expected * in_longest)

    in_window = is_within(SHORTEST_WINDOW_WEEKS) | (in_longest & (_sum_of_later(sold) < WINDOW_UNITS))
    recent_ratio = ratio((sold * in_window).sum(axis=1), (expected * in_window).sum(axis=1))
    return store_rate * recent_ratio[:, None]


def relative_error(units: np.ndarray, on_sale: np.ndarray, expected: np.ndarray, periods: int) -> np.ndarray:
    """Return, by product, the root mean square of its last periods' errors, as a share. It is at most 1."""
    recent_units = (units * on_sale)[..., -periods:].sum(axis=1)
    recent_expected = (expected * on_sale)[..., -periods:].sum(axis=1)
    errors = ratio(recent_units, recent_expected, np.nan) - 1
    return np.sqrt(np.nan_to_num(nanmean(errors**2))).clip(max=1)


def _with_carry_over(impact: np.ndarray, carried_over: np.ndarray, before: np.ndarray) -> np.ndarray:
    """Add to each period's impact what is left of the effect in the period before."""
    effect = np.empty_like(impact)
    previous = before
    for period in range(impact.shape[2]):
        previous = impact[..., period] + carried_over * previous
        effect[..., period] = previous
    return effect


def _without_bulk_orders(sold: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Put one odd period at the median rate. The arrays are by product and period."""
    if sold.shape[1] < MIN_PERIODS_FOR_BULK_ORDERS:
        return sold
    rates = ratio(sold, expected, np.nan)
    ranked = np.sort(np.nan_to_num(rates), axis=1)[:, ::-1]
    second_best = ranked[:, [1]]
    is_bulk_order = (second_best > 0) & (sold > BULK_ORDER_MULTIPLE * second_best * expected + BULK_ORDER_UNITS)
    return np.where(is_bulk_order, nanmedian(rates)[:, None] * expected, sold)


def _sum_of_later(values: np.ndarray) -> np.ndarray:
    """Return, by product and period, the sum over the periods after it."""
    return values[:, ::-1].cumsum(axis=1)[:, ::-1] - values
