"""The price list's steps in one process, as the workflow takes them in its jobs."""

from pathlib import Path
from typing import Any

import pandas as pd

from fairshelf._settings.data import Choice
from fairshelf._settings.shelf import Shelf
from fairshelf._shop.demand.fit import DemandFit, fit_batch, joined
from fairshelf._shop.names import SERIES
from fairshelf._shop.pricing.batch import price_batch
from fairshelf._shop.pricing.plan import plan_of, under_ceilings
from fairshelf._shop.pricing.price_list import price_list
from fairshelf._shop.read.batches import Shop
from fairshelf._shop.read.files import shop_sources
from fairshelf._shop.read.header import check_headers
from fairshelf._shop.read.shop import Account, read_shop
from fairshelf._shop.review.review import review
from fairshelf._shop.review.waiting import trial_length


def run_steps(
    shelf: Shelf, choice: Choice, glpsol: str | None
) -> tuple[dict[str, pd.DataFrame], dict[str, Any], list[str]]:
    """Return the tables, the pledge and the warnings."""
    shop, account = _read(shelf, choice)
    standing, demand = fitted(shop, shelf)
    rows, pledge = under_ceilings(standing, account.facts, shelf)
    tables = priced(rows, demand.elasticities, shelf, account.facts, glpsol)
    parts = list(account.sales)
    if shelf.trial:
        unit = account.facts["unit"]
        tables["shelf_trial"] = trial_length(tables["price_list"], parts, shop.calendar, unit, shelf.objective)
    sales = pd.concat(parts, ignore_index=True).astype(dict.fromkeys(["period", *SERIES], "str"))
    return tables | demand.tables() | {"shelf_sales": sales} | account.tables, pledge, account.facts["warnings"]


def reviewed(earlier: Path, shelf: Shelf, choice: Choice) -> dict[str, pd.DataFrame]:
    shop, account = _read(shelf, choice)
    return review(earlier, account.sales, shop.items, shop.calendar, account.facts, shelf)


def _read(shelf: Shelf, choice: Choice) -> tuple[Shop, Account]:
    files = shop_sources(shelf)
    data, products = ([source.path for source in files[role]] for role in ("data", "products"))
    check_headers(shelf, data, products)
    return read_shop(list(map(Path, data)), next(map(Path, products), None), shelf, files["cpi"][0], choice)


def fitted(shop: Shop, shelf: Shelf) -> tuple[pd.DataFrame, DemandFit]:
    habits = shop.habits()
    parts = [fit_batch(batch, habits, shelf.for_fitting()) for batch in shop.batches(shelf.batch_size)]
    return joined({name: pd.concat([part[name] for part in parts]) for name in parts[0]}, shop.calendar, shelf)


def priced(
    rows: pd.DataFrame, elasticities: pd.DataFrame, shelf: Shelf, facts: dict[str, Any], glpsol: str | None
) -> dict[str, pd.DataFrame]:
    plan = plan_of(rows, shelf)
    prices, solved = price_batch(plan.rows, elasticities, plan.brief, glpsol)
    return price_list(prices, elasticities, plan.brief, facts) | plan.tables | {"shelf_solver": solved}
