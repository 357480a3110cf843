"""Draws a trial's arms. See docs/trial.md, "The draw"."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd

from fairshelf._errors import InputError
from fairshelf._settings.shelf_pricing import Trial
from fairshelf._shop.pricing.components import joined_by

LIST = "list"
CONTROL = "control"

DRAWS = 8
"""Of so many random splits of a category between the stores, the best balanced is taken. Few keep it random."""
ORDER_NOISE = 0.5
"""Categories are split from the largest down, by their sales times a lognormal factor with this deviation."""
_TRACE_OF_SALES = 1e-6
"""It marks a shelf that a store has, even if it sold nothing."""


class Draw:
    """Cluster randomisation, where a cluster is a shelf in a store. No shelf spans two of the shop's `sections`.

    Each shelf is in both arms, as each store is, with near the control's share of its past sales.
    """

    def __init__(self, sections: Iterable[pd.DataFrame], trial: Trial) -> None:
        self._sections = sections
        self._trial = trial
        self._has_one_price = False
        """Where the till cannot price the stores apart, they are drawn as one."""
        stores: set[str] = set()
        categories: set[str] = set()
        for rows in sections:
            self._has_one_price |= "shared_price" in rows and rows["shared_price"].notna().any()
            stores.update(rows["store"].unique())
            categories.update(rows["category"].fillna("").unique())
        self._stores = pd.Index([""] if self._has_one_price else sorted(stores), dtype="str")
        one_in_several_stores = len(self._stores) > 1 and categories != {""}
        self._is_by_category = len(categories) > 1 or one_in_several_stores

    def arms(self, rows: pd.DataFrame) -> pd.Series:
        """Return the arms of a section's rows.

        With a book, a row keeps its arm. A new one joins its family's or its shelf's, and a new shelf is drawn. Rows
        that come to need one price during a trial, as a family that is named late does, take the arm of most of them.
        """
        clusters = self._clusters(rows)
        if "drawn_arm" not in rows:
            return _as_arms(self._drawn(clusters))
        is_control = (rows["drawn_arm"] == CONTROL).astype(float).where(rows["drawn_arm"].notna())
        for together in ([rows["family_group"]], [clusters["store"], clusters["shelf"]]):
            is_control = is_control.fillna(_majority(is_control, together))
        if is_control.isna().any():
            is_control = is_control.fillna(self._drawn(clusters))
        return _as_arms(_majority(is_control, [rows["family_group"]]))

    def _clusters(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Return each row's `shelf`, and the number of its `store`. A shelf is a category, or else a product."""
        shelves = rows["category"].fillna("") if self._is_by_category else rows["product"]
        if "drawn_arm" in rows:
            # A family that spans shelves joins them, so that what is drawn is still drawn whole.
            shelves = shelves.groupby(joined_by(shelves, rows["family"])).transform("min")
        store = 0 if self._has_one_price else self._stores.get_indexer(rows["store"])
        return pd.DataFrame({"shelf": shelves, "store": store})

    def _drawn(self, clusters: pd.DataFrame) -> pd.Series:
        """Return 1 for the rows of the control, and 0 for the others."""
        shelf = self._is_control.index.get_indexer(clusters["shelf"])
        return pd.Series(self._is_control.to_numpy()[shelf, clusters["store"]], clusters.index, dtype=float)

    @cached_property
    def _is_control(self) -> pd.DataFrame:
        """By shelf and store."""
        by_shelf = pd.concat(map(self._sales, self._sections)).sort_index()
        sales = np.ascontiguousarray(by_shelf)
        if (sales > 0).sum() < 2:
            raise InputError("shelf.trial: one product in one store cannot be split into two arms. Set `trial: null`.")
        is_control = _balanced_draw(sales, self._trial)
        if len(np.unique(is_control[sales > 0])) == 1:
            is_control[sales.sum(axis=1).argmin()] ^= True  # The smallest shelf changes arms.
        return pd.DataFrame(is_control, by_shelf.index)

    def _sales(self, rows: pd.DataFrame) -> pd.DataFrame:
        clusters = self._clusters(rows)
        shelf, shelves = pd.factorize(clusters["shelf"])
        sales = np.zeros((len(shelves), len(self._stores)))
        amounts = (rows["year_units"] * rows["current_price"]).to_numpy() + _TRACE_OF_SALES
        np.add.at(sales, (shelf, clusters["store"].to_numpy()), amounts)
        return pd.DataFrame(sales, shelves)


def _as_arms(is_control: pd.Series) -> pd.Series:
    return is_control.map({1: CONTROL, 0: LIST}).astype("str")


def _majority(is_control: pd.Series, together: list[pd.Series]) -> pd.Series:
    """Return 1 where most of a group are the control, and 0 where they are not. NaN has no vote."""
    return is_control.groupby(together).transform("mean").round()


def _balanced_draw(sales: np.ndarray, trial: Trial) -> np.ndarray:
    """Say which clusters are the control. Both arrays are by shelf and store."""
    random = np.random.default_rng(trial.seed)
    store_sales = sales.sum(axis=0)
    is_control = np.zeros(sales.shape, bool)
    imbalance = np.zeros(len(store_sales))  # By store: the control's sales so far, less its due share.
    # The large shelves go first, roughly, so that the small ones can even out what is left.
    for shelf in np.argsort(-sales.sum(axis=1) * random.lognormal(0, ORDER_NOISE, len(sales))):
        stores = np.flatnonzero(sales[shelf])
        splits = _random_splits(len(stores), trial.control_share, random)
        excess = (splits - trial.control_share) * sales[shelf, stores]
        loss = np.square((imbalance[stores] + excess) / store_sales[stores]).mean(axis=1)
        if len(stores) > 1:
            loss += np.square(excess.sum(axis=1) / store_sales[stores].sum())
        best = loss.argmin()
        is_control[shelf, stores] = splits[best]
        imbalance[stores] += excess[best]
    return is_control


def _random_splits(stores: int, control_share: float, random: np.random.Generator) -> np.ndarray:
    """Say, by draw and store, which are the control. Their number is rounded at random, and leaves no arm empty."""
    counts = np.floor(control_share * stores + random.uniform(size=(DRAWS, 1)))
    if stores > 1:
        counts = counts.clip(1, stores - 1)
    return random.uniform(size=(DRAWS, stores)).argsort(axis=1) < counts
