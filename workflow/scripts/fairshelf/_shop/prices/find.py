"""The entry to the stage: from a panel's sales to its regular prices, over time and today."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fairshelf._numerics.gaps import shifted
from fairshelf._settings.shelf_fitting import BasePeriod, RegularPriceSettings
from fairshelf._shop.endings import CENT
from fairshelf._shop.lookup import places_in
from fairshelf._shop.panel import Panel
from fairshelf._shop.prices.approved import ApprovedPrices, with_approved
from fairshelf._shop.prices.booked import booked_prices
from fairshelf._shop.prices.current import current_prices
from fairshelf._shop.prices.families import with_families
from fairshelf._shop.prices.patterns import PricingPatterns
from fairshelf._shop.prices.price_steps import product_steps, with_steps_as_cents
from fairshelf._shop.prices.regular import RegularPrices, regular_prices


@dataclass(frozen=True)
class Prices:
    regular: RegularPrices
    current: pd.DataFrame
    """`CURRENT_PRICES`, in the order of the panel's catalogue."""


def find_prices(
    panel: Panel, patterns: PricingPatterns, settings: RegularPriceSettings, approved: pd.DataFrame | None = None
) -> Prices:
    """`patterns` are learnt once for the whole shop, by `pricing_patterns`. `approved` is a book's `APPROVED`."""
    steps = product_steps(panel, patterns.price_step)
    scaled = with_steps_as_cents(panel, steps)
    in_cents = regular_prices(scaled, patterns)
    base_period = settings.base_period
    booked = None
    if approved is not None and len(approved):
        if approved["pledge_stands"].all():  # The book has the bases, and the export may have moved past their period.
            base_period = BasePeriod()
        own = approved[places_in(panel.products, approved["product"]) >= 0]
        in_cents, today = with_approved(in_cents, ApprovedPrices.of(own, panel, steps), scaled, patterns)
        booked = booked_prices(panel, own, today * (steps / CENT)[:, None])
    regular = replace(in_cents, price=in_cents.price * (steps / CENT)[:, None, None])
    current = current_prices(panel, regular, steps, base_period, booked)
    return Prices(regular, with_families(current, panel, regular, steps))


def price_history(panel: Panel, regular: RegularPrices) -> pd.DataFrame:
    """Return `PRICE_HISTORY`."""
    was_sold = ~np.isnan(panel.price_paid).all(axis=2, keepdims=True)
    changed = regular.price != shifted(regular.price, 1)
    product, store, period = np.nonzero(was_sold & changed)
    return pd.DataFrame(
        {
            "store": panel.stores[store],
            "product": panel.products[product],
            "step": period,
            "regular": regular.price[product, store, period],
        }
    )
