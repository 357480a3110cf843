"""Sets the latest twelve months against each whole calendar year, for every price and every index."""

import numpy as np
import pandas as pd

from fairshelf import _months
from fairshelf._errors import some

YEAR = 12
VIEW = ["region", "index", "base_year"]
NOTES = {"region": "str", "index": "str", "basket": "str", "product": "str", "base_year": "Int64", "reason": "str"}
_COLUMNS = {"region": "str", "item": "str", "index": "str", "base_year": int}
_COLUMNS |= dict.fromkeys(["price_base", "price_now", "index_change_pct"], float)
_COLUMNS |= {"first_period": "str", "period": "str"}


def last_shared(prices: pd.DataFrame, index: pd.Series) -> str | None:
    """Return the latest month with an index and at least half the prices. `prices` are by month and product.

    So a few foods that end early hold no other back, and a few that go further do not leave the rest behind.
    """
    shared = prices.index[(prices.count(axis=1) >= prices.shape[1] / 2) & prices.index.isin(index.index)]
    return max(shared, default=None)


def compared(prices: pd.DataFrame, index: pd.Series, end: str) -> tuple[list[dict], list[dict]]:
    """Return a row for each column of `prices` and each base year, and a note for each that a missing month forbids."""
    now = _months.span(_months.shift(end, 1 - YEAR), end)
    years = range(int(prices.index.min()[:4]), int(_months.shift(end, 1)[:4]))
    spans = {None: now} | {year: _months.span(f"{year}-01", f"{year}-12") for year in years}
    rows, notes, means, levels = [], [], {}, {}
    for year, months in spans.items():
        level, block = index.reindex(months), prices.reindex(months)
        if level.hasnans:
            notes.append({"base_year": year, "reason": f"the index is missing for {_missing(level)}"})
            continue
        means[year], levels[year] = block.mean(skipna=False), level.mean()
        for item in block.columns[means[year].isna()]:
            notes.append(
                {"item": item, "base_year": year, "reason": f"the price is missing for {_missing(block[item])}"}
            )
    for year in (year for year in years if year in means and None in means):
        both = pd.DataFrame({"price_base": means[year], "price_now": means[None]}).dropna()
        shared = {"index_change_pct": 100 * (levels[None] / levels[year] - 1), "first_period": now[0], "period": end}
        rows += both.assign(item=both.index, base_year=year, **shared).to_dict("records")
    if not years:
        notes.append({"reason": f"the prices have no whole calendar year up to {end}"})
    return rows, notes


def _missing(values: pd.Series) -> str:
    months = values.index[values.isna()]
    return f"{months[0]} to {months[-1]}" if len(months) == YEAR else some(months, 3)


def table_of(rows: list[dict], foods: set[str], item: str) -> pd.DataFrame:
    """Work out each row's excess, its rank among the `foods`, and whether every base year agrees on its side."""
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    growth, index_growth = table["price_now"] / table["price_base"], 1 + table["index_change_pct"] / 100
    table.insert(6, "change_pct", 100 * (growth - 1))
    # A price that follows the index exactly must not land on either side by rounding.
    table.insert(8, "excess_pct", (100 * (growth / index_growth - 1)).round(9) + 0.0)
    is_food = table["item"].isin(foods)
    ranks = table[is_food].groupby(VIEW)["excess_pct"].rank(ascending=False, method="min")
    table.insert(9, "rank", ranks.astype("Int64"))
    table.insert(10, "is_food", is_food)
    table["price_at_index"] = table["price_base"] * index_growth

    # A base year that shares months with the latest twelve is in part set against itself, so it has no say.
    table["overlaps"] = table["base_year"] >= table["first_period"].str[:4].astype(int)
    sides = np.sign(table["excess_pct"]).mask(table["overlaps"])
    keys = [table[key] for key in ("region", "item", "index")]
    table["base_years"] = sides.groupby(keys).transform("count").astype(int)
    table["base_years_above"] = (sides > 0).groupby(keys).transform("sum").astype(int)
    agree = sides.groupby(keys).transform("nunique") == 1
    table["same_side"] = agree.astype("boolean").mask(table["base_years"] < 2)
    table = table.sort_values([*VIEW, "excess_pct", "item"], ascending=[True, True, True, False, True])
    return table.rename(columns={"item": item}).reset_index(drop=True)
