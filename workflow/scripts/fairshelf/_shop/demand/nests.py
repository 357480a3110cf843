"""Sorts a panel's products into the families and lines that are fitted as one. See "Stages" in docs/demand.md."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fairshelf._settings.shelf_fitting import Demand
from fairshelf._shop.demand.repricing import repriced_together
from fairshelf._shop.panel import Panel
from fairshelf._shop.prices.find import Prices

MAX_FAMILY_GAP = 0.02
"""A family is fitted as one if its log prices lay this near their mean, on average. That allows for late tags."""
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


def nests_of(panel: Panel, prices: Prices, settings: Demand) -> Nests:
    """A product that no store can give a price stands alone."""
    current = prices.current
    priced = current.loc[current["unpriced"].isna(), ["product", "family", "line", "size", "current_price"]]
    products = priced.drop_duplicates("product").set_index("product").reindex(panel.products)

    has_families = settings.cross == "shrunk"
    # The stage within a line rests on small gaps between prices, which take many lines to tell and have no instrument.
    has_lines = has_families and settings.borrow and not panel.instruments
    by_family = [_priced_alike(products["family"], panel, prices)] if has_families else []
    family = _joined(panel.group, by_family)
    by_line = [products["line"], _lines_from_prices(panel, prices, products, family)] if has_lines else []
    line = _joined(panel.group, by_family + by_line)
    return Nests(family, line, _pack_sizes(products, line))


def _priced_alike(family: pd.Series, panel: Panel, prices: Prices) -> pd.Series:
    """Return the families whose products have had one price. Those of any other have their own elasticities to show."""
    members = np.flatnonzero(family.notna())
    if not len(members):
        return family
    number = _joined(panel.group, [family])[members]
    log_prices = np.where(panel.on_sale[members], np.log(prices.regular.price[members]), np.nan)
    by_member = pd.DataFrame(log_prices.reshape(len(members), panel.units[0].size))
    gaps = (by_member - by_member.groupby(number).transform("mean")).abs().mean(axis=1)
    is_apart = gaps.groupby(number).transform("mean") > MAX_FAMILY_GAP
    return family.mask(np.isin(np.arange(len(family)), members[is_apart]))


def _lines_from_prices(panel: Panel, prices: Prices, products: pd.DataFrame, family: np.ndarray) -> pd.Series:
    """Label each family's first product, in the groups for which no file gives a line."""
    labels = pd.Series(np.nan, panel.products)
    is_given = products["line"].notna().groupby(panel.group).transform("any").to_numpy()
    first = first_members(family)
    first = first[~is_given[first] & products["current_price"].notna().to_numpy()[first]]
    for group in np.unique(panel.group[first]):
        members = first[panel.group[first] == group]
        labels.iloc[members] = repriced_together(
            prices.regular.price[members], panel.cost[members], panel.units[members] > 0
        )
    return labels


def _joined(group: np.ndarray, labels: list[pd.Series]) -> np.ndarray:
    """Number the sets of a group's products that are linked by any of the labels, directly or through others."""
    position = np.arange(len(group))
    linked_to = [position]
    for label in labels:
        code, names = pd.factorize(label)
        nest, _ = pd.factorize(group * (len(names) + 1) + code + 1)
        linked_to.append(np.where(code < 0, position, first_members(nest)[nest]))
    ends = (np.tile(position, len(linked_to)), np.concatenate(linked_to))
    links = sparse.csr_array((np.ones(len(group) * len(linked_to)), ends))
    _, component = connected_components(links, directed=False)
    return pd.factorize(component)[0]


def _pack_sizes(products: pd.DataFrame, line: np.ndarray) -> np.ndarray:
    """Prices stand in for a line's sizes if any is missing, or if they cannot be in one unit."""
    unit_price = (products["current_price"] / products["size"]).groupby(line)
    is_complete = unit_price.transform("count") == unit_price.transform("size")
    is_in_one_unit = unit_price.transform("max") <= MAX_UNIT_PRICE_RATIO * unit_price.transform("min")
    return products["size"].where(is_complete & is_in_one_unit, products["current_price"]).fillna(1).to_numpy()
