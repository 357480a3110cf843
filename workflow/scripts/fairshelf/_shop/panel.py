"""Turns the sales of a few whole categories into a panel: arrays by product, store and period."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from fairshelf._tables import read, read_compact


@dataclass(frozen=True)
class Batch:
    """One fitting job's share of a shop. read/frames.py declares the frames."""

    sales: pd.DataFrame
    calendar: pd.DataFrame
    catalogue: pd.DataFrame
    availability: pd.DataFrame
    layout: pd.DataFrame
    """Which products are fitted together. batches.py declares it."""
    stores: list[str]
    """All of the shop's, whether or not they sell these products."""

    @classmethod
    def read(cls, folder: Path, calendar: pd.DataFrame, stores: list[str]) -> Self:
        """`folder` is one that `read_shop` wrote."""
        frames = {name: read(folder / f"{name}.parquet") for name in ("catalogue", "availability", "layout")}
        sales = read_compact(folder / "sales.parquet", but=["revenue"])  # No panel has that.
        return cls(sales=sales, calendar=calendar, stores=stores, **frames)


@dataclass(frozen=True)
class Panel:
    """Arrays are by product, store and period, unless they say otherwise. The priced period is not among them."""

    products: pd.Index
    stores: pd.Index
    calendar: pd.DataFrame
    """Its last row is the priced period."""
    catalogue: pd.DataFrame
    """A row for each of these products in each store that has sold it."""
    group: np.ndarray
    """By product: its category, or part of a large one. Groups are numbered from 0, and their products adjoin."""
    is_backtested: bool
    units: np.ndarray
    on_sale: np.ndarray
    """Whether the product was on sale in a store that was open."""
    price_paid: np.ndarray
    """The shelf price where the lines show one, or else the mean paid. It and those below are NaN with no figure."""
    cost: np.ndarray
    promotions: dict[str, np.ndarray]
    instruments: dict[str, np.ndarray]
    discount: np.ndarray | None = None
    """The share of that price that most shoppers had taken off at the till, if the export has discounts."""

    @property
    def periods(self) -> int:
        return len(self.calendar) - 1

    def by_catalogue_row(self, values: np.ndarray) -> np.ndarray:
        """Turn an array by product and store, or by product alone, into a column for the catalogue."""
        product, store = self._catalogue_positions
        return values[product] if values.ndim == 1 else values[product, store]

    def by_product_and_store(self, column: pd.Series) -> np.ndarray:
        """Do the reverse. A store that never sold the product gets NaN."""
        values = np.full((len(self.products), len(self.stores)), np.nan)
        values[self._catalogue_positions] = column
        return values

    @cached_property
    def _catalogue_positions(self) -> tuple[np.ndarray, np.ndarray]:
        return self.products.get_indexer(self.catalogue["product"]), self.stores.get_indexer(self.catalogue["store"])


def panels(batch: Batch) -> Iterator[Panel]:
    layout = batch.layout.set_index("product").sort_values("group", kind="stable")
    panel_of_product = layout["panel"]

    sold = batch.sales["product"].cat
    sales_rows = _rows_by_panel(panel_of_product.reindex(sold.categories).to_numpy(int), sold.codes.to_numpy())
    catalogue_rows = batch.catalogue.groupby(batch.catalogue["product"].map(panel_of_product)).indices

    on_sale = batch.availability[batch.availability["state"] == "on sale"]
    on_sale_rows = on_sale.groupby(on_sale["product"].map(panel_of_product)).indices
    closures = batch.availability[batch.availability["state"] == "store shut"]

    stores = pd.Index(batch.stores)
    periods = len(batch.calendar) - 1
    is_shut = _during(closures, 0, stores, (1, len(stores), periods))
    for number, members in layout.groupby("panel"):
        products = members.index
        shape = (len(products), len(stores), periods)
        figures = _as_arrays(batch.sales, sales_rows[number], products, stores, shape)
        spells = on_sale.iloc[on_sale_rows[number]]
        is_stocked = _during(spells, products.get_indexer(spells["product"]), stores, shape)
        group = members["group"].to_numpy()
        yield Panel(
            products=products,
            stores=stores,
            calendar=batch.calendar,
            catalogue=batch.catalogue.iloc[catalogue_rows[number]].reset_index(drop=True),
            group=group - group[0],
            is_backtested=bool(members["is_backtested"].all()),
            units=(np.nan_to_num(figures.pop("units")) - np.nan_to_num(figures.get("odd_units", 0))).clip(0),
            on_sale=is_stocked & ~is_shut,
            price_paid=_shelf_prices(figures),
            cost=figures["cost"] if "cost" in figures else np.full(shape, np.nan),
            promotions={name: values for name, values in figures.items() if name.startswith("promotion ")},
            instruments={name: values for name, values in figures.items() if name.startswith("instrument ")},
            discount=figures.get("discount"),
        )


def _shelf_prices(figures: dict[str, np.ndarray]) -> np.ndarray:
    prices = figures.get("shelf_price", figures["price"])
    return np.where(figures["odd_price"] > 0, np.nan, prices) if "odd_price" in figures else prices


def _rows_by_panel(panel_of_code: np.ndarray, codes: np.ndarray) -> list[np.ndarray]:
    panel = panel_of_code.astype(np.min_scalar_type(panel_of_code.max()))[codes]  # NumPy sorts these by radix.
    rows = panel.argsort(kind="stable").astype(np.min_scalar_type(len(codes)))
    return np.split(rows, np.bincount(panel).cumsum()[:-1])


def _as_arrays(
    sales: pd.DataFrame, rows: np.ndarray, products: pd.Index, stores: pd.Index, shape: tuple[int, int, int]
) -> dict[str, np.ndarray]:
    rows = rows.astype(np.intp)
    product = _positions(sales["product"].array[rows], products)
    store = _positions(sales["store"].array[rows], stores)
    cells = np.ravel_multi_index((product, store, sales["step"].to_numpy()[rows]), shape)
    arrays = {}
    for name in sales.columns.drop(["store", "product", "step", "revenue"], errors="ignore"):
        arrays[name] = np.full(shape, np.nan)
        arrays[name].ravel()[cells] = sales[name].to_numpy()[rows]
    return arrays


def _positions(categorical: pd.Categorical, names: pd.Index) -> np.ndarray:
    return names.get_indexer(categorical.categories).take(categorical.codes)


def _during(
    spells: pd.DataFrame, product: np.ndarray | int, stores: pd.Index, shape: tuple[int, int, int]
) -> np.ndarray:
    """Mark the periods from each spell's first to its last, by adding up a +1 at its start and a -1 after its end."""
    product_count, store_count, periods = shape
    store = stores.get_indexer(spells["store"])
    edges = np.zeros((product_count, store_count, periods + 1), np.int8)
    edges[product, store, spells["first"]] += 1
    edges[product, store, spells["last"] + 1] -= 1
    return edges.cumsum(axis=2, dtype=np.int8)[..., :periods] > 0
