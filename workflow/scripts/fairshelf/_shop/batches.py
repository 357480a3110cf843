"""Divides a shop's products into groups, panels and batches. See "Groups, panels and batches" in docs/demand.md.

A group's products are estimated with each other's help. A panel is as many groups as suit one array, and a batch as
many panels as suit one job. Only the groups affect an estimate.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from fairshelf._shop.long_frames import Parts
from fairshelf._shop.names import SERIES
from fairshelf._shop.panel import Batch, Panel, in_panel_order, panels
from fairshelf._shop.read.frames import SALES
from fairshelf._shop.read.shop import Shop
from fairshelf._shop.schema import Column, Schema
from fairshelf._shop.spool import Frames, joined

MAX_GROUP_PRODUCTS = 400
"""A category with more products is split. So many pin their mean down, and more would only take memory."""
MAX_GROUP_CELLS = 1_000_000
"""A category with more products times stores times periods is split. This bounds a job's memory."""
MIN_SPLIT_PRODUCTS = 20
"""A category this small is never split, since its products would have too few others to learn from."""
PANEL_CELLS = 450_000
"""Groups join a panel until it has this many cells, which spreads NumPy's cost for each call over many products."""
BACKTESTED_PRODUCTS = 2000
"""The backtest takes as long as the fit, so a larger shop is tested on this many products, or up to twice as many."""
BEST_SELLERS = 300
"""The products from which a shop's pricing patterns are learnt. They sell often enough to show every price."""
USUAL_PERIODS = 104
"""`batch_size` is meant for two years of weeks. A batch of longer series has fewer prices in proportion."""
_AS_SOLD = ("cost", "discount", "promotion", "instrument")

LAYOUT = Schema(
    "layout",
    "each product",
    (
        Column("product", "text", "The product"),
        Column("group", "integer", "Its category, or part of a large one"),
        Column("panel", "integer", "The panel that holds the group"),
        Column("is_backtested", "boolean", "Whether the panel takes part in the backtest"),
    ),
)

CELLS = Schema(
    "cells",
    "each product of a panel, in a store and a period for which the export has a line",
    (
        Column("cell", "integer", "Its place in the panel's arrays, once they are flattened"),
        Column("units", "number", "The units sold, less what one odd line added"),
        Column("price_paid", "number", "The shelf price, or else the mean paid. NaN if it is not to be believed"),
        *(column for column in SALES.columns if column.name.split()[0] in _AS_SOLD),
    ),
)


def batches(shop: Shop, size: int) -> Iterator[Batch]:
    """Yield whole panels, about `size` prices at a time. The panels are the same for any size, and so the results."""
    layout = _layout(shop)
    prices_in_panel = layout["panel"].value_counts().sort_index() * len(shop.stores)
    prices_in_panel *= max(1, (len(shop.calendar) - 1) / USUAL_PERIODS)
    prices_before = prices_in_panel.cumsum() - prices_in_panel
    batch_of_product = _numbered_from_zero(layout["panel"].map(prices_before // size))

    sales_by_panel = _by_panel(shop, layout)
    catalogues = Frames(shop.scratch)
    spells = Frames(shop.scratch)
    for by_batch, parts in ((catalogues, shop.catalogues), (spells, shop.availability)):
        for part in parts:
            product, products = pd.factorize(part["product"])
            by_batch.deal(batch_of_product[products].to_numpy()[product], part)

    for number, members in layout.groupby(batch_of_product):
        # Counted from 0, a batch's files stay the same when another batch gains a group, and it is not fitted again.
        renumbered = members.assign(
            group=members["group"] - members["group"].min(), panel=members["panel"] - members["panel"].min()
        )
        sales = map(sales_by_panel.read, np.unique(members["panel"]))
        yield _batch(shop, renumbered, sales, catalogues.read(number), spells.read(number))


def best_sellers(shop: Shop) -> Panel:
    """Return, as one group, the products that have the most rows of sales."""
    best = shop.products["rows"].nlargest(min(BEST_SELLERS, _products_in_memory(shop))).index
    frames = [
        joined(part[part["product"].isin(best)] for part in parts) for parts in (shop.catalogues, shop.availability)
    ]
    layout = pd.DataFrame({"group": 0, "panel": 0, "is_backtested": False}, best)
    (panel,) = panels(_batch(shop, layout, _by_panel(shop, layout), *frames))
    return panel


def _layout(shop: Shop) -> pd.DataFrame:
    """Return the columns of `LAYOUT`, indexed by product."""
    products = shop.products
    category = products["category"].fillna("").sort_values(kind="stable")
    by_category = category.groupby(category)
    largest_group = min(MAX_GROUP_PRODUCTS, _products_in_memory(shop))
    parts = np.ceil(by_category.transform("size") / largest_group).astype(int)
    is_split = (parts > 1).any()
    part = _turns(category, products["line"].fillna(products["family"])) % parts if is_split else 0
    group = pd.DataFrame({"category": category, "part": part}).groupby(["category", "part"]).ngroup()

    products_before = group.value_counts().sort_index().cumsum().shift(fill_value=0)
    panel = group.map(products_before * _cells_per_product(shop) // PANEL_CELLS)

    one_in = max(1, len(panel) // BACKTESTED_PRODUCTS)
    is_backtested = _numbered_from_zero(panel) % one_in == 0
    return pd.DataFrame({"group": group, "panel": panel, "is_backtested": is_backtested})


def _turns(category: pd.Series, kin: pd.Series) -> pd.Series:
    """Number each category's products from 0, for dealing them into parts. A line or family of modest size is one."""
    position = category.groupby(category).cumcount()
    by_kin = position.groupby([category, kin])
    is_modest = by_kin.transform("size") <= MIN_SPLIT_PRODUCTS
    first = by_kin.transform("first").where(is_modest, position)
    return first.groupby(category).rank(method="dense").astype(int) - 1


def _batch(
    shop: Shop, layout: pd.DataFrame, sales: Iterable[pd.DataFrame], catalogue: pd.DataFrame, spells: pd.DataFrame
) -> Batch:
    availability = joined([shop.closures, spells])
    return Batch(
        sales=sales,
        calendar=shop.calendar,
        catalogue=catalogue.sort_values(SERIES, ignore_index=True),
        availability=availability.sort_values([*SERIES, "first"], na_position="first", ignore_index=True),
        layout=LAYOUT.select(layout.reset_index()),
        stores=shop.stores,
    )


def _by_panel(shop: Shop, layout: pd.DataFrame) -> Parts:
    """Return the `CELLS` of each panel. They have no trace of the others, whose changes then refit nothing."""
    members = in_panel_order(layout)
    places = pd.DataFrame({"panel": members["panel"], "place": members.groupby("panel").cumcount()})
    stores = pd.Index(shop.stores)
    periods = len(shop.calendar) - 1
    by_panel = Parts(shop.scratch)
    of_products = None
    for sales in shop.sales:
        if of_products is None:  # Every part has the same categories.
            of_products = places.reindex(sales["product"].cat.categories, fill_value=-1)
            of_stores = stores.get_indexer(sales["store"].cat.categories)
        panel = of_products["panel"].to_numpy().take(sales["product"].array.codes)
        if len(rows := np.flatnonzero(panel >= 0)) < len(sales):
            sales = sales.take(rows)
            panel = panel[rows]
        cell = (of_products["place"].to_numpy() * len(stores) * periods).take(sales["product"].array.codes)
        cell += (of_stores * periods).take(sales["store"].array.codes)
        cell += sales["step"].to_numpy()
        by_panel.deal(panel, CELLS.select(sales.assign(cell=cell.astype(np.int32), **_believed(sales))))
    return by_panel


def _believed(sales: pd.DataFrame) -> dict[str, pd.Series]:
    units = sales["units"]
    price = sales.get("shelf_price", sales["price"])
    return {
        "units": (units - sales["odd_units"].fillna(0)).clip(lower=0) if "odd_units" in sales else units,
        "price_paid": price.mask(sales["odd_price"] > 0) if "odd_price" in sales else price,
    }


def _cells_per_product(shop: Shop) -> int:
    return len(shop.stores) * len(shop.calendar)


def _products_in_memory(shop: Shop) -> int:
    return max(MIN_SPLIT_PRODUCTS, MAX_GROUP_CELLS // _cells_per_product(shop))


def _numbered_from_zero(labels: pd.Series) -> pd.Series:
    return labels.rank(method="dense").astype(int) - 1
