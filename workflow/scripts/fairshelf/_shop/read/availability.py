"""Tells why a product sold nothing in a period. An export has no row whatever the reason."""

import numpy as np
import pandas as pd

from fairshelf._numerics.gaps import empty_runs, neighbours
from fairshelf._shop.names import SERIES

STATES = ("on sale", "store shut", "not launched", "off the shelf", "withdrawn")
BY_CHANCE = 3
"""A spell in which fewer sales than this were to be expected may well have none."""
NOT_BY_CHANCE, LEAST_DAYS = 12, 28
"""A product is off the shelf through a spell of this many days in which it would have had this many sales."""


def availability(sales: pd.DataFrame, calendar: pd.DataFrame) -> pd.DataFrame:
    """Return spells from step `first` to `last`, each in one of `STATES`.

    A product's spells cover the calendar. Those with no product say when a store was shut, and outrank them.
    """
    steps = len(calendar) - 1
    days = calendar["date"].diff().dt.days.mean()
    spells = []
    for store, rows in sales.groupby("store"):
        product, names = pd.factorize(rows["product"])
        listed, units = np.zeros((2, len(names), steps))
        listed[product, rows["step"]], units[product, rows["step"]] = rows["price"].notna(), rows["units"]
        # Goods sold by weight have made at least one sale in a period in which they have any units.
        sold = np.maximum(units, units > 0)
        trading = listed.sum(axis=0) > 0
        inside = np.maximum.accumulate(trading) & np.maximum.accumulate(trading[::-1])[::-1]
        if sold.sum() / max(trading.sum(), 1) < BY_CHANCE:
            trading = inside
        states = _states(listed.astype(bool), sold, trading, days)
        shut = _spells(np.where(trading, 0, 1)[None], [None]).query("state == 'store shut'")
        spells += [part.assign(store=store) for part in (shut, _spells(states, names))]
    return pd.concat(spells, ignore_index=True)[[*SERIES, "state", "first", "last"]].astype(
        dict.fromkeys(SERIES, "str")
    )


def _states(listed: np.ndarray, sold: np.ndarray, trading: np.ndarray, days: float) -> np.ndarray:
    before, after = neighbours(listed)
    run, expected = empty_runs(listed, sold, trading)
    long = (expected >= NOT_BY_CHANCE) & (run * days >= LEAST_DAYS)
    cases = {"not launched": (before < 0) & (expected >= BY_CHANCE), "withdrawn": long & (after == listed.shape[1])}
    cases["off the shelf"] = long
    return np.select(list(cases.values()), list(map(STATES.index, cases)))


def _spells(states: np.ndarray, products: pd.Index | list[None]) -> pd.DataFrame:
    changes = np.diff(states, axis=1) != 0
    edge = np.ones((len(states), 1), bool)
    (row, first), (_, last) = np.nonzero(np.hstack([edge, changes])), np.nonzero(np.hstack([changes, edge]))
    names, state = np.asarray(products, object)[row], np.array(STATES)[states[row, first]]
    return pd.DataFrame({"product": names, "state": state, "first": first, "last": last})
