"""A shop's sales as arrays by product, store and step, a few whole categories at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairshelf._shop.data import ShopData

CELLS = 150_000
"""Categories join a cube until it has this many cells."""
LARGEST_GROUP = 400
"""A category with more products than this is fitted in parts."""


@dataclass(frozen=True)
class Cube:
    products: pd.Index
    stores: pd.Index
    group: np.ndarray
    """Each product's category, or part of one, counted from 0 in order."""
    units: np.ndarray
    trading: np.ndarray
    """Whether the product was on sale in a store that was open."""
    columns: dict[str, np.ndarray]
    """price, and any cost, promotions and instruments. They are NaN where the export has no row."""

    def starting_with(self, prefix: str) -> dict[str, np.ndarray]:
        return {name: values for name, values in self.columns.items() if name.startswith(prefix)}


def cubes(shop: ShopData) -> Iterator[Cube]:
    categories = shop.items.groupby("product")["category"].first().fillna("").sort_values(kind="stable")
    sizes = categories.groupby(categories).transform("size")
    part = categories.groupby(categories).cumcount() % -(-sizes // LARGEST_GROUP)
    group = pd.DataFrame({"category": categories, "part": part}).groupby(["category", "part"]).ngroup()
    each = shop.items["store"].nunique() * len(shop.calendar)
    batch = group.map((group.value_counts().sort_index().cumsum().shift(fill_value=0) * each) // CELLS)
    sales = shop.sales.groupby(shop.sales["product"].map(batch)).indices
    for number, groups in group.sort_values(kind="stable").groupby(batch):
        yield cube_of(shop, groups - groups.iloc[0], shop.sales.iloc[sales[number]])


def cube_of(shop: ShopData, groups: pd.Series, sales: pd.DataFrame) -> Cube:
    """`groups` is by product, and `sales` has those products' rows."""
    products, stores = groups.index, pd.Index(shop.items["store"].unique())
    shape = len(products), len(stores), len(shop.calendar) - 1
    cells = products.get_indexer(sales["product"]), stores.get_indexer(sales["store"]), sales["step"].to_numpy()
    columns = {}
    for name in sales.filter(regex="^(units$|price$|cost$|promotion |instrument )"):
        columns[name] = np.full(shape, np.nan)
        columns[name][cells] = sales[name]

    def during(spells: pd.DataFrame, rows: np.ndarray | int, count: int) -> np.ndarray:
        edges, store = np.zeros((count, shape[1], shape[2] + 1), np.int8), stores.get_indexer(spells["store"])
        edges[rows, store, spells["first"]] += 1
        edges[rows, store, spells["last"] + 1] -= 1
        return edges.cumsum(axis=2, dtype=np.int8)[..., :-1] > 0

    spells = shop.spells[shop.spells["store"].isin(stores)]
    on_sale = spells[(spells["state"] == "on sale") & spells["product"].isin(products)]
    shut = during(spells[spells["state"] == "store shut"], 0, 1)
    trading = during(on_sale, products.get_indexer(on_sale["product"]), len(products)) & ~shut
    return Cube(products, stores, groups.to_numpy(), np.nan_to_num(columns.pop("units")), trading, columns)


def group_sums(values: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Return, for each product, the sum over its group."""
    return np.add.reduceat(values, np.flatnonzero(np.diff(group, prepend=-1)), axis=0)[group]
