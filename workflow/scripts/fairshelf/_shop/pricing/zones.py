"""Which stores charge one price. See docs/optimiser.md, "Zones"."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import TOLERANCE
from fairshelf._shop.names import Names
from fairshelf._shop.pricing.components import joined, joined_by
from fairshelf._shop.rules.rule import has_book
from fairshelf._shop.rules.zone import is_tied

LEAST_SHARED = 0.8
"""Stores are a zone if this share of their common products have one price today. The rest allows for local prices."""


def zones_of(rows: pd.DataFrame, settings: Rules, every_store: pd.Series) -> pd.DataFrame:
    """Return `ZONES`, with each store's `own_zone` and `own_source` from before the till's prices joined any."""
    zones = _named_or_found(rows, settings, every_store)
    zones = zones.assign(own_zone=zones["zone"], own_source=zones["source"])
    shared = rows[rows["shared_price"].notna()]
    if shared.empty:
        return zones
    sharing_stores = shared["store"].unique()
    own_zone, _ = pd.factorize(zones["zone"])
    zone_of_row = shared["store"].map(pd.Series(own_zone, zones["store"])).to_numpy()
    zone = joined(len(zones), zone_of_row, _till_groups(shared))[own_zone]
    for _, members in zones.groupby(zone):
        is_as_named = members["zone"].nunique() == 1 and (members["source"] == "named").all()
        if members["store"].isin(sharing_stores).sum() > 1 and not is_as_named:
            name = _name_of(pd.Index(members["store"]), zones["zone"].drop(members.index).tolist())
            zones.loc[members.index, ["zone", "source"]] = name, "till"
    return zones


def _named_or_found(rows: pd.DataFrame, settings: Rules, every_store: pd.Series) -> pd.DataFrame:
    """Of the stores in no named zone, the one with most products gathers those like it, and so on."""
    spelled = Names(every_store)
    named = {spelled(store, "rules.zones"): zone.name for zone in settings.zones for store in zone.stores}
    prices = rows.pivot(index="store", columns="product", values="current_price")
    # A trial or a decision parts prices for a while. Stores that were pledged at one price still belong together.
    bases = rows.pivot(index="store", columns="product", values="index_ceiling") if has_book(rows) else None
    zones = pd.DataFrame({"zone": prices.index.map(named).astype("str"), "source": "named"}, prices.index)

    unplaced = prices[zones["zone"].isna()]
    unplaced = unplaced.loc[unplaced.count(axis=1).sort_values(ascending=False, kind="stable").index]
    while len(unplaced):
        members = _like_the_first(unplaced, bases) if settings.find_zones else unplaced.index[:1]
        zones.loc[members] = _name_of(members, named.values()), "found" if len(members) > 1 else "alone"
        unplaced = unplaced.drop(members)
    return zones.reset_index()


def _name_of(stores: pd.Index, taken: Collection[str]) -> str:
    name = f"{stores[0]} and {len(stores) - 1} more" if len(stores) > 1 else stores[0]
    while name in taken:
        name += " "  # The grocer gave another zone this very name.
    return name


def _like_the_first(prices: pd.DataFrame, bases: pd.DataFrame | None) -> pd.Index:
    """Return the stores that share the first one's prices, or its bases. Both are by store and product."""
    first = prices.iloc[0]
    common = (prices.notna() & first.notna()).sum(axis=1)
    is_equal = (prices - first).abs() < TOLERANCE
    if bases is not None:
        is_equal |= (bases.loc[prices.index] - bases.loc[first.name]).abs() < TOLERANCE
    return prices.index[is_equal.sum(axis=1) >= LEAST_SHARED * common.clip(lower=1)].sort_values()


def price_groups(rows: pd.DataFrame, zones: pd.DataFrame) -> np.ndarray:
    """Number the rows that share a price. In a zone that was found, those are the ones that share it today.

    With a book, so are those that share a base.
    """
    placed = rows[["store", "product"]].merge(zones, how="left")

    def sharing(column: str) -> pd.Series:
        price_apart = np.where(placed["own_source"] == "found", rows[column], 0)
        return placed.groupby(["own_zone", "product", price_apart]).ngroup()

    group = sharing("current_price").to_numpy()
    if has_book(rows):
        group = joined_by(sharing("current_price"), sharing("index_ceiling"))
    is_shared = rows["shared_price"].notna().to_numpy()
    if not is_shared.any():
        return group
    return joined(group.max() + 1, group[is_shared], _till_groups(rows[is_shared]))[group]


def with_one_price_at_the_till(rows: pd.DataFrame) -> pd.DataFrame:
    """Give the rows that the till cannot price apart their lowest ceiling, and the hold of any one of them."""
    tied = rows[is_tied(rows)]
    if tied.empty:
        return rows
    groups = tied.groupby("price_group")
    is_held_elsewhere = tied["held"].isna() & (groups["held"].transform("count") > 0)
    rows = rows.copy()
    rows.loc[tied.index, "ceiling"] = groups["ceiling"].transform("min")
    rows.loc[tied.index[is_held_elsewhere], "held"] = "the till has one price for it, and another store's is held"
    return rows


def _till_groups(shared: pd.DataFrame) -> np.ndarray:
    return shared.groupby(["product", "shared_price"]).ngroup().to_numpy()
