"""Tells why a product sold nothing in a period. See "A period with no sale" in docs/shop-data.md.

An export has no row whatever the reason, so the reason is inferred from how much the product usually sells.
"""

from functools import cached_property

import numpy as np
import pandas as pd

from fairshelf._numerics.gaps import expected_in_runs, neighbours
from fairshelf._shop.names import SERIES
from fairshelf._shop.periods import periods_per_week
from fairshelf._shop.read.sales.sequence import names_at, starts_a_series

STATES = ("on sale", "store shut", "not launched", "off the shelf", "withdrawn")
ON_SALE, STORE_SHUT, NOT_LAUNCHED, OFF_THE_SHELF, WITHDRAWN = range(len(STATES))

CHANCE_UNITS = 3
"""A spell that expected fewer sales than this may well have none: with 3, one Poisson count in 20 is zero."""
ABSENT_UNITS = 12
"""One in which this many were expected does not lack them by chance."""
ABSENT_DAYS = 28
"""A product is off the shelf only if such a spell lasts this long. A shorter one is a gap in supply."""


class Trading:
    """Tallies when each store sold anything, over all the parts of the sales."""

    def __init__(self, stores: pd.Index, periods: int) -> None:
        self._stores = stores
        self._has_rows = np.zeros((len(stores), periods), bool)
        self._purchases = np.zeros(len(stores))

    def see(self, sales: pd.DataFrame) -> None:
        store = sales["store"].array.codes
        cells = store.astype(np.intp) * self._has_rows.shape[1] + sales["step"].to_numpy()
        has_price = sales["price"].notna().to_numpy()
        self._has_rows.ravel()[cells if has_price.all() else cells[has_price]] = True
        firsts = np.flatnonzero(starts_a_series(sales))
        self._purchases += np.bincount(store[firsts], _purchases(sales, firsts), len(self._stores))

    @cached_property
    def is_open(self) -> np.ndarray:
        """By store and period. A store that sells little may well sell nothing while it is open."""
        before, after = neighbours(self._has_rows)
        is_between_rows = (before >= 0) & (after < self._has_rows.shape[1])
        sells_little = self._purchases / self._has_rows.sum(axis=1).clip(1) < CHANCE_UNITS
        return np.where(sells_little[:, None], is_between_rows, self._has_rows)

    def periods_open(self, store: np.ndarray, first: np.ndarray | int, end: np.ndarray | int) -> np.ndarray:
        """Count them from the step `first` up to, but without, `end`."""
        before = np.pad(self.is_open.cumsum(axis=1), ((0, 0), (1, 0)))
        return before[store, end] - before[store, first]

    def closures(self) -> pd.DataFrame:
        """Return the spells of `AVAILABILITY` that have no product. They outrank a product's own."""
        is_shut = ~self.is_open & self.is_open.any(axis=1, keepdims=True)
        edges = np.diff(is_shut, axis=1, prepend=False, append=False)
        stores, steps = np.nonzero(edges)
        spells = pd.DataFrame({"store": self._stores[stores[::2]], "product": None, "state": STATES[STORE_SHUT]})
        return spells.astype("str").assign(first=steps[::2], last=steps[1::2] - 1)


def availability(sales: pd.DataFrame, calendar: pd.DataFrame, trading: Trading) -> pd.DataFrame:
    """Return the `AVAILABILITY` of some whole products. Each one's spells cover the calendar."""
    periods = len(calendar) - 1
    days_per_period = 7 / periods_per_week(calendar)
    firsts = np.flatnonzero(starts_a_series(sales))
    priced = sales.loc[sales["price"].notna(), [*SERIES, "step"]]
    store = sales["store"].array.codes[firsts]
    gaps = _gaps(priced, periods, shortest=int(ABSENT_DAYS // days_per_period))

    series = gaps["series"].to_numpy()
    length = trading.periods_open(store[series], gaps["first"].to_numpy(), gaps["end"].to_numpy())
    is_before_the_first = (gaps["first"] == 0).to_numpy()
    is_after_the_last = (gaps["end"] == periods).to_numpy()
    outside_the_span = np.bincount(series, length * (is_before_the_first | is_after_the_last))
    span = trading.periods_open(store, 0, periods) - outside_the_span
    expected_units = expected_in_runs(length, _purchases(sales, firsts)[series], span[series])
    is_absent = (expected_units >= ABSENT_UNITS) & (length * days_per_period >= ABSENT_DAYS)
    cases = {
        NOT_LAUNCHED: is_before_the_first & (expected_units >= CHANCE_UNITS),
        WITHDRAWN: is_absent & is_after_the_last,
        OFF_THE_SHELF: is_absent,
    }
    gaps["state"] = np.select(list(cases.values()), list(cases), ON_SALE)

    spells = _with_spells_on_sale(gaps[gaps["state"] != ON_SALE], len(firsts), periods)
    return names_at(sales, firsts[spells["series"]]).assign(
        state=pd.array(STATES, "str").take(spells["state"].to_numpy()), first=spells["first"], last=spells["end"] - 1
    )


def _purchases(sales: pd.DataFrame, firsts: np.ndarray) -> np.ndarray:
    """Return each series' total. Goods sold by weight have made at least one sale in a period that has any units."""
    units = sales["units"].to_numpy()
    return np.add.reduceat(np.maximum(units, units > 0), firsts)


def _gaps(rows: pd.DataFrame, periods: int, shortest: int) -> pd.DataFrame:
    """Return the `series`, the `first` step and the `end` of runs of periods with no row. An end is the step after.

    Each series has one before its first row and one after its last, which may be empty. Those between its rows are
    left out if they are of fewer periods than the `shortest`.
    """
    step = rows["step"].to_numpy()
    is_first = starts_a_series(rows)
    firsts = np.flatnonzero(is_first)
    lasts = np.append(firsts[1:], len(rows)) - 1
    every_series = np.arange(len(firsts))
    before = np.flatnonzero((np.diff(step) > max(shortest, 1)) & ~is_first[1:])
    gaps = [
        {"series": every_series, "first": 0, "end": step[firsts]},
        {"series": np.searchsorted(lasts, before), "first": step[before] + 1, "end": step[before + 1]},
        {"series": every_series, "first": step[lasts] + 1, "end": periods},
    ]
    return pd.concat(map(pd.DataFrame, gaps), ignore_index=True).astype(int)


def _with_spells_on_sale(others: pd.DataFrame, series_count: int, periods: int) -> pd.DataFrame:
    """Fill in the rest of each series' periods, and put the spells in order."""
    from_the_start = pd.DataFrame({"series": np.arange(series_count), "first": 0, "state": ON_SALE})
    afterwards = others.assign(first=others["end"], state=ON_SALE)
    spells = pd.concat([from_the_start, others, afterwards])
    spells = spells.take(np.lexsort((spells["first"], spells["series"])))
    is_last = np.diff(spells["series"], append=-1) != 0
    spells["end"] = np.where(is_last, periods, np.roll(spells["first"], -1))
    return spells[spells["end"] > spells["first"]].reset_index(drop=True)
