"""What the sales show of the regular prices and costs of a book's products. No demand is fitted for this."""

import numpy as np
import pandas as pd

from fairshelf._numerics.gaps import shifted
from fairshelf._shop.compliance.frames import SEEN
from fairshelf._shop.endings import CENT
from fairshelf._shop.names import SERIES
from fairshelf._shop.panel import Batch, Panel, panels
from fairshelf._shop.prices.approved import ApprovedPrices, believed_prices, with_approved
from fairshelf._shop.prices.ceiling import DECIMALS
from fairshelf._shop.prices.costs import regular_costs
from fairshelf._shop.prices.current import is_in_deal
from fairshelf._shop.prices.patterns import PricingPatterns
from fairshelf._shop.prices.price_steps import product_steps, with_steps_as_cents
from fairshelf._shop.prices.regular import regular_prices


def seen_in_sales(
    batch: Batch, patterns: PricingPatterns, remembered: pd.DataFrame, approved: pd.DataFrame
) -> pd.DataFrame:
    """Return `SEEN`. `remembered` and `approved` have the book's `REMEMBERED` and `APPROVED` for the batch."""
    found = [_of_panel(panel, patterns, approved) for panel in panels(batch)]
    rows = pd.concat(found, ignore_index=True).merge(remembered[[*SERIES, "id"]])
    return SEEN.typed(rows)


def _of_panel(panel: Panel, patterns: PricingPatterns, approved: pd.DataFrame) -> pd.DataFrame:
    steps = product_steps(panel, patterns.price_step)
    scaled = with_steps_as_cents(panel, steps)
    regular = regular_prices(scaled, patterns)
    booked = ApprovedPrices.of(approved[approved["product"].isin(panel.products)], panel, steps)
    in_cents = believed_prices(regular, booked, scaled, patterns)[..., :-1]
    prices = (in_cents * (steps / CENT)[:, None, None]).round(DECIMALS)

    known, _ = with_approved(regular, booked, scaled, patterns)
    costs = regular_costs(panel.cost, is_in_deal(known), steps)
    # As in a price list, a file's cost wins over the sales'. Only an approval says since when it has held.
    is_from_a_file = panel.by_product_and_store(panel.catalogue["cost_source"].notna()) == 1
    costs[is_from_a_file] = np.nan

    has_new_cost = ~np.isnan(costs) & (costs != shifted(costs, 1))
    is_news = (prices != shifted(prices, 1)) | booked.begins[..., :-1] | has_new_cost[..., booked.since]
    cells = np.nonzero(is_news & ~np.isnan(prices))
    product, store, step = cells
    return pd.DataFrame(
        {
            "store": panel.stores[store],
            "product": panel.products[product],
            "step": booked.first_period + step,
            "price": prices[cells],
            "cost": costs[..., booked.since][cells],
        }
    )
