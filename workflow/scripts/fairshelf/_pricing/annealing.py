"""Solves programmes by simulated annealing."""

import hashlib
import math

import numpy as np

from fairshelf._pricing.annealer import anneal_rows, uniform
from fairshelf._pricing.programme import Programme
from fairshelf._settings.study import Annealing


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
    anneal_rows(
        points,
        inner.size,
        inner.elasticity,
        inner.low,
        inner.high,
        fall,
        rise,
        seeds,
        schedule,
        settings.iterations,
        float(least_gain),
    )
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
    share = np.divide(
        aim - sales, distance, out=np.zeros_like(sales), where=((sales < least) | (sales > most)) & (distance != 0)
    )
    return np.ascontiguousarray(np.clip(point + share[:, None] * (corner - point), programme.low, programme.high))


def compile_loop() -> None:
    """Anneal one programme, which fills Numba's cache for every job after."""
    one, box = np.ones(1), np.ones((1, 1))
    anneal(Programme(np.ones(1, int), 0 * one, box, 0 * box, box, 0 * one, one), Annealing(), np.zeros(1, np.uint64))
