"""A small shop with no luck in its sales, which makes, approves and trades on a list each week."""

import warnings

import numpy as np
import pandas as pd

import fairshelf
from fairshelf._settings.data import Choice
from fairshelf._settings.shelf import Shelf
from fairshelf._shop.steps import reviewed

START = pd.Timestamp("2024-01-01")
ELASTICITY = -2.0
SERIES = ["store", "product"]


class WeeklyShop:
    """`rows` has each store's price, cost and popularity of each product. A test edits it between weeks."""

    def __init__(self, folder, stores="AB", categories=4, each=3, weeks=30, **settings):
        self.folder = folder
        self.settings = {"book": str(folder / "book"), "pass_on_costs": True} | settings
        self.index = pd.Series(100.0, pd.period_range(START, periods=12, freq="M").astype(str))
        random = np.random.default_rng(0)
        numbers = np.arange(categories * each)
        usual = 2.99 + 0.5 * numbers
        products = pd.DataFrame(
            {
                "product": [f"item {number:02d}" for number in numbers],
                "category": [f"aisle {number // each}" for number in numbers],
                "price": usual,
                "cost": (usual * random.uniform(0.3, 0.7, len(usual))).round(2),
                "level": 500 * usual**-ELASTICITY * random.uniform(0.7, 1.3, len(usual)),
            }
        )
        self.rows = pd.DataFrame({"store": list(stores)}).merge(products, how="cross")
        self.weeks = []
        for week in range(weeks):  # Lasting changes of price, from which the elasticities are found.
            if week % 4 == 0:
                moves = random.choice([-0.4, -0.2, 0, 0.2, 0.4], len(usual)) * (week < weeks - 8)
                self.rows["price"] = np.tile(usual + moves, len(stores)).round(2)
            self.trade()

    @property
    def sales(self):
        return pd.concat(self.weeks, ignore_index=True)

    @property
    def cpi(self):
        return self.index.rename_axis("period").reset_index(name="cpi").assign(region="Here")

    def of(self, product):
        return self.rows["product"] == product

    def trade(self, deal_on=None):
        price = self.rows["price"].mask(self.of(deal_on), 0.7 * self.rows["price"]).round(2)
        units = (self.rows["level"] * price**ELASTICITY).round()
        sold = self.rows.assign(period=START + pd.Timedelta(weeks=len(self.weeks)), price=price, units=units)
        self.weeks.append(sold.drop(columns="level")[units > 0])

    def listed(self, **settings):
        """Today's costs come in a file of products, as a supplier's new list would."""
        columns = self.rows.columns.intersection(["product", "cost", "family"])
        products = self.rows[columns].drop_duplicates("product")
        with warnings.catch_warnings(action="ignore"):
            return fairshelf.price_list(self.sales, self.cpi, **{"products": products} | self.settings | settings)

    def approve(self, decisions=None, **settings):
        """Make a list, approve it, and put its prices up. Return its tables."""
        made = self.listed(**settings)
        with warnings.catch_warnings(action="ignore"):
            approval = made.approve(decisions, accept_all=True)
        self.put_up(approval.files[0])
        return made

    def put_up(self, tags):
        for tag in pd.read_csv(tags).itertuples():
            self.rows.loc[self.of(tag.product) & (self.rows["store"] == tag.store), "price"] = tag.price

    def week(self, decisions=None, **settings):
        made = self.approve(decisions, **settings)
        self.trade()
        return made

    def exported(self, sales=None):
        """Write the export, and return the settings that name it."""
        (self.sales if sales is None else sales).to_csv(self.folder / "sales.csv", index=False)
        self.cpi.to_csv(self.folder / "cpi.csv", index=False)
        return self.settings | {"data": str(self.folder / "sales.csv"), "cpi": str(self.folder / "cpi.csv")}

    def review(self, sales=None, earlier=None, **settings):
        """Return `shelf_review` by measure, and `shelf_review_prices`."""
        tables = reviewed(earlier, Shelf(**self.exported(sales) | settings), Choice())
        return tables["shelf_review"].set_index("measure"), tables["shelf_review_prices"]
