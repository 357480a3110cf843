"""Puts lines in the order in which each store sold each product, so that a line can be set against its neighbours."""

import numpy as np
import pandas as pd

from fairshelf._numerics.runs import order_into_runs, starts_a_run
from fairshelf._shop.names import SERIES


def series_numbers(rows: pd.DataFrame) -> np.ndarray:
    """Give each product and store a number, in their order."""
    stores = rows["store"].array
    numbers = rows["product"].array.codes.astype(np.int64)
    numbers *= len(stores.categories)
    numbers += stores.codes
    return numbers


def starts_a_series(rows: pd.DataFrame) -> np.ndarray:
    """Mark the first row of each product in each store, in rows that are sorted by those."""
    return starts_a_run(rows["product"].array.codes, rows["store"].array.codes)


def names_at(rows: pd.DataFrame, places: np.ndarray) -> pd.DataFrame:
    """Return the store and the product of some rows, as plain text."""
    names = {key: rows[key].array for key in SERIES}
    return pd.DataFrame({key: each.categories.array.take(each.codes[places]) for key, each in names.items()})


def order_by_series(lines: pd.DataFrame) -> np.ndarray:
    """Return the places of the lines by product and store. Each series keeps the order of the files."""
    series = series_numbers(lines)
    series -= series.min()
    return order_into_runs(series)


def in_order_of_sale(lines: pd.DataFrame) -> pd.DataFrame:
    """Sort by series and time, and add the `series`. Within a day the file's order holds, and may be newest first."""
    series = series_numbers(lines)
    table, line = lines["table"].to_numpy(), lines["line"].to_numpy()
    day = lines["date"].to_numpy().astype("datetime64[D]").astype(np.int64)

    as_written = np.lexsort((line, table, series))
    is_same_run = (np.diff(series[as_written]) == 0) & (np.diff(table[as_written]) == 0)
    onwards = np.sign(np.diff(day[as_written])) * is_same_run
    is_newest_first = pd.Series(onwards).groupby(series[as_written][1:]).sum() < 0
    direction = np.where(is_newest_first.reindex(series, fill_value=False), -1, 1)
    return lines.assign(series=series).take(np.lexsort((direction * line, table, day, series)))


def neighbour(values: pd.Series, series: pd.Series, offset: int) -> pd.Series:
    """Return the value so many lines later in the same series, or earlier if `offset` is negative."""
    return values.shift(-offset).where(series.shift(-offset) == series)


def is_same(first: pd.Series, second: pd.Series) -> pd.Series:
    """Say which prices are equal, but for the error of floating point."""
    return (first - second).abs() <= 1e-6 * first
