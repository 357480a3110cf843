"""Anneals each model's months several times over, and reports the first run with the range of all."""

import numpy as np
import pandas as pd

from fairshelf._pricing.annealing import anneal, seed_of
from fairshelf._pricing.market import Market, Path, path_rows, walk
from fairshelf._pricing.programme import Programme
from fairshelf._settings.study import Annealing
from fairshelf._study.panel import Panel


def annealed_rows(
    panel: Panel, market: Market, basis: str, settings: Annealing, lp: pd.DataFrame | None
) -> pd.DataFrame:
    """`lp` has the LP's rows, if each run is to start from its prices."""
    keys = panel.keys[["region", "basket", "product"]].fillna("").to_numpy().tolist()
    seeds = np.array(
        [seed_of(settings.seed, basis, *key, run) for key in keys for run in range(settings.repeats)], np.uint64
    )
    start = None
    if lp is not None:
        start = np.zeros_like(market.actual)
        start[lp["item"], pd.factorize(lp["period"], sort=True)[0], lp["slot"]] = np.log(lp["price"])
        start = np.repeat(start, settings.repeats, axis=0)

    def solve(programme: Programme, month: int) -> np.ndarray:
        return anneal(programme, settings, seeds + np.uint64(month), None if start is None else start[:, month])

    runs = walk(market.repeat(settings.repeats), solve)
    prices, sales, status = (
        v.reshape(len(keys), settings.repeats, *v.shape[1:]) for v in (runs.prices, runs.sales, runs.status)
    )
    price_low, price_high = np.quantile(prices, [0.05, 0.95], axis=1)
    sales_low, sales_high = np.quantile(sales, [0.05, 0.95], axis=1)[..., None]
    ranges = {"price_low": price_low, "price_high": price_high, "sales_low": sales_low, "sales_high": sales_high}
    return path_rows(panel, market, Path(prices[:, 0], sales[:, 0], status[:, 0]), basis, "sa", **ranges)
