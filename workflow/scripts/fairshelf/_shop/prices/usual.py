"""The figures that a price book sets today's against. See "Usual prices and margins" in docs/demand.md."""

import numpy as np

from fairshelf._numerics.gaps import nanmedian
from fairshelf._shop.panel import Panel
from fairshelf._shop.periods import periods_in
from fairshelf._shop.prices.approved import SHALLOWEST_DEAL
from fairshelf._shop.prices.regular import RegularPrices

USUAL_COST_WEEKS = 5
"""A cost that is new to a price book is checked against the median of so many weeks. Produce's moves far in more."""
DEAL_DEVIATIONS = 2
"""A markup on produce that is this many robust standard deviations below its median is a deal's."""
_DEVIATIONS_IN_A_MAD = 1.4826
_WEEKS_IN_A_YEAR = 52


def usual_figures(panel: Panel, regular: RegularPrices, costs: np.ndarray) -> dict[str, np.ndarray]:
    """Return those columns of `CURRENT_PRICES`, by product and store. `costs` are the regular ones."""
    year = slice(-periods_in(panel.calendar, _WEEKS_IN_A_YEAR), None)
    prices = np.where((regular.is_known & panel.on_sale)[..., year], regular.price[..., year], np.nan)
    year_costs = np.where(panel.on_sale[..., year], costs[..., year], np.nan)
    filled = _at_the_usual_markup(prices, year_costs, regular.is_fresh)
    tax_rate = panel.by_product_and_store(panel.catalogue["tax_rate"])
    return {
        "is_fresh": regular.is_fresh,
        "usual_price": nanmedian(prices),
        "usual_margin": nanmedian(filled) / (1 + tax_rate) - nanmedian(year_costs),
        "usual_cost": nanmedian(costs[..., -periods_in(panel.calendar, USUAL_COST_WEEKS) :]),
    }


def _at_the_usual_markup(prices: np.ndarray, costs: np.ndarray, is_fresh: np.ndarray) -> np.ndarray:
    """Return a regular price for each period that has a cost.

    Produce's price shows no deal by itself, but its markup does. Its deals, and the dear weeks in which none sold,
    would both pull its median down.
    """
    markup = prices / np.where(costs > 0, costs, np.nan)
    markup[is_fresh] = _without_deals(markup[is_fresh])
    return np.where(np.isnan(markup), costs * nanmedian(markup)[..., None], prices)


def _without_deals(markup: np.ndarray) -> np.ndarray:
    median = nanmedian(markup)[..., None]
    deviation = _DEVIATIONS_IN_A_MAD * nanmedian(np.abs(markup - median))[..., None]
    is_deal = markup < median - np.maximum(DEAL_DEVIATIONS * deviation, SHALLOWEST_DEAL * median)
    return np.where(is_deal, np.nan, markup)
