"""Scores a price list against the simulated supermarket's true demand."""

import numpy as np
import pandas as pd

from supermarket import YEAR, Supermarket

MAX_CHANGE = 0.10


def as_array(market: Supermarket, rows: pd.DataFrame, column: str) -> np.ndarray:
    wide = rows.astype({"store": str, "product": str}).groupby(["store", "product"])[column].sum(min_count=1).unstack()
    return wide.reindex(index=market.stores, columns=market.products).to_numpy(float)


def profit(market: Supermarket, prices: np.ndarray) -> float:
    return float((market.units(prices) * (prices - market.cost)).sum())


def best_prices(market: Supermarket, ceiling: np.ndarray, basket: np.ndarray) -> np.ndarray:
    """Return the most profitable prices that end in 9, keep the limits, and leave each store's basket no dearer."""
    today = market.regular
    highest = np.floor(10 * (np.minimum(ceiling, today * (1 + MAX_CHANGE)) + 0.01 + 1e-9)) / 10 - 0.01
    lowest = np.minimum(np.ceil(10 * (today * (1 - MAX_CHANGE) + 0.01 - 1e-9)) / 10 - 0.01, highest)
    points = np.maximum(highest - 0.1 * np.arange(round(10 * (highest - lowest).max()) + 1)[:, None, None], lowest)
    starts = np.flatnonzero(np.diff(market.category, prepend=-1))
    cross = -market.traits.diversion * market.elasticity * market.share / (1 - market.share).clip(0.2)
    prices = np.minimum(today, highest)
    for _ in range(3):
        units, change = market.units(prices), np.log(points / prices)
        earned = units * (prices - market.cost)
        rivals = np.add.reduceat(earned, starts, axis=1)[:, market.category] - earned
        worth = units * np.exp(market.elasticity * change) * (points - market.cost) + rivals * np.expm1(cross * change)
        low, high = np.zeros((len(today), 1)), np.full((len(today), 1), 10.0)
        for step in range(31):  # the price of a dollar on the basket, by bisection
            weight = high if step == 30 else (low + high) / 2
            prices = np.take_along_axis(points, (worth - weight * basket * points / YEAR).argmax(axis=0)[None], 0)[0]
            dearer = (basket * (prices - today)).sum(axis=1, keepdims=True) > 0
            low, high = np.where(dearer, weight, low), np.where(dearer, high, weight)
    return prices


def score(market: Supermarket, sales: pd.DataFrame, tables: dict[str, pd.DataFrame]) -> dict[str, float]:
    """Rows that the list lacks keep today's price. Gain is counted from today's prices, cut to the ceiling."""
    rows, own, totals = (tables[name] for name in ("price_list", "shelf_elasticities", "shelf_totals"))
    today, sold = market.regular, market.on_sale
    current, ceiling, listed = (as_array(market, rows, column) for column in ("current_price", "ceiling", "price"))
    known = sold & ~np.isnan(listed)
    listed, ceiling = np.where(known, listed, today), np.where(known, ceiling, today)
    recent = sales[sales["period"] > sales["period"].max() - pd.Timedelta(weeks=YEAR)]
    basket = np.nan_to_num(as_array(market, recent, "units")) * sold
    cut = np.where(today > ceiling, np.floor(10 * (ceiling + 0.01 + 1e-9)) / 10 - 0.01, today)
    best = best_prices(market, ceiling, basket)

    base = np.median(market.regular_history[:YEAR], axis=0) / np.mean([market.index(week) for week in range(YEAR)])
    true_ceiling = base * market.index(market.week)

    own = own.query("product == price_of").set_index("product").reindex(market.products)
    spent = (basket * today).sum(axis=0) / (basket * today).sum()
    error = (own["elasticity"].fillna(0) - market.elasticity).to_numpy()
    promised, now = totals.set_index("measure").loc["profit"], profit(market, today)
    return {
        "today's price found, %": 100 * (np.abs(current - today) < 0.005)[known].mean(),
        "ceiling within 1%, %": 100 * (np.abs(ceiling / true_ceiling - 1) < 0.01)[known & (market.launch == 0)].mean(),
        "products on sale that are listed, %": 100 * known[:, sold].mean(),
        "elasticity's bias": spent @ error,
        "elasticity's mean error": spent @ np.abs(error),
        "95% intervals that hold it, %": 100
        * ((own["low"] <= market.elasticity) & (market.elasticity <= own["high"]))[sold].mean(),
        "shoppers' basket, % change": 100 * ((basket * listed).sum() / (basket * today).sum() - 1),
        "share of the best gain, %": 100
        * (profit(market, listed) - profit(market, cut))
        / (profit(market, best) - profit(market, cut)),
        "profit, true % change": 100 * (profit(market, listed) / now - 1),
        "profit, promised % change": 100 * promised["change"] / promised["now"],
        "profit, promised at least": 100 * promised["change_low"] / promised["now"],
        "profit, promised at most": 100 * promised["change_high"] / promised["now"],
        "profit, best % change": 100 * (profit(market, best) / now - 1),
        "profit, % change from the ceiling alone": 100 * (profit(market, cut) / now - 1),
    }
