"""The observations to which the model is fitted. See "The model" and "The estimation sample" in docs/demand.md."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from fairshelf._numerics.gaps import expected_in_empty_runs, fill_gaps, ratio, shifted, zero_filled
from fairshelf._settings.shelf_fitting import Demand
from fairshelf._shop.demand.averages import group_sums
from fairshelf._shop.demand.terms import DEAL, POST_DEAL, PRICE, Terms
from fairshelf._shop.panel import Panel
from fairshelf._shop.periods import periods_in, periods_per_week
from fairshelf._shop.prices.dips import filled_from_other_stores
from fairshelf._shop.prices.regular import RegularPrices

STOCKOUT_UNITS = 12
"""No sale at all, where this many were expected, is an empty shelf. A Poisson count does it 6 times in a million."""
MIN_DEAL_DEPTH = 0.02
"""A period whose log price is further than this below the regular one is in a deal, and so not after one."""
PERIODS_PER_RIVAL = 5
"""Under `cross: full` a product gets one rival for every so many periods, which leaves it degrees of freedom."""
MAX_RELATIVE_SIZE = 5
"""A product counts as at most this many times the rest of its group, so that it cannot swamp a small rival."""
NO_RIVAL = -1


@dataclass(frozen=True)
class Sample:
    """Arrays are by product, store and period, unless they say otherwise."""

    group: np.ndarray
    """By product."""
    units: np.ndarray
    """For each unit of exposure."""
    exposure: np.ndarray
    """The multiple of `units` that was really counted. It is 1 for a product, and may differ for a family or line."""
    is_usable: np.ndarray
    nominal_price: np.ndarray
    """The price in the term `PRICE`, before it is deflated and logged."""
    own_terms: Terms
    """What the shop did with the product itself: its price, and any deals and promotions."""
    instruments: Terms
    rivals: np.ndarray
    """By product, the positions of the products whose prices are terms in its regression, padded with `NO_RIVAL`."""
    dates: pd.Series
    periods_per_week: float

    def between(self, first: int, end: int) -> Self:
        """Return the periods from `first` up to, but without, `end`."""

        def cut(values: np.ndarray) -> np.ndarray:
            return np.ascontiguousarray(values[..., first:end])

        return replace(
            self,
            units=cut(self.units),
            exposure=cut(self.exposure),
            is_usable=cut(self.is_usable),
            nominal_price=cut(self.nominal_price),
            own_terms=self.own_terms.with_values(cut(self.own_terms.values)),
            instruments=self.instruments.with_values(cut(self.instruments.values)),
            dates=self.dates[first:end],
        )

    def of_products(self, positions: np.ndarray) -> Self:
        """Return some of the products, in rising order. They have no terms for rivals."""
        return replace(
            self,
            group=pd.factorize(self.group[positions])[0],
            units=self.units[positions],
            exposure=self.exposure[positions],
            is_usable=self.is_usable[positions],
            nominal_price=self.nominal_price[positions],
            own_terms=self.own_terms.with_values(self.own_terms.values[positions]),
            instruments=self.instruments.with_values(self.instruments.values[positions]),
            rivals=self.rivals[positions, :0],
        )

    @property
    def week(self) -> int:
        """The periods in a week, and at least one."""
        return max(1, round(self.periods_per_week))

    @cached_property
    def offer_terms(self) -> Terms:
        """The own terms but for the price."""
        return self.own_terms.without(PRICE)

    @cached_property
    def relative_size(self) -> np.ndarray:
        """By product, its usual units with no offer, as a multiple of those of the rest of its group."""
        is_plain = self.is_usable & ~self.offer_terms.values.any(axis=1)
        is_plain = np.where(is_plain.any(axis=(1, 2), keepdims=True), is_plain, self.is_usable)
        usual_units = ratio((self.units * is_plain).sum(axis=(1, 2)), is_plain.sum(axis=(1, 2)))
        group_units = group_sums(usual_units, self.group)
        return ratio(usual_units, np.maximum(group_units - usual_units, group_units / MAX_RELATIVE_SIZE))


def sample_of(panel: Panel, prices: RegularPrices, settings: Demand) -> Sample:
    past = panel.calendar.iloc[:-1]
    nominal_price = prices.price if settings.deals else fill_gaps(panel.price_paid)
    deflator = past["cpi"].to_numpy() if settings.basis == "real" else 1

    own_terms = {PRICE: zero_filled(np.log(nominal_price / deflator))}
    if settings.deals:
        own_terms[DEAL] = prices.deal_depth
        own_terms[POST_DEAL] = _post_deal(prices.deal_depth, periods_in(panel.calendar, weeks=1))
    own_terms |= prices.promotions

    instruments = {
        name: np.nan_to_num(fill_gaps(filled_from_other_stores(values))) for name, values in panel.instruments.items()
    }
    is_usable = _is_usable(panel, nominal_price, settings)
    return Sample(
        group=panel.group,
        units=panel.units,
        exposure=np.broadcast_to(1.0, panel.units.shape),
        is_usable=is_usable,
        nominal_price=nominal_price,
        own_terms=Terms.of(own_terms, panel.units.shape),
        instruments=Terms.of(instruments, panel.units.shape),
        rivals=_rivals(panel, is_usable, settings),
        dates=past["date"],
        periods_per_week=periods_per_week(panel.calendar),
    )


def _post_deal(deal_depth: np.ndarray, week: int) -> np.ndarray:
    """Return the mean depth of the last week's deals, outside a deal. Shoppers who stocked up then buy less."""
    last_week = sum(shifted(deal_depth, lag, 0) for lag in range(1, week + 1)) / week
    return np.where(deal_depth < -MIN_DEAL_DEPTH, 0, last_week)


def _is_usable(panel: Panel, price: np.ndarray, settings: Demand) -> np.ndarray:
    is_part_period = panel.calendar["part"].to_numpy()[: panel.periods]
    has_sale = panel.units > 0
    is_usable = panel.on_sale & ~is_part_period & ~np.isnan(price)
    if settings.counts:
        is_usable &= expected_in_empty_runs(has_sale, panel.units, is_usable) < STOCKOUT_UNITS
    else:
        is_usable &= has_sale
    for instrument in panel.instruments.values():
        # A period with no sale has no row, and so no instrument. To drop it would select on the outcome.
        is_usable &= (panel.units == 0) | ~np.isnan(instrument)
    return is_usable


def _rivals(panel: Panel, is_usable: np.ndarray, settings: Demand) -> np.ndarray:
    """Only `cross: full` gives rivals terms of their own. They are the group's best sellers by revenue."""
    if settings.cross != "full":
        return np.zeros((len(panel.products), 0), int)
    largest_group = np.bincount(panel.group).max()
    most = min(settings.max_rivals, largest_group - 1)
    usable_periods = is_usable.any(axis=1).sum(axis=1)
    allowed = np.minimum(usable_periods // PERIODS_PER_RIVAL, most)

    revenue = np.nansum(panel.units * panel.price_paid, axis=(1, 2))
    ranked = np.argsort(-revenue, kind="stable")
    rivals = np.full((len(panel.products), most), NO_RIVAL)
    for product in np.flatnonzero(allowed):
        is_rival = (panel.group[ranked] == panel.group[product]) & (ranked != product)
        chosen = ranked[is_rival][: allowed[product]]
        rivals[product, : len(chosen)] = chosen
    return rivals
