"""Splits a shop's sales into batches of whole categories, which are fitted apart."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add
from pathlib import Path

import pandas as pd

from fairshelf._shop.cube import most_products, places_of
from fairshelf._shop.data import ShopData
from fairshelf._shop.prices.regular import Habits, habits_of
from fairshelf._shop.read.spool import Parts

BEST_SELLERS = 300
USUAL_PERIODS = 104
"""A batch has fewer prices in proportion if there are more periods than this."""


@dataclass(frozen=True)
class Shop:
    """The whole of a shop. The fields are those of `ShopData`, with the sales on disk."""

    sales: Parts
    calendar: pd.DataFrame
    items: pd.DataFrame
    spells: pd.DataFrame
    scratch: Path | None

    @cached_property
    def stores(self) -> list[str]:
        return list(self.items["store"].unique())

    @cached_property
    def places(self) -> pd.DataFrame:
        return places_of(self.items, self._cells)

    @property
    def _cells(self) -> int:
        return len(self.stores) * len(self.calendar)

    def habits(self) -> Habits:
        rows = reduce(add, (part["product"].value_counts(sort=False) for part in self.sales))
        best = rows[rows > 0].nlargest(min(BEST_SELLERS, most_products(self._cells))).index
        sales = pd.concat(part[part["product"].isin(best)] for part in self.sales)
        return habits_of(self._of(self.places.loc[list(best)].assign(group=0, cube=0), sales))

    def batches(self, size: int) -> Iterator[ShopData]:
        """Yield whole cubes, about `size` prices at a time. The cubes are the same for any size, and so the results."""
        prices = self.places["cube"].value_counts().sort_index() * len(self.stores)
        prices *= max(1, (len(self.calendar) - 1) / USUAL_PERIODS)
        batch = self.places["cube"].map((prices.cumsum() - prices) // size).rank(method="dense").astype(int) - 1
        dealt = Parts(self.scratch)
        for part in self.sales:
            product = part["product"].cat
            dealt.deal(batch.reindex(product.categories, fill_value=0).to_numpy()[product.codes], part)
        for number, places in self.places.groupby(batch):
            yield self._of(
                places.assign(**places[["group", "cube"]] - places[["group", "cube"]].min()), dealt.read(number)
            )

    def _of(self, places: pd.DataFrame, sales: pd.DataFrame) -> ShopData:
        product = self.spells["product"]
        spells = self.spells[product.isna() | product.isin(places.index)].reset_index(drop=True)
        items = self.items.join(places, on="product", how="inner").reset_index(drop=True)
        return ShopData(sales, self.calendar, items, spells, self.stores)
