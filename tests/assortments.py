"""Small assortments with known demand, for pricing with no export to read or fit."""

import numpy as np
import pandas as pd

from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_pricing import PricingSettings
from fairshelf._shop import steps
from fairshelf._shop.demand.frames import ASSORTMENT
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.prices.ceiling import CEILINGS
from fairshelf._shop.pricing.plan import plan_prices
from fairshelf._shop.pricing.sections import Assortment, products_of
from fairshelf._shop.spool import Frames
from shops import as_rows

FACTS = ShopFacts("week", "2023-12-25", "2024-01-01", "$", {"2024-01": 100.0}, 100.0, None, ())
WITHOUT_BILL_OR_ZONES = {"max_bill_rise": None, "find_zones": False}
_USUAL = {
    "discontinued": False,
    "always_promoted": False,
    "current_price_error": 0.0,
    "units_error": 0.0,
    "tax_rate": 0.0,
    "price_step": 0.01,
    "year_units": 5000.0,
}


def assortment(columns):
    """Fill in the declared columns that a test does not care about."""
    declared = [*ASSORTMENT.columns, *CEILINGS.columns]
    rows = pd.DataFrame({column.name: np.nan for column in declared if not column.optional} | _USUAL | columns)
    return rows.astype({column.name: "str" for column in declared if column.kind == "text"})


def planned(rows, **settings):
    """The list keeps the order of the rows."""
    sections = Frames.of([rows.assign(row=np.arange(len(rows)))])
    whole = Assortment(sections, products_of(rows), rows["store"].drop_duplicates().sort_values())
    return plan_prices(whole, FACTS, PricingSettings.of(Shelf(**settings)))


def priced(rows, elasticities, **settings):
    plan = planned(rows, **settings)
    _, tables = steps.priced(plan, elasticities, FACTS, None)
    return tables


def one_product_tables(elasticity=-2.0, rules=None, error=0.0, **columns):
    usual = {
        "store": [""],
        "product": "a",
        "current_price": 2.99,
        "base_price": 3.0,
        "ceiling": 9.0,
        "cost": 1.5,
        "lowest_seen": 1.0,
        "highest_seen": 9.0,
        "units": 100.0,
    }
    elasticities = as_rows(pd.DataFrame({"a": [elasticity]}, ["a"])).assign(own_error=error)
    return priced(assortment(usual | columns), elasticities, rules=WITHOUT_BILL_OR_ZONES | (rules or {}))


def one_product(*arguments, **named):
    """Return the list's row for a product at 2.99 that costs 1.50, and that no rule binds."""
    return one_product_tables(*arguments, **named)["price_list"].iloc[0]
