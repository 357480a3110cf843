"""Which stores charge one price. See docs/optimiser.md, "Zones"."""

from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import TOLERANCE
from fairshelf._shop.lookup import places_in
from fairshelf._shop.names import Names
from fairshelf._shop.pricing.components import joined, joined_by
from fairshelf._shop.rules.rule import has_book
from fairshelf._shop.rules.zone import is_tied
from fairshelf._shop.spool import Sections

LEAST_SHARED = 0.8
"""Stores are a zone if this share of their common products have one price today. The rest allows for local prices."""


class _Prices(NamedTuple):
    """A section's, by store and product."""

    today: np.ndarray
    bases: np.ndarray | None
    """With a book. A trial or a decision parts prices for a while, but stores that were pledged alike still are."""


def zones_of(
    sections: Iterable[pd.DataFrame], settings: Rules, every_store: pd.Series, scratch: Path | None
) -> pd.DataFrame:
    """Return `ZONES`, with each store's `own_zone` and `own_source` from before the till's prices joined any."""
    stores = pd.Index(every_store)
    till_links: list[pd.DataFrame] = []

    def prices_of(rows: pd.DataFrame) -> _Prices:
        till_links.append(_till_links(rows[rows["shared_price"].notna()], stores).assign(section=len(till_links)))
        product, products = pd.factorize(rows["product"])
        store = places_in(stores, rows["store"])

        def laid_out(column: str) -> np.ndarray:
            table = np.full((len(stores), len(products)), np.nan)
            table[store, product] = rows[column]
            return table

        return _Prices(laid_out("current_price"), laid_out("index_ceiling") if has_book(rows) else None)

    zones = _named_or_found(Sections(map(prices_of, sections), scratch), settings, every_store)
    zones = zones.assign(own_zone=zones["zone"], own_source=zones["source"])
    shared = pd.concat(till_links)
    if shared.empty:
        return zones
    sharing_stores = shared["store"].unique()
    own_zone, _ = pd.factorize(zones["zone"])
    zone_of_link = shared["store"].map(pd.Series(own_zone, zones["store"])).to_numpy()
    zone = joined(len(zones), zone_of_link, shared.groupby(["section", "link"]).ngroup().to_numpy())[own_zone]
    for _, members in zones.groupby(zone):
        is_as_named = members["zone"].nunique() == 1 and (members["source"] == "named").all()
        if members["store"].isin(sharing_stores).sum() > 1 and not is_as_named:
            name = _name_of(pd.Index(members["store"]), zones["zone"].drop(members.index).tolist())
            zones.loc[members.index, ["zone", "source"]] = name, "till"
    return zones


def _till_links(shared: pd.DataFrame, stores: pd.Index) -> pd.DataFrame:
    """Return the stores of some rows, each with a `link` that is the same for those that the till ties together."""
    if shared.empty:
        return pd.DataFrame({"store": stores[:0], "link": 0})
    store = stores.get_indexer(shared["store"])
    sharing = np.unique(store)
    return pd.DataFrame({"store": stores[sharing], "link": joined(len(stores), store, _till_groups(shared))[sharing]})


def _named_or_found(sections: Sequence[_Prices], settings: Rules, every_store: pd.Series) -> pd.DataFrame:
    """Of the stores in no named zone, the one with most products gathers those like it, and so on."""
    spelled = Names(every_store)
    named = {spelled(store, "rules.zones"): zone.name for zone in settings.zones for store in zone.stores}
    stores = pd.Index(every_store)
    zones = pd.DataFrame({"zone": stores.map(named).astype("str"), "source": "named"}, stores)

    counts = np.sum([(~np.isnan(prices.today)).sum(axis=1) for prices in sections], axis=0)
    unplaced = np.flatnonzero(zones["zone"].isna() & (counts > 0))
    unplaced = unplaced[np.argsort(-counts[unplaced], kind="stable")]
    while len(unplaced):
        is_member = _is_like_the_first(unplaced, sections) if settings.find_zones else unplaced == unplaced[0]
        members = stores[np.sort(unplaced[is_member])]
        zones.loc[members] = _name_of(members, named.values()), "found" if len(members) > 1 else "alone"
        unplaced = unplaced[~is_member]
    return zones[counts > 0].reset_index()


def _name_of(stores: pd.Index, taken: Collection[str]) -> str:
    name = f"{stores[0]} and {len(stores) - 1} more" if len(stores) > 1 else stores[0]
    while name in taken:
        name += " "  # The grocer gave another zone this very name.
    return name


def _is_like_the_first(stores: np.ndarray, sections: Iterable[_Prices]) -> np.ndarray:
    """Say which of some stores share the first one's prices, or its bases."""
    common = np.zeros(len(stores), int)
    equal = np.zeros(len(stores), int)
    for prices in sections:
        gaps = np.abs(prices.today[stores] - prices.today[stores[0]])
        is_equal = gaps < TOLERANCE
        if prices.bases is not None:
            is_equal |= np.abs(prices.bases[stores] - prices.bases[stores[0]]) < TOLERANCE
        common += (~np.isnan(gaps)).sum(axis=1)
        equal += is_equal.sum(axis=1)
    return equal >= LEAST_SHARED * common.clip(1)


def price_groups(rows: pd.DataFrame, zones: pd.DataFrame) -> np.ndarray:
    """Number the rows that share a price. In a zone that was found, those are the ones that share it today.

    With a book, so are those that share a base.
    """
    placed = rows[["store", "product"]].merge(zones[["store", "own_zone", "own_source"]], how="left")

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
