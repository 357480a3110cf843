"""A shop's sales as arrays by product, store and step, a few whole categories at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairshelf._shop.data import ShopData

CELLS = 150_000
"""Categories join a cube until it has this many cells."""
LARGEST_GROUP, MOST_CELLS, LEAST_GROUP = 400, 1_000_000, 20
"""A category with more products or cells than the first two is fitted in parts, unless it is as small as the third."""
ENOUGH_TO_TEST = 2000
"""Testing the model on its past takes as long as fitting it, so a larger shop is tested on about this many products."""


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
    given: dict[str, np.ndarray]
    """By product and store, any cost and current_price from the file of products."""
    tested: bool

    def starting_with(self, prefix: str) -> dict[str, np.ndarray]:
        return {name: values for name, values in self.columns.items() if name.startswith(prefix)}


def most_products(cells: int) -> int:
    """Return how many products memory can work on together, if each has so many cells."""
    return max(LEAST_GROUP, MOST_CELLS // cells)


def places_of(items: pd.DataFrame, cells: int) -> pd.DataFrame:
    """Return, by product, its `group`, its `cube`, and whether the model is `tested` on it."""
    categories = items.groupby("product")["category"].first().fillna("").sort_values(kind="stable")
    sizes = categories.groupby(categories).transform("size")
    part = categories.groupby(categories).cumcount() % -(-sizes // min(LARGEST_GROUP, most_products(cells)))
    group = pd.DataFrame({"category": categories, "part": part}).groupby(["category", "part"]).ngroup()
    cube = group.map((group.value_counts().sort_index().cumsum().shift(fill_value=0) * cells) // CELLS)
    tested = (cube.rank(method="dense") - 1) % max(1, len(cube) // ENOUGH_TO_TEST) == 0
    return pd.DataFrame({"group": group, "cube": cube, "tested": tested})


def cubes(shop: ShopData) -> Iterator[Cube]:
    places = shop.items.groupby("product")[["group", "cube"]].first().sort_values("group", kind="stable")
    product = shop.sales["product"].cat
    cube = places["cube"].reindex(product.categories).to_numpy()[product.codes]
    on_sale = shop.spells[shop.spells["state"] == "on sale"]
    sales, spells = shop.sales.groupby(cube).indices, on_sale.groupby(on_sale["product"].map(places["cube"])).indices
    shut = shop.spells[shop.spells["state"] == "store shut"]
    for number, groups in places["group"].groupby(places["cube"]):
        yield _cube(
            shop, number, groups - groups.iloc[0], shop.sales.iloc[sales[number]], on_sale.iloc[spells[number]], shut
        )


def _cube(
    shop: ShopData, number: int, groups: pd.Series, sales: pd.DataFrame, on_sale: pd.DataFrame, shut: pd.DataFrame
) -> Cube:
    """`groups` is by product, and `sales` and `on_sale` have those products' rows."""
    products, stores = groups.index, pd.Index(shop.stores)
    shape = len(products), len(stores), len(shop.calendar) - 1
    product, store = (
        names.get_indexer(sales[key].cat.categories)[sales[key].cat.codes]
        for key, names in (("product", products), ("store", stores))
    )
    cells = np.ravel_multi_index((product, store, sales["step"].to_numpy()), shape)
    columns = {}
    for name in sales.filter(regex="^(units$|price$|cost$|promotion |instrument )"):
        columns[name] = np.full(shape, np.nan)
        columns[name].ravel()[cells] = sales[name]
    items, given = shop.items[shop.items["cube"] == number], {}
    for name in ("cost", "current_price"):
        given[name] = np.full(shape[:2], np.nan)
        given[name][products.get_indexer(items["product"]), stores.get_indexer(items["store"])] = items[name]

    def during(spells: pd.DataFrame, rows: np.ndarray | int, count: int) -> np.ndarray:
        edges, store = np.zeros((count, shape[1], shape[2] + 1), np.int8), stores.get_indexer(spells["store"])
        edges[rows, store, spells["first"]] += 1
        edges[rows, store, spells["last"] + 1] -= 1
        return edges.cumsum(axis=2, dtype=np.int8)[..., :-1] > 0

    trading = during(on_sale, products.get_indexer(on_sale["product"]), len(products)) & ~during(shut, 0, 1)
    return Cube(
        products,
        stores,
        groups.to_numpy(),
        np.nan_to_num(columns.pop("units")),
        trading,
        columns,
        given,
        items["tested"].all(),
    )


def group_sums(values: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Return, for each product, the sum over its group."""
    return np.add.reduceat(values, np.flatnonzero(np.diff(group, prepend=-1)), axis=0)[group]
