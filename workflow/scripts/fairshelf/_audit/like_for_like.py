"""Sets the latest twelve months against each calendar year, for every price. See docs/audit.md, "The measure"."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairshelf import _months
from fairshelf._errors import some

YEAR = 12
FEWEST_MONTHS = 10
"""A comparison needs so many calendar months that both series have, in the base year and in the latest twelve."""
VIEW = ["region", "index", "base_year"]
NOTES = {"region": "str", "index": "str", "basket": "str", "product": "str", "base_year": "Int64", "reason": "str"}
COMPARED = {
    "item": "str",
    "base_year": int,
    "price_base": float,
    "price_now": float,
    "index_base": float,
    "index_now": float,
    "first_period": "str",
    "period": "str",
    "months": int,
}


@dataclass(frozen=True)
class Now:
    end: str | None
    """The last of the latest twelve months, if the prices share any with the index."""
    ended: pd.Series
    """By product, the last month of each that stops too early to be compared."""


def latest_year(prices: pd.DataFrame, index: pd.Series, about: pd.DataFrame) -> Now:
    """`prices` are by month and product. `about` has each product's `file`, and whether it `is_food`."""
    has_price = prices.notna().to_numpy()
    months = np.array([_months.number(month) for month in prices.index])[:, None]
    is_shared = has_price & prices.index.isin(index.index)[:, None]
    if not is_shared.any():
        return Now(None, pd.Series(dtype="str"))
    last_price = pd.Series(np.where(has_price, months, 0).max(axis=0), prices.columns)
    last_shared = pd.Series(np.where(is_shared, months, 0).max(axis=0), prices.columns)

    # A stray late price must not end all the others, and nor must a fuel's.
    sets_the_end = pd.Series(
        (is_shared & (months > last_shared.to_numpy() - YEAR)).sum(axis=0) >= FEWEST_MONTHS, prices.columns
    )
    if (sets_the_end & about["is_food"]).any():
        sets_the_end &= about["is_food"]
    ends = last_shared.where(sets_the_end) if sets_the_end.any() else last_shared
    stops_in_its_file = last_price < ends.groupby(about["file"]).transform("max") - (YEAR - FEWEST_MONTHS)
    has_ended = (stops_in_its_file | (last_price <= ends.max() - YEAR))[prices.columns]

    # One file may be some months newer than another, so the end is the last month that half of the living have.
    counts = (is_shared & (months <= ends.max()))[:, ~has_ended].sum(axis=1)
    enough = min((~has_ended).sum() / 2, counts.max())
    end = prices.index[counts >= enough].max()
    return Now(end, last_price[has_ended].map(_months.label).astype("str"))


def compared(prices: pd.DataFrame, index: pd.Series, end: str) -> tuple[pd.DataFrame, list[dict]]:
    """Return `COMPARED` for each column of `prices` and each base year, and a note for each that is not to be had."""
    first_year = int(prices.index.min()[:4])
    years = np.arange(first_year, int(_months.shift(end, 1)[:4]))
    now = _months.span(_months.shift(end, 1 - YEAR), end)
    # Axes are span, calendar month and item. The first span is the latest twelve months.
    spans = np.array([sorted(now, key=lambda month: month[5:]), *(_months.span(f"{y}-01", f"{y}-12") for y in years)])
    price = prices.reindex(spans.ravel()).to_numpy(float).reshape(*spans.shape, prices.shape[1])
    level = index.reindex(spans.ravel()).to_numpy(float).reshape(*spans.shape, 1)
    has_both = ~np.isnan(price * level)
    is_used = has_both[:1] & has_both[1:]
    months = is_used.sum(axis=1)
    year, item = np.nonzero(months >= FEWEST_MONTHS)

    def mean(values: np.ndarray) -> np.ndarray:
        return np.where(is_used, values, 0).sum(axis=1)[year, item] / months[year, item]

    rows = {
        "item": prices.columns[item],
        "base_year": years[year],
        "price_base": mean(price[1:]),
        "price_now": mean(price[:1]),
        "index_base": mean(level[1:]),
        "index_now": mean(level[:1]),
        "first_period": now[0],
        "period": end,
        "months": months[year, item],
    }
    notes = _notes(spans, [None, *years], prices.columns, np.isnan(price), np.isnan(level[..., 0]), months)
    if not len(years):
        notes.append({"reason": f"the prices have no whole calendar year up to {end}"})
    return pd.DataFrame(rows).astype(COMPARED), notes


def _notes(
    spans: np.ndarray, years: list, items: pd.Index, no_price: np.ndarray, no_index: np.ndarray, months: np.ndarray
) -> list[dict]:
    """Give each gap once, at its widest cause. A year from before a price begins needs no note."""
    most_missing = YEAR - FEWEST_MONTHS
    lacks_index = no_index.sum(axis=1) > most_missing
    lacks_price = (no_price.sum(axis=1) > most_missing) & ~lacks_index[:, None]
    has_begun = np.vstack([np.ones(len(items), bool), np.maximum.accumulate(~no_price[1:].all(axis=1))])
    notes = [
        {"base_year": years[span], "reason": f"the index is missing for {_listed(spans[span][no_index[span]])}"}
        for span in np.flatnonzero(lacks_index)
    ]
    for span, item in zip(*np.nonzero(lacks_price & has_begun), strict=True):
        reason = f"the price is missing for {_listed(spans[span][no_price[span, :, item]])}"
        notes.append({"item": items[item], "base_year": years[span], "reason": reason})
    is_noted = lacks_index[:, None] | lacks_price
    for year, item in zip(*np.nonzero((months < FEWEST_MONTHS) & ~is_noted[:1] & ~is_noted[1:]), strict=True):
        both = [0, year + 1]
        gaps = spans[both][no_price[both, :, item] | no_index[both]]
        reason = f"the price or the index is missing for {_listed(gaps)}"
        notes.append({"item": items[item], "base_year": years[year + 1], "reason": reason})
    return notes


def _listed(months: np.ndarray) -> str:
    return f"{min(months)} to {max(months)}" if len(months) == YEAR else some(sorted(months), 3)


def with_excess(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the changes in percent to `COMPARED`, and whether the base year overlaps the latest twelve months."""
    growth = rows["price_now"] / rows["price_base"]
    index_growth = rows["index_now"] / rows["index_base"]
    return rows.assign(
        change_pct=100 * (growth - 1),
        index_change_pct=100 * (index_growth - 1),
        # A price that follows the index exactly must not land on either side by rounding.
        excess_pct=(100 * (growth / index_growth - 1)).round(9) + 0.0,
        price_at_index=rows["price_base"] * index_growth,
        overlaps=rows["base_year"] >= rows["first_period"].str[:4].astype(int),
    )


def ranked(table: pd.DataFrame) -> pd.DataFrame:
    """Add each row's rank among the foods, and whether every base year agrees on its side. Put the rows in order."""
    ranks = table[table["is_food"]].groupby(VIEW)["excess_pct"].rank(ascending=False, method="min")
    table = table.assign(rank=ranks.astype("Int64"))
    # A base year that shares months with the latest twelve is in part set against itself, so it has no say.
    sides = np.sign(table["excess_pct"]).mask(table["overlaps"])
    keys = [table[key] for key in ("region", "item", "index")]
    table["base_years"] = sides.groupby(keys).transform("count").astype(int)
    table["base_years_above"] = (sides > 0).groupby(keys).transform("sum").astype(int)
    agree = sides.groupby(keys).transform("nunique") == 1
    table["same_side"] = agree.astype("boolean").mask(table["base_years"] < 2)
    return table.sort_values(
        [*VIEW, "excess_pct", "item"], ascending=[True, True, True, False, True], ignore_index=True
    )
