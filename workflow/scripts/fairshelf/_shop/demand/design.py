"""Builds each product's regression: log units on prices, promotions, lagged units and seasons."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fairshelf._settings.shelf import Demand, Promotion
from fairshelf._shop.names import SERIES, named

PRICE, LAG = "price ", "lagged units"
PERIODS_PER_RIVAL = 5


def days_per_step(calendar: pd.DataFrame) -> float:
    return float(calendar["date"].diff().dt.days.mean())


@dataclass(frozen=True)
class Design:
    """A row for each of a product's stores and periods, the period to be priced among them."""

    product: str
    rows: pd.DataFrame
    """store, step, units and last_units."""
    controls: pd.DataFrame
    prices: pd.DataFrame
    """The product's own log price, then its rivals'."""
    instruments: dict[str, pd.DataFrame]
    """By the price that they move."""


@dataclass(frozen=True)
class Shop:
    sales: pd.DataFrame
    """With a row for the period to be priced, which has the current price and no units."""
    calendar: pd.DataFrame
    settings: Demand

    @cached_property
    def by_product(self) -> dict[str, pd.DataFrame]:
        return {name: rows.set_index(["store", "step"]).sort_index() for name, rows in self.sales.groupby("product")}

    @cached_property
    def categories(self) -> dict[str, list[str]]:
        """For each product, those of its category, the best seller first."""
        sales = self.sales.assign(revenue=self.sales.eval("units * price"), category=self.sales.get("category", ""))
        totals = sales.groupby("product").agg({"revenue": "sum", "category": "last"})
        ranked = totals.sort_values("revenue", ascending=False, kind="stable")
        groups = ranked.reset_index().groupby("category", dropna=False)["product"].agg(list)
        return {product: group for group in groups for product in group}

    @cached_property
    def seasons(self) -> pd.DataFrame:
        dates, terms = self.calendar["date"], {}
        years = (dates - dates.iloc[0]).dt.days / 365.25
        if self.settings.trend:
            terms["trend"] = years
        # A cycle that has not come round again cannot be told from the trend.
        if self.settings.seasonality and years.iloc[-1] >= 1.25:
            for wave in (1, 2):
                terms[f"sine {wave}"] = np.sin(2 * np.pi * wave * years)
                terms[f"cosine {wave}"] = np.cos(2 * np.pi * wave * years)
        if self.settings.seasonality and days_per_step(self.calendar) < 7:
            weekdays = pd.get_dummies(dates.dt.day_of_week, "weekday", dtype=float)
            trading = self.calendar["step"].isin(self.sales["step"])
            weekdays.iloc[-1] = weekdays[trading].mean()  # an average day is priced
            terms |= dict(weekdays.items())
        return pd.DataFrame(terms, self.calendar.index)

    def design(self, product: str) -> Design:
        own = self.by_product[product]
        rows = own[["units"]].reset_index()
        follows = (rows["step"].diff() == 1) & (rows["store"] == rows["store"].shift())
        rows["last_units"] = rows["units"].shift().where(follows)
        promotions = own.filter(regex="^promotion ").reset_index(drop=True)
        controls = self.seasons.iloc[rows["step"]].reset_index(drop=True).join(promotions)
        if self.settings.lagged_units:
            controls[LAG] = np.log(rows["last_units"].where(rows["last_units"] > 0))
        most = min(self.settings.max_rivals, rows["step"].nunique() // PERIODS_PER_RIVAL)
        rivals = [name for name in self.categories[product] if name != product and self.settings.cross != "none"][:most]
        beside = {product: own.filter(regex="^(price$|instrument )").reset_index(drop=True)}
        beside |= {rival: self._beside(rival, own.index) for rival in rivals}
        deflator = self.calendar["cpi"].to_numpy()[rows["step"]] if self.settings.basis == "real" else 1
        prices = pd.DataFrame({PRICE + name: np.log(columns["price"] / deflator) for name, columns in beside.items()})
        # A rival that a store never sells has no price there. The store's effect absorbs any constant.
        instruments = {
            PRICE + name: columns.drop(columns="price").add_suffix(f" of {name}") for name, columns in beside.items()
        }
        return Design(product, rows, controls, prices.fillna(0), instruments)

    def _beside(self, rival: str, index: pd.MultiIndex) -> pd.DataFrame:
        """Return a rival's columns on a product's rows. Where it has none, its last in the store stands in."""
        columns = self.by_product[rival].filter(regex="^(price$|instrument )")
        if not columns.index.equals(index) or columns.isna().any(axis=None):
            carried = columns.reindex(columns.index.union(index)).groupby("store").ffill()
            columns = carried.groupby("store").bfill().reindex(index)
        return columns.reset_index(drop=True).fillna(dict.fromkeys(columns.columns.drop("price"), 0))


def with_next_period(
    sales: pd.DataFrame, standing: pd.DataFrame, step: int, promotions: list[Promotion]
) -> pd.DataFrame:
    """Add the period to be priced, at current prices, with no promotion but those given."""
    ahead = standing[SERIES].assign(
        step=step, price=standing["current_price"], **dict.fromkeys(sales.filter(regex="^promotion "), 0.0)
    )
    for promotion in promotions:
        chosen = ahead["product"] == named(promotion.product, ahead["product"], "next_promotions")
        if promotion.store is not None:
            chosen &= ahead["store"] == named(promotion.store, ahead["store"], "next_promotions")
        for name, value in promotion.values.items():
            ahead.loc[chosen, f"promotion {name}"] = value
    return pd.concat([sales, ahead], ignore_index=True)
