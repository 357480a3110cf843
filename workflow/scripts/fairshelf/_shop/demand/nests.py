"""Sorts a panel's products into the families and lines that are fitted as one. See "Stages" in docs/demand.md."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fairshelf._settings.shelf_fitting import Demand
from fairshelf._shop.panel import Panel

MAX_UNIT_PRICE_RATIO = 4
"""If a line's prices for a unit of size differ by more than this, its sizes are in mixed units, such as g and kg."""


@dataclass(frozen=True)
class Nests:
    """By product. Families and lines are numbered from 0 in the order of their first products, so groups adjoin.

    A product in no family is a family of one, and a family in no line is a line of one.
    """

    family: np.ndarray
    line: np.ndarray
    pack_size: np.ndarray
    """What one unit holds, in a measure that is the same throughout its line."""

    @property
    def first_of_family(self) -> np.ndarray:
        return first_members(self.family)

    @property
    def first_of_line(self) -> np.ndarray:
        return first_members(self.line)


def first_members(nest: np.ndarray) -> np.ndarray:
    """Return, by nest, the position of its first member."""
    _, first = np.unique(nest, return_index=True)
    return first


def nests_of(panel: Panel, current: pd.DataFrame, settings: Demand) -> Nests:
    """`current` is `CURRENT_PRICES`. A product that no store can give a price stands alone."""
    priced = current[current["unpriced"].isna()].groupby("product")
    products = priced.agg({"family": "first", "line": "first", "size": "first", "current_price": "median"})
    products = products.reindex(panel.products)

    has_families = settings.cross == "shrunk"
    # The stage within a line rests on small gaps between prices, which take many lines to tell and have no instrument.
    has_lines = has_families and settings.borrow and not panel.instruments
    by_family = [products["family"]] if has_families else []
    by_line = [products["line"]] if has_lines else []
    line = _joined(panel.group, by_family + by_line)
    return Nests(_joined(panel.group, by_family), line, _pack_sizes(products, line))


def _joined(group: np.ndarray, labels: list[pd.Series]) -> np.ndarray:
    """Number the sets of a group's products that are linked by any of the labels, directly or through others."""
    position = pd.Series(np.arange(len(group)))
    links = sparse.eye_array(len(group))
    for label in labels:
        first = position.groupby([group, label.to_numpy()]).transform("first").fillna(position).astype(int)
        links = links + sparse.coo_array((np.ones(len(group)), (position, first)), shape=links.shape)
    _, component = connected_components(links, directed=False)
    return pd.factorize(component)[0]


def _pack_sizes(products: pd.DataFrame, line: np.ndarray) -> np.ndarray:
    """Prices stand in for a line's sizes if any is missing, or if they cannot be in one unit."""
    unit_price = (products["current_price"] / products["size"]).groupby(line)
    is_complete = unit_price.transform("count") == unit_price.transform("size")
    is_in_one_unit = unit_price.transform("max") <= MAX_UNIT_PRICE_RATIO * unit_price.transform("min")
    return products["size"].where(is_complete & is_in_one_unit, products["current_price"]).fillna(1).to_numpy()
