"""Finds the cells of an item export that hold each store's prices. See docs/till.md, "One price for several stores"."""

import re
from collections.abc import Collection, Mapping

import pandas as pd

from fairshelf._errors import some
from fairshelf._read.text import fold
from fairshelf._shop.read.catalogue.items import ItemExport
from fairshelf._shop.read.catalogue.matching import bare_code
from fairshelf._shop.read.catalogue.tills import EVERYWHERE
from fairshelf._shop.read.ledger import Ledger

_PREPOSITION = re.compile("^(en|a|au|chez|in|em|at) ")
"""A translated heading may have one before the location's name."""


def locations_of(
    stores: Collection[str], export: ItemExport, former_names: Mapping[str, str], is_alone: bool, ledger: Ledger
) -> pd.DataFrame:
    """Return each store with the locations whose prices are its own. `is_alone` says that no other export is given."""
    spelled = {bare_code(former): store for former, store in former_names.items() if store in stores}
    spelled |= {bare_code(store): store for store in stores}
    pairs = []
    for location in export.locations:
        name = bare_code(location)
        if store := spelled.get(name) or spelled.get(_PREPOSITION.sub("", fold(location))):
            pairs.append((store, location))
    placed = {store for store, _ in pairs}
    others = [store for store in stores if store not in placed]
    # With no name in common, the sales may be of any of the locations. Their prices then count where they agree.
    locations = export.locations if export.locations and not placed else [EVERYWHERE]
    pairs += [(store, location) for store in others for location in locations]

    if export.locations and any(others):
        action = (
            f"{export.path} has prices for {some(export.locations, 3)}, and none by name for {some(others, 3)}. "
            "Such a store takes the price that is set for all, if there is one."
        )
        is_plain = len(stores) == len(export.locations) == 1 or (bool(placed) and not is_alone)
        ledger.note("store not in the item export", len(others), action, warn=not is_plain)
    if placed:
        _note_locations_reached(export, {location for _, location in pairs}, ledger)
    return pd.DataFrame(pairs, columns=["store", "location"], dtype="str")


def _note_locations_reached(export: ItemExport, in_sales: set[str], ledger: Ledger) -> None:
    cells = export.prices["location"].value_counts()
    others = [location for location in export.locations if location not in in_sales]
    reached = [location for location in others if cells.get(location, 0) < cells.get(EVERYWHERE, 0)]
    action = f"A price that {export.path} has for all also changes at {some(reached, 3)}, which the sales lack."
    ledger.note("location not in the sales", len(reached), action, warn=True)


def cells_of(series: pd.DataFrame, locations: pd.DataFrame, export: ItemExport) -> pd.DataFrame:
    """Join rows that have a store and an item to their `prices`: the location's own, or else the one for all."""
    wanted = series.merge(locations)
    own = wanted.merge(export.prices[["item", "location"]], how="left", indicator=True)["_merge"] == "both"
    wanted["location"] = wanted["location"].where(own.to_numpy(), EVERYWHERE)
    return wanted.drop_duplicates().merge(export.prices, on=["item", "location"])
