"""The price list's steps in one process, as the workflow takes them in its jobs."""

from pathlib import Path
from typing import Any

import pandas as pd

from fairshelf._settings.data import Choice
from fairshelf._settings.shelf import Shelf
from fairshelf._shop.demand.fit import fit_shop
from fairshelf._shop.pricing.price_list import priced
from fairshelf._shop.read.files import shop_sources
from fairshelf._shop.read.header import check_headers
from fairshelf._shop.read.shop import read_shop


def run_steps(
    shelf: Shelf, choice: Choice, glpsol: str | None
) -> tuple[dict[str, pd.DataFrame], dict[str, Any], list[str]]:
    """Return the tables, the pledge and the warnings."""
    files = shop_sources(shelf)
    data, products = ([source.path for source in files[role]] for role in ("data", "products"))
    check_headers(shelf, data, products)
    shop, account = read_shop(list(map(Path, data)), next(map(Path, products), None), shelf, files["cpi"][0], choice)
    standing, demand = fit_shop(shop, shelf)
    tables, pledge = priced(standing, demand.elasticities, account.facts, shelf, glpsol)
    return tables | demand.tables() | account.tables, pledge, account.facts["warnings"]
