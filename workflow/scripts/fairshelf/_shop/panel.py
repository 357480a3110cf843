"""Turns the sales of a few whole categories into a panel: arrays by product, store and period."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from fairshelf._shop.lookup import looked_up, places_in
from fairshelf._tables import read, read_numbers


@dataclass(frozen=True)
class Batch:
    """One fitting job's share of a shop. read/frames.py declares the frames, and batches.py `CELLS` and `LAYOUT`."""

    sales: Iterable[pd.DataFrame]
    """The `CELLS` of each panel in turn. They are gone through once."""
    calendar: pd.DataFrame
    catalogue: pd.DataFrame
    availability: pd.DataFrame
    layout: pd.DataFrame
    """Which products are fitted together."""
    stores: list[str]
    """All of the shop's, whether or not they sell these products."""

    @classmethod
    def read(cls, folder: Path, calendar: pd.DataFrame, stores: list[str]) -> Self:
        """`folder` is one that `read_shop` wrote."""
        frames = {name: read(folder / f"{name}.parquet") for name in ("catalogue", "availability", "layout")}
        return cls(sales=read_numbers(folder / "sales.parquet"), calendar=calendar, stores=stores, **frames)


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

    def positions_of(self, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """Return the place of each row's product, and that of its store."""
        return places_in(self.products, rows["product"]), places_in(self.stores, rows["store"])

    @cached_property
    def _catalogue_positions(self) -> tuple[np.ndarray, np.ndarray]:
        return self.positions_of(self.catalogue)


def in_panel_order(layout: pd.DataFrame) -> pd.DataFrame:
    """Put the products in the order that they have in their panels' arrays."""
    return layout.sort_values("group", kind="stable")


def panels(batch: Batch) -> Iterator[Panel]:
    layout = in_panel_order(batch.layout.set_index("product"))
    panel_of_product = layout["panel"]

    catalogue_rows = batch.catalogue.groupby(looked_up(batch.catalogue["product"], panel_of_product)).indices

    on_sale = batch.availability[batch.availability["state"] == "on sale"]
    on_sale_rows = on_sale.groupby(looked_up(on_sale["product"], panel_of_product)).indices
    closures = batch.availability[batch.availability["state"] == "store shut"]

    stores = pd.Index(batch.stores)
    periods = len(batch.calendar) - 1
    is_shut = _during(closures, 0, stores, (1, len(stores), periods))
    for (number, members), sales in zip(layout.groupby("panel"), batch.sales, strict=True):
        products = members.index
        shape = (len(products), len(stores), periods)
        figures = _as_arrays(sales, shape)
        spells = on_sale.iloc[on_sale_rows[number]]
        is_stocked = _during(spells, places_in(products, spells["product"]), stores, shape)
        group = members["group"].to_numpy()
        yield Panel(
            products=products,
            stores=stores,
            calendar=batch.calendar,
            catalogue=batch.catalogue.iloc[catalogue_rows[number]].reset_index(drop=True),
            group=group - group[0],
            is_backtested=bool(members["is_backtested"].all()),
            units=figures["units"],
            on_sale=is_stocked & ~is_shut,
            price_paid=figures["price_paid"],
            cost=figures["cost"] if "cost" in figures else np.full(shape, np.nan),
            promotions={name: values for name, values in figures.items() if name.startswith("promotion ")},
            instruments={name: values for name, values in figures.items() if name.startswith("instrument ")},
            discount=figures.get("discount"),
        )


def _as_arrays(sales: pd.DataFrame, shape: tuple[int, int, int]) -> dict[str, np.ndarray]:
    cells = sales["cell"].to_numpy(np.intp)
    arrays = {}
    for name in sales.columns.drop("cell"):
        arrays[name] = np.full(shape, 0.0 if name == "units" else np.nan)
        arrays[name].ravel()[cells] = sales[name].to_numpy()
    return arrays


def _during(
    spells: pd.DataFrame, product: np.ndarray | int, stores: pd.Index, shape: tuple[int, int, int]
) -> np.ndarray:
    """Mark the periods from each spell's first to its last, by adding up a +1 at its start and a -1 after its end."""
    product_count, store_count, periods = shape
    store = places_in(stores, spells["store"])
    edges = np.zeros((product_count, store_count, periods + 1), np.int8)
    edges[product, store, spells["first"]] += 1
    edges[product, store, spells["last"] + 1] -= 1
    return edges.cumsum(axis=2, dtype=np.int8)[..., :periods] > 0
