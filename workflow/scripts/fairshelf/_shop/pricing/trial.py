"""Draws a trial's arms, and keeps the caps for the shop as drawn. See docs/trial.md, "The draw"."""

from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from fairshelf._errors import InputError
from fairshelf._settings.shelf_pricing import Trial
from fairshelf._shop.constraints import Cap, Constraints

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
    if "shared_price" in rows and rows["shared_price"].notna().any():
        rows = rows.assign(store="")  # The till cannot price the stores apart, so they are drawn as one.
    shelf, _ = pd.factorize(_shelves(rows), sort=True)
    store, _ = pd.factorize(rows["store"], sort=True)
    sales = np.zeros((shelf.max() + 1, store.max() + 1))
    np.add.at(sales, (shelf, store), (rows["year_units"] * rows["current_price"]).to_numpy() + _TRACE_OF_SALES)
    if (sales > 0).sum() < 2:
        raise InputError("shelf.trial: one product in one store cannot be split into two arms. Set `trial: null`.")

    is_control = _balanced_draw(sales, trial)[shelf, store]
    if is_control.all() or not is_control.any():
        is_control ^= shelf == sales.sum(axis=1).argmin()  # The smallest shelf changes arms.
    return np.where(is_control, CONTROL, LIST)


def arms_as_drawn(rows: pd.DataFrame, trial: Trial) -> pd.Series:
    """With a book, a row keeps its arm. A new one joins its shelf's, and a family is in one arm."""
    arm = rows["drawn_arm"]
    for together in ([rows["family_group"]], [rows["store"], _shelves(rows)]):
        arm = arm.fillna(arm.groupby(together).transform("first"))
    if arm.isna().any():
        drawn = pd.Series(arms_of(rows, trial), rows.index, dtype="str")
        arm = arm.fillna(drawn)
    return arm.groupby(rows["family_group"]).transform("first")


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


def with_caps_as_drawn(constraints: Constraints, is_control: np.ndarray, control_prices: np.ndarray) -> Constraints:
    """Add each cap again, over the rows that take the list, with the slack that the control's prices leave them."""
    caps: list[Cap] = []
    for _, of_one_rule in groupby(constraints.caps, key=lambda cap: cap.rule):
        whole = list(of_one_rule)
        caps += whole
        for cap in whole:
            fixed = is_control[cap.indices]
            if fixed.any() and not fixed.all():
                limit = cap.limit - cap.weights[fixed] @ control_prices[cap.indices[fixed]]
                caps.append(replace(cap, indices=cap.indices[~fixed], weights=cap.weights[~fixed], limit=limit))
    return replace(constraints, caps=caps)
