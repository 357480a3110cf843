"""Sets each food's shelf price against the farm's. See docs/audit.md, "The farm's price"."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fairshelf import _months
from fairshelf._agency.indexes import for_every_region
from fairshelf._audit.farm_pairs import pairs_of
from fairshelf._audit.like_for_like import FEWEST_MONTHS, compared, with_excess
from fairshelf._audit.observed import Observed, about

PRODUCERS = {
    **dict.fromkeys(["region", "product", "producer"], "str"),
    "base_year": int,
    **dict.fromkeys(["change_pct", "producer_change_pct", "excess_pct", "price_base", "price_now"], float),
    **dict.fromkeys(["farm_price_base", "farm_price_now", "farm_share_base_pct", "farm_share_pct"], float),
    **dict.fromkeys(["real_spread_base", "real_spread_now", "real_spread_change_pct"], float),
    **dict.fromkeys(["deflator", "first_period", "period"], "str"),
    "months": int,
    "overlaps": bool,
    **dict.fromkeys(["currency", "source", "producer_source"], "str"),
}
MONTHLY = {**dict.fromkeys(["region", "product", "producer", "period"], "str"), "price": float}
"""The farm's price for as much as the shelf sells, where the units convert, and otherwise in its own unit."""


def against_producers(
    seen: Observed, farm: pd.DataFrame | None, named: Sequence[tuple[str, str]], leading: str
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """Return `PRODUCERS`, `MONTHLY` and any warnings. `farm` is a reading's table, and `leading` the leading index."""
    tables = [pd.DataFrame(columns=list(PRODUCERS)).astype(PRODUCERS)]
    monthly = [pd.DataFrame(columns=list(MONTHLY)).astype(MONTHLY)]
    if farm is None:
        return tables[0], monthly[0], []
    farm = for_every_region(farm[farm["price"] > 0], seen.products).rename(columns={"product": "producer"})
    producers = about(farm, ["region", "producer"], "code")
    names = {"source": "producer_source", "currency": "farm_currency"}
    pairs = pairs_of(seen.products, producers, named).merge(seen.products[["region", "product", "currency", "source"]])
    pairs = pairs.merge(producers[["region", "producer", *names]].rename(columns=names))
    pairs["quantity"] = pairs["quantity"].where(pairs["currency"] == pairs["farm_currency"])

    shelf_prices = _by_series(seen.prices.merge(pairs[["region", "product"]].drop_duplicates()), "product", "price")
    farm_prices = _by_series(farm, "producer", "price")
    levels = _by_series(seen.indexes, "index", "cpi")
    titles = seen.yardsticks.set_index(["region", "index"])["yardstick"]
    for pair in _with_ends(pairs, shelf_prices, farm_prices).to_dict("records"):
        shelf = shelf_prices[pair["region"], pair["product"]]
        at_the_farm = farm_prices[pair["region"], pair["producer"]] * np.nan_to_num(pair["quantity"], nan=1)
        shared = shelf.index.intersection(at_the_farm.index)
        rows = with_excess(compared(shelf.to_frame(), at_the_farm, pair["end"])[0])
        rows = rows.assign(**pair, producer_change_pct=rows["index_change_pct"])
        if pair["quantity"] > 0:
            deflator = next((key for name in ("All-items", leading) if (key := (pair["region"], name)) in levels), None)
            rows = _with_spreads(rows, shared, levels.get(deflator, pd.Series(dtype=float)))
            rows["deflator"] = pd.Series(titles.get(deflator), rows.index).where(rows["real_spread_base"].notna())
        tables.append(rows.reindex(columns=list(PRODUCERS)).astype(PRODUCERS))
        its_months = at_the_farm.reindex(shelf.index).reset_index(name="price").assign(**pair)
        monthly.append(its_months[list(MONTHLY)])

    table = pd.concat(tables).sort_values(["region", "product", "producer", "base_year"], ignore_index=True)
    return table, pd.concat(monthly).astype(MONTHLY), _warnings(table, seen, farm)


def _with_ends(pairs: pd.DataFrame, shelf_prices: dict, farm_prices: dict) -> pd.DataFrame:
    """Add the last month that has both prices. Of a food's plain pairs, keep the one that runs latest."""
    shared = (
        shelf_prices[pair.region, pair.product].index.intersection(farm_prices[pair.region, pair.producer].index)
        for pair in pairs.itertuples()
    )
    pairs = pairs.assign(end=[max(months, default=None) for months in shared]).dropna(subset="end")
    plain = pairs[pairs["rank"] >= 0].sort_values(["end", "rank"], ascending=[False, True])
    return pd.concat([pairs[pairs["rank"] < 0], plain.drop_duplicates(["region", "product"])])


def _by_series(rows: pd.DataFrame, key: str, value: str) -> dict:
    return {names: its.set_index("period")[value].sort_index() for names, its in rows.groupby(["region", key])}


def _with_spreads(rows: pd.DataFrame, shared: pd.Index, index: pd.Series) -> pd.DataFrame:
    """Both spreads are in the money of the latest twelve months. `shared` are the months that have both prices."""
    inflation = [_inflation(row.base_year, row.first_period, row.period, shared, index) for row in rows.itertuples()]
    base = (rows["price_base"] - rows["index_base"]) * np.array(inflation, float)
    now = (rows["price_now"] - rows["index_now"]).where(base.notna())
    return rows.assign(
        farm_price_base=rows["index_base"],
        farm_price_now=rows["index_now"],
        farm_share_base_pct=100 * rows["index_base"] / rows["price_base"],
        farm_share_pct=100 * rows["index_now"] / rows["price_now"],
        real_spread_base=base,
        real_spread_now=now,
        real_spread_change_pct=100 * (now / base.where(base > 0) - 1),
    )


def _inflation(year: int, first: str, last: str, shared: pd.Index, index: pd.Series) -> float:
    """Return the index's growth, on those of the compared months that it has."""
    pairs = [(f"{year}{month[4:]}", month) for month in _months.span(first, last)]
    used = [pair for pair in pairs if all(month in shared and month in index.index for month in pair)]
    if len(used) < FEWEST_MONTHS:
        return np.nan
    return sum(index[now] for _, now in used) / sum(index[then] for then, _ in used)


def _warnings(table: pd.DataFrame, seen: Observed, farm: pd.DataFrame) -> list[str]:
    if len(table):
        return []
    if not farm["region"].isin(seen.products["region"]).any():
        return ["data.producer_prices has none of the audit's regions. Statistics Canada's are by province alone"]
    return ["no food could be set against a farm price. Name the pairs in `audit.producers`, and check their years"]
