"""Reads a shop and fits its demand in one process, as the jobs of reading.smk and demand.smk do."""

from pathlib import Path

import pandas as pd

from fairshelf._settings.data import Choice
from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_fitting import FitSettings, PoolSettings, RegularPriceSettings
from fairshelf._settings.shelf_reading import ReadSettings
from fairshelf._shop.batches import batches, best_sellers
from fairshelf._shop.book.memory import in_whole_months
from fairshelf._shop.demand.fit import BatchFit, fit_batch, fit_whole_months
from fairshelf._shop.demand.pool import DemandFit, pool_batches
from fairshelf._shop.demand.today import bring_up_to_date
from fairshelf._shop.inputs import check_headers, shop_sources
from fairshelf._shop.names import SERIES
from fairshelf._shop.prices.patterns import pricing_patterns
from fairshelf._shop.read.shop import Account, Shop, read_shop
from fairshelf._shop.spool import joined


def read(shelf: Shelf, choice: Choice, by_month: bool = False) -> tuple[Shop, Account]:
    files = shop_sources(shelf)
    exports = [source.path for source in files["data"]]
    check_headers(shelf, exports)
    settings = ReadSettings.of(shelf, choice)
    return read_shop(list(map(Path, exports)), files["cpi"][0], settings, by_month=by_month)


def fitted(shop: Shop, shelf: Shelf, approved: pd.DataFrame | None = None) -> tuple[pd.DataFrame, DemandFit]:
    """Return the assortment and its demand. `approved` is a price book's `APPROVED`."""
    price_settings = RegularPriceSettings.of(shelf)
    settings = FitSettings.of(shelf)
    patterns = pricing_patterns(best_sellers(shop), shop.currency)
    whole = batches(shop, shelf.batch_size)
    months = shop.months and shop.months.as_a_shop()
    if months and approved is not None:
        its_patterns = pricing_patterns(best_sellers(months), shop.currency)
        earlier = in_whole_months(approved, months.calendar)
        parts = batches(months, shelf.batch_size)
        fit = BatchFit.concat([fit_whole_months(batch, its_patterns, settings, earlier) for batch in parts])
        todays = [
            bring_up_to_date(batch, patterns, price_settings, settings, approved, fit.coefficients) for batch in whole
        ]
    else:
        both = [fit_batch(batch, patterns, price_settings, settings, approved) for batch in whole]
        fit = BatchFit.concat([its_fit for its_fit, _ in both])
        todays = [today for _, today in both]
    baselines = [today.baselines for today in todays]
    assortment, demand = pool_batches(fit, baselines, (months or shop).calendar, PoolSettings.of(shelf))
    return joined(assortment).sort_values(SERIES, ignore_index=True), demand
