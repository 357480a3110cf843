"""With a book, demand is fitted to whole months only. See "Whole months" in docs/demand.md.

Nothing here may depend on the sales since, or else the fit would have to run again each week.
"""

import hashlib

import numpy as np
import pandas as pd

from fairshelf._shop.names import SERIES
from fairshelf._shop.read.catalogue.frames import CATALOGUE
from fairshelf._shop.read.sales.by_period import CleanLines
from fairshelf._shop.read.sales.sequence import names_at, starts_a_series
from fairshelf._shop.spool import Frames

LEAST_WEEKS = 52
"""An export whose whole months have fewer weeks is fitted to its end, since each of its last weeks still tells much."""
_FOR_THE_FIT = [*SERIES, "category", "family", "family_is_given", "line", "size"]


def calendar_of_whole_months(calendar: pd.DataFrame, unit: str, last_cpi_month: str) -> pd.DataFrame | None:
    """Return the `CALENDAR` of the periods that are fitted, or None if they all are.

    A month is whole once a period has begun after it. It then waits up to a month for its CPI, which would change it.
    """
    dates = calendar["date"]
    current_month = dates.iloc[-2].to_period("M")
    end = (current_month if pd.Period(last_cpi_month) >= current_month - 1 else current_month - 1).start_time
    if unit == "month" or end - dates.iloc[0] < pd.Timedelta(weeks=LEAST_WEEKS):
        return None
    fitted = calendar[dates < end]
    following = calendar.iloc[[len(fitted)]].assign(part=False, sold=False, cpi=fitted["cpi"].iloc[-1])
    return pd.concat([fitted, following])


def catalogue_for_the_fit(catalogue: pd.DataFrame, sold: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of what had been `SOLD` by then, without the prices, costs and names that are today's."""
    rows = sold[SERIES].merge(catalogue)
    unpriced = rows["unpriced"].mask(rows["unpriced"].notna(), "it can be given no price")
    lasting = rows[_FOR_THE_FIT].assign(unpriced=unpriced, tax_rate=0.0)
    return CATALOGUE.completed(lasting)


def digest_of_months(calendar: pd.DataFrame, lines: CleanLines, catalogues: Frames, currency: str) -> str:
    """Sum up all that the whole months are made from, in a fraction of the time that it takes to make them.

    The rows' hashes are added, so it does not matter how they are divided into parts, which changes each week.
    """
    steps = lines.periods.step_of_date
    steps = steps[steps < len(calendar) - 1]
    total = 0
    columns: list[str] = []
    for key, rows in enumerate(lines.parts):
        columns = list(rows.columns)
        is_early = (rows["date"] <= steps.index.max()).to_numpy()
        total += int(_hashes(rows).sum(where=is_early))
        if key in catalogues:
            firsts = np.flatnonzero(starts_a_series(rows))
            sold = names_at(rows, firsts[np.logical_or.reduceat(is_early, firsts)])
            fitted = catalogue_for_the_fit(catalogues.read(key), sold)
            total += int(_hashes(fitted[[*_FOR_THE_FIT, "unpriced"]]).sum())
    summary = [total % 2**64, columns, lines.kind, currency, calendar.to_csv(), steps.to_csv()]
    return hashlib.sha256(repr(summary).encode()).hexdigest()


def _hashes(rows: pd.DataFrame) -> np.ndarray:
    """A category is hashed by its text, and not by its place among the others, which a new product would move."""
    return pd.util.hash_pandas_object(rows, index=False).to_numpy()
