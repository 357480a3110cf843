"""Reads a shop and fits its demand in one process, as the jobs of rules/shop/demand.smk do."""

from pathlib import Path

import pandas as pd

from fairshelf._settings.data import Choice
from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_fitting import FitSettings, PoolSettings, RegularPriceSettings
from fairshelf._settings.shelf_reading import ReadSettings
from fairshelf._shop.batches import batches, best_sellers
from fairshelf._shop.demand.fit import BatchFit, fit_batch
from fairshelf._shop.demand.pool import DemandFit, pool_batches
from fairshelf._shop.inputs import check_headers, shop_sources
from fairshelf._shop.prices.patterns import pricing_patterns
from fairshelf._shop.read.shop import Account, Shop, read_shop


def read(shelf: Shelf, choice: Choice) -> tuple[Shop, Account]:
    files = shop_sources(shelf)
    exports = [source.path for source in files["data"]]
    check_headers(shelf, exports)
    return read_shop(list(map(Path, exports)), files["cpi"][0], ReadSettings.of(shelf, choice))


def fitted(shop: Shop, shelf: Shelf, approved: pd.DataFrame | None = None) -> tuple[pd.DataFrame, DemandFit]:
    """Return the assortment and its demand. `approved` is a price book's `APPROVED`."""
    patterns = pricing_patterns(best_sellers(shop), shop.currency)
    fits = []
    for batch in batches(shop, shelf.batch_size):
        fit, _ = fit_batch(batch, patterns, RegularPriceSettings.of(shelf), FitSettings.of(shelf), approved)
        fits.append(fit)
    return pool_batches(BatchFit.concat(fits), shop.calendar, PoolSettings.of(shelf))
