"""The price of fairness: what sales a basket can reach at each cost to the shopper."""

import numpy as np
import pandas as pd

from fairshelf._study.panel import Panel
from fairshelf._study.pricing import lp
from fairshelf._study.pricing.market import Market, priced_rows, walk
from fairshelf._study.pricing.programme import Programme, dot


def spending_shares(panel: Panel, market: Market) -> np.ndarray:
    """Return each product's share of the basket's cost at ceiling prices."""
    spending = panel.weights[:, None] * market.ceiling
    return spending / dot(panel.weights[:, None], market.ceiling)[..., None]


def cheapest_rows(panel: Panel, market: Market, basis: str, glpsol: str | None) -> pd.DataFrame:
    """Return the cheapest prices that still meet the sales target."""
    shares = spending_shares(panel, market)
    chosen = walk(market, lambda programme, month: lp.cheapest(programme, shares[:, month], glpsol))
    return priced_rows(panel, market, chosen, basis, "cheapest")


def frontier_rows(panel: Panel, market: Market, basis: str, points: int, glpsol: str | None) -> pd.DataFrame:
    """Trace the frontier, with the budget going in even steps from all floors (0) to where it ceases to bind (1)."""
    steps, shares = np.linspace(0, 1, points), spending_shares(panel, market)
    free = walk(market, lambda programme, _: lp.most_sales(programme, glpsol))
    least, most = (dot(shares, np.log(prices))[:, None] for prices in (market.floor, free.prices))
    limits = (least + steps[:, None] * (most - least)).reshape(-1, shares.shape[1])
    shares = np.repeat(shares, points, axis=0)

    def solve(programme: Programme, month: int) -> np.ndarray:
        return lp.most_sales(programme, glpsol, lp.Budget(shares[:, month], limits[:, month]))

    chosen = walk(market.repeat(points), solve)
    cost = dot(np.repeat(panel.weights, points, axis=0)[:, None], chosen.prices)
    columns = {"basket_cost": cost.mean(axis=1), "sales": chosen.sales.mean(axis=1)}
    columns = {name: values.reshape(-1, points) for name, values in columns.items()}
    return panel.rows({"basis": basis, "kind": "frontier", **columns}, along={"budget": steps.tolist()})
