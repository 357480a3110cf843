"""A small shop that is priced week after week, with a price book."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import fairshelf
from fairshelf._settings.shelf import Shelf
from shops import PLAIN, pledge_report

FIRST_WEEK = pd.Timestamp("2024-01-01")
GROCERIES = {"Butter": (6.49, 4.5), "Rye": (3.99, 2.4), "Tea": (2.99, 1.5), "Jam": (4.49, 3.0)}


class Weeks:
    """No price has ever moved, so none can be fitted and each follows its target, unless a test moves some first."""

    def __init__(self, folder, goods=GROCERIES, stores=("",), weeks=10, **settings):
        self.book = Path(folder) / "book"
        self.prices = {(store, name): price for store in stores for name, (price, _) in goods.items()}
        self.costs = {name: cost for name, (_, cost) in goods.items()}
        self.settings = {"pass_on_costs": True, "demand": PLAIN} | settings
        self.cpi = pd.Series(100.0, pd.period_range("2023-01", "2026-12", freq="M").astype(str))
        self.units = dict.fromkeys(goods, 40)
        self.rows = []
        self.week = FIRST_WEEK
        self.trade(weeks)

    def trade(self, weeks=1, **paid):
        """`paid` has the prices of a deal."""
        for _ in range(weeks):
            for (store, name), price in self.prices.items():
                sale = {"units": self.units[name], "price": paid.get(name, price), "cost": self.costs[name]}
                self.rows.append({"period": self.week, "store": store or None, "product": name, **sale})
            self.week += pd.Timedelta(weeks=1)
        return self

    def inflate(self, factor):
        """From the month of the next list on."""
        self.cpi[f"{self.week:%Y-%m}" :] *= factor

    def sales(self):
        return pd.DataFrame(self.rows).dropna(axis=1, how="all")

    def index(self):
        return pd.DataFrame({"period": self.cpi.index, "region": "Here", "cpi": self.cpi.to_numpy()})

    def list(self, **settings):
        cpi = self.index()
        with warnings.catch_warnings(record=True, action="always") as caught:
            made = fairshelf.price_list(
                self.sales(), cpi, book=self.book, cpi_max_change=None, **self.settings | settings
            )
        self.warnings = " ".join(str(warning.message) for warning in caught)
        self.made = made
        rows = made["price_list"]
        return rows.set_index("product" if rows["store"].isna().all() else ["store", "product"])

    def approve(self, *decisions, accept_all=True, load=True):
        """Approve the last list, and unless told not to, put its tags on the shelf."""
        with warnings.catch_warnings(action="ignore"):
            approval = self.made.approve(pd.DataFrame(list(decisions)) if decisions else None, accept_all=accept_all)
        if load and approval.files:
            for tag in pd.read_csv(
                approval.files[0], dtype={"store": str, "product": str}, keep_default_na=False
            ).itertuples():
                self.prices[tag.store, tag.product] = tag.price
        return approval

    def begin(self, **settings):
        """Approve a first list, and trade for a week."""
        self.list(**settings)
        self.approve()
        return self.trade()

    def report(self, first_week=0, **settings):
        """Check the pledge on an export from that week on. Return the tables and the page."""
        sales = self.sales()
        files = {name: self.book.with_name(f"{name}.csv") for name in ("data", "cpi")}
        sales[sales["period"] >= FIRST_WEEK + pd.Timedelta(weeks=first_week)].to_csv(files["data"], index=False)
        self.index().to_csv(files["cpi"], index=False)
        named = {name: str(path) for name, path in (files | {"book": self.book}).items()}
        return pledge_report(Shelf(**self.settings | settings | named), self.book.with_name("pledge.html"))

    def entries(self):
        return sorted(self.book.glob("[!.]*"))


def keep(product, **more):
    return {"product": product, "decision": "keep", **more}


def set_to(product, price, **more):
    return {"product": product, "decision": "set", "price": price, **more}


def changes(rows):
    return rows.loc[rows["price"] != rows["current_price"], "price"].to_dict()


def down_to_a_nine(prices):
    return (np.floor(prices * 10 + 0.1 + 1e-6) / 10 - 0.01).round(2)
