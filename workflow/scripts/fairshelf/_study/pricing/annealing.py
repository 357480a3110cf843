"""Solves programmes by simulated annealing."""

import hashlib
import math
from itertools import product

import numpy as np
import pandas as pd

from fairshelf._settings.study import Annealing
from fairshelf._study.panel import Panel
from fairshelf._study.pricing.annealer import anneal_rows, uniform
from fairshelf._study.pricing.market import Market, Trajectory, priced_rows, walk
from fairshelf._study.pricing.programme import Programme


def annealed_rows(
    panel: Panel, market: Market, basis: str, settings: Annealing, lp: pd.DataFrame | None
) -> pd.DataFrame:
    """Anneal several times over, and report the first run with the range of all.

    `lp` has the LP's rows, if each run is to start from its prices.
    """
    keys = panel.keys[["region", "basket", "product"]].fillna("").to_numpy().tolist()
    each_run = product(keys, range(settings.repeats))
    seeds = np.array([seed_of(settings.seed, basis, *key, run) for key, run in each_run], np.uint64)
    start = None
    if lp is not None:
        start = np.zeros_like(market.actual)
        start[lp["item"], pd.factorize(lp["period"], sort=True)[0], lp["slot"]] = np.log(lp["price"])
        start = np.repeat(start, settings.repeats, axis=0)

    def solve(programme: Programme, month: int) -> np.ndarray:
        return anneal(programme, settings, seeds + np.uint64(month), None if start is None else start[:, month])

    runs = walk(market.repeat(settings.repeats), solve)
    prices, sales, status = (values.reshape(len(keys), -1, *values.shape[1:]) for values in runs)
    price_low, price_high = np.quantile(prices, [0.05, 0.95], axis=1)
    sales_low, sales_high = np.quantile(sales, [0.05, 0.95], axis=1)[..., None]
    ranges = {"price_low": price_low, "price_high": price_high, "sales_low": sales_low, "sales_high": sales_high}
    return priced_rows(panel, market, Trajectory(prices[:, 0], sales[:, 0], status[:, 0]), basis, "sa", **ranges)


def seed_of(*keys: object) -> int:
    """Seed a run from its own keys, so that its neighbours in a batch make no difference."""
    return int.from_bytes(hashlib.blake2b(repr(keys).encode(), digest_size=8).digest())


def anneal(programme: Programme, settings: Annealing, seeds: np.ndarray, start: np.ndarray | None = None) -> np.ndarray:
    """Return the log prices at which each row's run ends. A row whose band is out of reach gets the LP's answer."""
    status = programme.status()
    prices = np.where((status == 2)[:, None], programme.corner(-1), programme.corner(1))
    rows = np.flatnonzero(status == 0)
    inner, seeds = programme.take(rows), seeds[rows]
    points = _feasible_start(inner, seeds, None if start is None else start[rows])
    sales = inner.sales(points)
    least_gain = settings.tolerance if settings.stop == "stalled" else -math.inf
    fall, rise, schedule = sales - inner.sales_min, inner.sales_max - sales, temperatures(settings)
    box = inner.size, inner.elasticity, inner.low, inner.high
    anneal_rows(points, *box, fall, rise, seeds, schedule, settings.iterations, float(least_gain))
    prices[rows] = points
    return prices


def temperatures(settings: Annealing) -> np.ndarray:
    count = math.ceil(math.log(settings.tolerance / settings.temperature) / math.log(settings.cooling))
    return settings.temperature * settings.cooling ** np.arange(max(count, 1))


def _feasible_start(programme: Programme, seeds: np.ndarray, start: np.ndarray | None) -> np.ndarray:
    """Take a point of the box. If its sales miss the band, slide it towards a corner until they are inside."""
    draws = uniform(seeds, programme.low.shape[1] + 1)
    point = programme.low + draws[:, 1:] * (programme.high - programme.low) if start is None else start
    sales = programme.sales(point)
    least, most = (np.clip(end, *programme.reach()) for end in (programme.sales_min, programme.sales_max))
    aim = least + draws[:, 0] * (most - least) if start is None else np.clip(sales, least, most)
    corner = np.where((sales < least)[:, None], programme.corner(1), programme.corner(-1))
    distance = programme.sales(corner) - sales
    outside = (sales < least) | (sales > most)
    share = np.divide(aim - sales, distance, out=np.zeros_like(sales), where=outside & (distance != 0))
    return np.ascontiguousarray(np.clip(point + share[:, None] * (corner - point), programme.low, programme.high))


def compile_loop() -> None:
    """Anneal one programme, which fills Numba's cache for every job after."""
    one, box = np.ones(1), np.ones((1, 1))
    anneal(Programme(np.ones(1, int), 0 * one, box, 0 * box, box, 0 * one, one), Annealing(), np.zeros(1, np.uint64))
