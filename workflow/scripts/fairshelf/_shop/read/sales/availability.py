"""Tells why a product sold nothing in a period. See "A period with no sale" in docs/shop-data.md.

An export has no row whatever the reason, so the reason is inferred from how much the product usually sells.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from fairshelf._numerics.gaps import empty_runs, neighbours
from fairshelf._shop.names import SERIES
from fairshelf._shop.periods import periods_per_week
from fairshelf._shop.read.sales.sums import starts_a_series

STATES = ("on sale", "store shut", "not launched", "off the shelf", "withdrawn")
ON_SALE, STORE_SHUT, NOT_LAUNCHED, OFF_THE_SHELF, WITHDRAWN = range(len(STATES))

CHANCE_UNITS = 3
"""A spell that expected fewer sales than this may well have none: with 3, one Poisson count in 20 is zero."""
ABSENT_UNITS = 12
"""One in which this many were expected does not lack them by chance."""
ABSENT_DAYS = 28
"""A product is off the shelf only if such a spell lasts this long. A shorter one is a gap in supply."""
CELLS = 200_000
"""The series times periods that are worked on at once."""


class Trading:
    """Tallies when each store sold anything, over all the parts of the sales."""

    def __init__(self, stores: pd.Index, periods: int) -> None:
        self._stores = stores
        self._has_rows = np.zeros((len(stores), periods), bool)
        self._purchases = np.zeros(len(stores))

    def see(self, sales: pd.DataFrame) -> None:
        store = sales["store"].cat.codes.to_numpy()
        has_price = sales["price"].notna().to_numpy()
        self._has_rows[store[has_price], sales["step"].to_numpy()[has_price]] = True
        self._purchases += np.bincount(store, _purchases(sales), len(self._stores))

    @cached_property
    def is_open(self) -> np.ndarray:
        """By store and period. A store that sells little may well sell nothing while it is open."""
        before, after = neighbours(self._has_rows)
        is_between_rows = (before >= 0) & (after < self._has_rows.shape[1])
        sells_little = self._purchases / self._has_rows.sum(axis=1).clip(1) < CHANCE_UNITS
        return np.where(sells_little[:, None], is_between_rows, self._has_rows)

    def closures(self) -> pd.DataFrame:
        """Return the spells of `AVAILABILITY` that have no product. They outrank a product's own."""
        ever_open = self.is_open.any(axis=1)
        states = np.where(self.is_open[ever_open], ON_SALE, STORE_SHUT)
        spells = _as_spells(states, pd.DataFrame({"store": self._stores[ever_open], "product": None}))
        return spells[spells["state"] == STATES[STORE_SHUT]].astype(dict.fromkeys(SERIES, "str"))


def availability(sales: pd.DataFrame, calendar: pd.DataFrame, trading: Trading) -> pd.DataFrame:
    """Return the `AVAILABILITY` of some whole products. Each one's spells cover the calendar."""
    days_per_period = 7 / periods_per_week(calendar)
    some_series = _whole_series(sales, CELLS // (len(calendar) - 1) + 1)
    return pd.concat([_product_spells(rows, trading.is_open, days_per_period) for rows in some_series])


def _whole_series(sales: pd.DataFrame, count: int) -> Iterator[pd.DataFrame]:
    """Yield the rows of so many series at a time."""
    starts = np.flatnonzero(starts_a_series(sales))[::count]
    for start, end in zip(starts, [*starts[1:], len(sales)], strict=True):
        yield sales.iloc[start:end]


def _purchases(sales: pd.DataFrame) -> np.ndarray:
    """Goods sold by weight have made at least one sale in a period in which they have any units."""
    units = sales["units"].to_numpy()
    return np.maximum(units, units > 0)


def _product_spells(rows: pd.DataFrame, is_open: np.ndarray, days_per_period: float) -> pd.DataFrame:
    is_first = starts_a_series(rows)
    names = rows.loc[is_first, SERIES]
    periods = is_open.shape[1]
    cells = is_first.cumsum() - 1, rows["step"]
    has_row = np.zeros((len(names), periods), bool)
    has_row[cells] = rows["price"].notna()
    purchases = np.zeros((len(names), periods))
    purchases[cells] = _purchases(rows)

    before, after = neighbours(has_row)
    run = empty_runs(has_row, purchases, is_open[names["store"].cat.codes])
    is_absent = (run.expected_units >= ABSENT_UNITS) & (run.length * days_per_period >= ABSENT_DAYS)
    cases = {
        NOT_LAUNCHED: (before < 0) & (run.expected_units >= CHANCE_UNITS),
        WITHDRAWN: is_absent & (after == periods),
        OFF_THE_SHELF: is_absent,
    }
    return _as_spells(np.select(list(cases.values()), list(cases), ON_SALE), names.astype("str"))


def _as_spells(states: np.ndarray, names: pd.DataFrame) -> pd.DataFrame:
    """Turn states by series and period into one row for each run of the same state."""
    changes = np.diff(states, axis=1) != 0
    edge = np.ones((len(states), 1), bool)
    series, first = np.nonzero(np.hstack([edge, changes]))
    _, last = np.nonzero(np.hstack([changes, edge]))
    state = pd.array(STATES, "str").take(states[series, first])
    return names.take(series).assign(state=state, first=first, last=last)
