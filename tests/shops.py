"""Runs the price list's steps in this process."""

import numpy as np
import pandas as pd

from fairshelf._settings.data import Choice, Source
from fairshelf._settings.shelf import Shelf
from fairshelf._shop.demand.fit import fit_shop
from fairshelf._shop.pricing.price_list import price_list
from fairshelf._shop.read.cleaning import read_shop
from helpers import ROOT

SIMULATED = {"columns": {"period": "week"}, "promotions": ["flyer"], "instruments": ["cost"]}


def cleaned(file, cpi=ROOT / "data" / "cpi.csv", **settings):
    return read_shop(file, Shelf(**settings), Source(path=str(cpi)), Choice())


def fitted(file, cpi=ROOT / "data" / "cpi.csv", **settings):
    sales, calendar, _ = cleaned(file, cpi, **settings)
    return fit_shop(sales, calendar, Shelf(**settings))


def listed(file, **settings):
    standing, demand = fitted(file, **settings)
    chosen = Shelf(**{name: value for name, value in settings.items() if name != "cpi"})
    return price_list(standing, demand.elasticities, chosen.objective, chosen.rules)[0]


def saved(folder, rows):
    rows.to_csv(folder / "shop.csv", index=False)
    return folder / "shop.csv"


def own(demand):
    return demand.elasticities.query("product == price_of").set_index("product")


def as_rows(matrix):
    """Turn a matrix of true elasticities into the rows that the optimiser takes."""
    rows = matrix.rename_axis(index="product", columns="price_of").stack().reset_index(name="elasticity")
    return rows.assign(covariance=pd.Series([np.zeros(len(matrix))] * len(rows)))
