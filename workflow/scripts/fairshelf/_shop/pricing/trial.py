"""Draws a trial's arms. See docs/trial.md, "The draw"."""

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


def arms_of(rows: pd.DataFrame, trial: Trial) -> np.ndarray:
    """Return each row's arm. This is cluster randomisation, where a cluster is a shelf in a store.

    Each shelf is in both arms, as each store is, with near the control's share of its past sales.
    """
    rows = _as_the_till_prices(rows)
    return np.where(_drawn(rows, _shelves(rows), trial), CONTROL, LIST)


def _drawn(rows: pd.DataFrame, shelves: pd.Series, trial: Trial) -> np.ndarray:
    """Say which rows are the control."""
    shelf, _ = pd.factorize(shelves, sort=True)
    store, _ = pd.factorize(rows["store"], sort=True)
    sales = np.zeros((shelf.max() + 1, store.max() + 1))
    np.add.at(sales, (shelf, store), (rows["year_units"] * rows["current_price"]).to_numpy() + _TRACE_OF_SALES)
    if (sales > 0).sum() < 2:
        raise InputError("shelf.trial: one product in one store cannot be split into two arms. Set `trial: null`.")

    is_control = _balanced_draw(sales, trial)[shelf, store]
    if is_control.all() or not is_control.any():
        is_control ^= shelf == sales.sum(axis=1).argmin()  # The smallest shelf changes arms.
    return is_control


def arms_as_drawn(rows: pd.DataFrame, trial: Trial) -> pd.Series:
    """With a book, a row keeps its arm. A new one joins its family's or its shelf's, and a new shelf is drawn.

    Rows that come to need one price during a trial, as a family that is named late does, take the arm of most of them.
    """
    rows = _as_the_till_prices(rows)
    shelves = _shelves(rows)
    # A family that spans shelves joins them, so that what is drawn is still drawn whole.
    shelves = shelves.groupby(joined_by(shelves, rows["family"])).transform("min")
    is_control = (rows["drawn_arm"] == CONTROL).astype(float).where(rows["drawn_arm"].notna())
    for together in ([rows["family_group"]], [rows["store"], shelves]):
        is_control = is_control.fillna(_majority(is_control, together))
    if is_control.isna().any():
        is_control = is_control.fillna(pd.Series(_drawn(rows, shelves, trial), rows.index, dtype=float))
    return _majority(is_control, [rows["family_group"]]).map({1: CONTROL, 0: LIST}).astype("str")


def _majority(is_control: pd.Series, together: list[pd.Series]) -> pd.Series:
    """Return 1 where most of a group are the control, and 0 where they are not. NaN has no vote."""
    return is_control.groupby(together).transform("mean").round()


def _as_the_till_prices(rows: pd.DataFrame) -> pd.DataFrame:
    """Where the till cannot price the stores apart, they are drawn as one."""
    has_one_price = "shared_price" in rows and rows["shared_price"].notna().any()
    return rows.assign(store="") if has_one_price else rows


def _shelves(rows: pd.DataFrame) -> pd.Series:
    """Return what is drawn whole in a store: a category, or where there are none to draw, a product."""
    categories = rows["category"].fillna("")
    several = categories.nunique() > 1
    one_in_several_stores = rows["store"].nunique() > 1 and rows["category"].notna().any()
    return categories if several or one_in_several_stores else rows["product"]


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
