"""Runs the price list's steps in this process."""

import warnings
from pathlib import Path

import numpy as np

import fairshelf
from fairshelf._settings.data import Choice, Source
from fairshelf._settings.shelf import Shelf
from fairshelf._shop.demand.elasticities import ERRORS
from fairshelf._shop.demand.fit import fit_shop
from fairshelf._shop.read.shop import read_shop
from helpers import ROOT

CASES = ROOT / "tests" / "shop" / "cases"
PLAIN = dict.fromkeys(["deals", "counts", "drift", "category_effect", "borrow"], False)
SIMULATED = {"columns": {"period": "week"}, "promotions": ["flyer"], "instruments": ["cost"]}


def cleaned(files, cpi=ROOT / "data" / "cpi.csv", **settings):
    """Return the shop's data, and the account of its rows."""
    paths = files if isinstance(files, list) else [files]
    shelf = Shelf(**settings)
    products = shelf.products and Path(getattr(shelf.products, "path", shelf.products))
    shop, account = read_shop(paths, products, shelf, Source(path=str(cpi)), Choice())
    first, *left_out, kept = account.tables["shelf_reconciliation"][["rows", "units", "revenue"]].to_numpy()
    np.testing.assert_allclose(first - sum(left_out), kept, atol=1e-4)
    np.testing.assert_allclose(account.tables["shelf_sales"][["units", "revenue"]].sum(), kept[1:], atol=1e-4)
    return shop, account


def fitted(file, cpi=ROOT / "data" / "cpi.csv", **settings):
    return fit_shop(cleaned(file, cpi, **settings)[0], Shelf(**settings))


def tables_of(file, cpi=ROOT / "data" / "cpi.csv", **settings):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=UserWarning)
        return fairshelf.price_list(file, cpi, **settings)


def listed(file, **settings):
    return tables_of(file, **settings)["price_list"]


def saved(folder, rows):
    rows.to_csv(folder / "shop.csv", index=False)
    return folder / "shop.csv"


def own(demand):
    return demand.elasticities.query("product == price_of").set_index("product")


def as_rows(matrix):
    """Turn a matrix of true elasticities into the rows that the optimiser takes."""
    rows = matrix.rename_axis(index="product", columns="price_of").stack().reset_index(name="elasticity")
    return rows.assign(**dict.fromkeys(ERRORS, 0.0), source=rows["price_of"], category="")
