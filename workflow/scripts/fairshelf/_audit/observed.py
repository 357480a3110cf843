"""The figures that the audit compares, with what their files say of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import pandas as pd

from fairshelf._agency.bls_ids import NATIONAL
from fairshelf._agency.indexes import for_every_region
from fairshelf._agency.origin import cited
from fairshelf._agency.selection import Selection

WAGES = "Wages"
_TEXTS = ["publisher", "unit", "currency", "file"]


@dataclass(frozen=True)
class Observed:
    """The figures above zero, in the chosen regions."""

    prices: pd.DataFrame
    """region, product, period and price, of the chosen products and those in baskets."""
    products: pd.DataFrame
    """`about` each region and product."""
    indexes: pd.DataFrame
    """region, index, period and cpi. Wages are one of them."""
    yardsticks: pd.DataFrame
    """`about` each region and index, with the `yardstick`: what a sentence calls it."""
    baskets: pd.DataFrame
    """region, basket, product and weight, and why the product is `left_out` there, if it is."""

    @classmethod
    def of(cls, prices: pd.DataFrame, indexes: pd.DataFrame, wages: pd.DataFrame | None, selection: Selection) -> Self:
        """Each frame is a reading's table."""
        is_chosen = prices["region"].isin(selection.regions) & prices["product"].isin(selection.every_product)
        prices = prices[is_chosen & (prices["price"] > 0)]
        series = [rows for _, rows in indexes.groupby("index")]
        if wages is not None:
            series.append(wages.rename(columns={"wage": "cpi"}).assign(index=WAGES))
        indexes = pd.concat([for_every_region(rows, prices) for rows in series], ignore_index=True)
        indexes = indexes[indexes["region"].isin(selection.regions) & (indexes["cpi"] > 0)]
        products = about(prices, ["region", "product"])
        return cls(
            prices=prices[["region", "product", "period", "price"]],
            products=products,
            indexes=indexes[["region", "index", "period", "cpi"]],
            yardsticks=_with_titles(about(indexes, ["region", "index"], "title", "own_region")),
            baskets=_baskets(selection, products),
        )

    @property
    def priced(self) -> pd.DataFrame:
        return self.baskets[self.baskets["left_out"].isna()].drop(columns="left_out")

    def by_region(self) -> Iterator[tuple[str, dict[str, pd.DataFrame]]]:
        """Yield the prices by month and `product`, and the costs by month and `basket`."""
        held = self.priced
        for region, its in self.prices.groupby("region"):
            prices = its.pivot(index="period", columns="product", values="price")
            yield region, {"product": prices, "basket": _costs(prices, held[held["region"] == region])}

    def monthly(self) -> pd.DataFrame:
        """Return each product's price and each basket's cost, by region and period."""
        parts = [self.prices.assign(basket=None)]
        for region, wide in self.by_region():
            costs = wide["basket"].reset_index().melt("period", var_name="basket", value_name="price")
            parts.append(costs.assign(region=region))
        return pd.concat(parts).astype({"product": "str", "basket": "str", "price": float})


def about(rows: pd.DataFrame, keys: list[str], *more: str) -> pd.DataFrame:
    """Return a row for each series, as its newest file describes it. Its `source` names all its files' sources."""
    by_file = rows.sort_values("period", kind="stable").drop_duplicates([*keys, "file"], keep="last")
    by_file = by_file.assign(source=cited(by_file)).astype(dict.fromkeys([*_TEXTS, *more], "str"))
    newest = by_file.drop_duplicates(keys, keep="last").set_index(keys)
    if len(newest) < len(by_file):
        newest["source"] = sources_of(by_file, keys)
        # A file that does not say is in the currency of one that does.
        newest[["unit", "currency"]] = by_file.groupby(keys)[["unit", "currency"]].max()
    return newest[["source", "is_food", *_TEXTS, *more]].reset_index()


def sources_of(rows: pd.DataFrame, keys: list[str]) -> pd.Series:
    return rows.drop_duplicates([*keys, "source"]).groupby(keys)["source"].agg("; ".join)


def _with_titles(yardsticks: pd.DataFrame) -> pd.DataFrame:
    index = yardsticks["index"]
    usual = ("the " + index + " CPI").mask(index == WAGES, "wages")
    title = yardsticks["title"].where(yardsticks["title"] != "", usual)
    title = title.mask(index == WAGES, title.str.replace("^the index ", "the earnings series ", regex=True))
    country = yardsticks["own_region"].replace(NATIONAL, "the whole United States")
    is_lent = yardsticks["own_region"] != yardsticks["region"]
    return yardsticks.assign(yardstick=title.mask(is_lent, title + " for " + country))


def _baskets(selection: Selection, products: pd.DataFrame) -> pd.DataFrame:
    rows = [
        (region, basket.name, product, weight)
        for region in selection.regions
        for basket in selection.baskets
        for product, weight in zip(basket.products, basket.weights or [1.0] * len(basket.products), strict=True)
    ]
    kinds = {"region": "str", "basket": "str", "product": "str", "weight": float}
    baskets = pd.DataFrame(rows, columns=list(kinds)).astype(kinds)
    currency = baskets.merge(products, how="left")["currency"]
    first_currency = currency.mask(currency == "").groupby([baskets["region"], baskets["basket"]]).transform("first")
    left_out = pd.Series(index=baskets.index, dtype="str")
    left_out[(currency != first_currency) & (currency != "")] = "it is priced in another currency"
    left_out[currency.isna()] = "it has no price in this region"
    return baskets.assign(left_out=left_out)


def _costs(prices: pd.DataFrame, baskets: pd.DataFrame) -> pd.DataFrame:
    """A basket has a cost in the months in which all its products have a price."""
    costs = {name: prices[its["product"]] @ its["weight"].to_numpy() for name, its in baskets.groupby("basket")}
    return pd.DataFrame(costs, prices.index)
