"""The price list's steps in one process, as the workflow takes them in its jobs."""

from pathlib import Path
from typing import Any

import pandas as pd

from fairshelf._settings.data import Choice
from fairshelf._settings.shelf import Shelf
from fairshelf._settings.shelf_pricing import CeilingSettings, PricingSettings, ReviewSettings, TrialLengthSettings
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.fitting_steps import fitted, read
from fairshelf._shop.names import SERIES
from fairshelf._shop.prices.pledge import with_ceilings
from fairshelf._shop.pricing.batch import price_batch
from fairshelf._shop.pricing.plan import Plan, plan_prices
from fairshelf._shop.pricing.price_list import price_list
from fairshelf._shop.review.review import review
from fairshelf._shop.review.trial_length import trial_length


def run_steps(
    shelf: Shelf, choice: Choice, glpsol: str | None
) -> tuple[dict[str, pd.DataFrame], dict[str, Any], list[str]]:
    """Return the tables, the pledge and the warnings."""
    shop, account = read(shelf, choice)
    facts = account.facts
    assortment, demand = fitted(shop, shelf)
    assortment, pledge, pledge_warnings = with_ceilings(assortment, facts, CeilingSettings.of(shelf))
    plan = plan_prices(assortment, facts, PricingSettings.of(shelf))
    facts = facts.with_warnings([*pledge_warnings, *plan.warnings])
    tables = priced(plan, demand.elasticities, facts, glpsol)
    sales = list(account.sales)
    if shelf.trial:
        settings = TrialLengthSettings.of(shelf)
        tables["shelf_trial"] = trial_length(tables["price_list"], sales, shop.calendar, facts, settings)
    tables |= demand.tables()
    tables["shelf_sales"] = pd.concat(sales, ignore_index=True).astype(dict.fromkeys(["period", *SERIES], "str"))
    return tables | account.tables, pledge, list(facts.warnings)


def priced(plan: Plan, elasticities: pd.DataFrame, facts: ShopFacts, glpsol: str | None) -> dict[str, pd.DataFrame]:
    """Return the tables of `pricing/`."""
    rows, solved = price_batch(plan.rows, elasticities, plan.settings, glpsol)
    return price_list(rows, elasticities, facts, plan.settings) | plan.tables | {"shelf_solver": solved}


def reviewed(earlier: Path, shelf: Shelf, choice: Choice) -> dict[str, pd.DataFrame]:
    shop, account = read(shelf, choice)
    return review(earlier, account.sales, shop.catalogue, shop.calendar, account.facts, ReviewSettings.of(shelf))
