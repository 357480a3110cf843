"""Chooses each price point: a mixed-integer model first, then annealing from its answer on the exact demand."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from scipy import sparse

from fairshelf._numerics import glpk
from fairshelf._shop.pricing.annealer import anneal_points
from fairshelf._shop.pricing.curves import Curves
from fairshelf._shop.pricing.decisions import Decisions, decisions_of
from fairshelf._shop.pricing.rules import SLACK, Rulebook

MOVES_PER_PRICE = 3000
LEAST_MOVES = 30_000
SECONDS = 60
"""GLPK's limit for one zone. Past it, annealing starts from the best that it has."""


def optimise(curves: Curves, book: Rulebook, zones: np.ndarray, glpsol: str | None = None) -> np.ndarray:
    """Return every row's price. Zones do not affect each other, so each is solved alone."""
    prices = np.empty(len(zones))
    links: dict[int, list] = {zone: [] for zone in zones.tolist()}
    for link in book.links:
        links[zones[link.rows[0]]].append(link)
    for zone, rows in pd.Series(zones).groupby(zones).indices.items():
        options = decisions_of(book, rows, links[zone])
        prices[rows] = options.prices(_best(curves.take(rows), options, glpsol))[options.decision]
    return prices


def _best(curves: Curves, options: Decisions, glpsol: str | None) -> np.ndarray:
    def value(chosen: np.ndarray) -> float:
        return curves.values(options.prices(chosen)[options.decision]).sum() if options.allows(chosen) else -np.inf

    # These are the current prices if they obey the rules, so the answer is never rated below them.
    now = np.empty(len(options.points))
    now[options.decision] = curves.current
    nearest = np.array([np.abs(points - price).argmin() for points, price in zip(options.points, now, strict=True)])
    if all(len(points) == 1 for points in options.points):
        return nearest
    gains = _separate_gains(curves, options, nearest)
    start = max([nearest, _mixed_integer(gains, options, glpsol), options.lowest], key=value)
    heat = max(np.abs(np.diff(gain)).max(initial=0) for gain in gains)
    return max([start, _annealed(curves, options, start, heat)], key=value) if heat else start


def _separate_gains(curves: Curves, options: Decisions, around: np.ndarray) -> list[np.ndarray]:
    """Return each point's exact gain, cross effects included, if its price alone moves. The linear model adds them."""
    prices, sizes = options.prices(around)[options.decision], np.array([len(points) for points in options.points])
    moves = (options.prices(np.minimum(place, sizes - 1))[options.decision] for place in range(sizes.max()))
    gains = np.array([np.bincount(options.decision, curves.gains(prices, moved)) for moved in moves])
    return [gains[:size, decision] for decision, size in enumerate(sizes)]


def _mixed_integer(gains: list[np.ndarray], options: Decisions, glpsol: str | None) -> np.ndarray:
    scale = max(np.abs(gain).max() for gain in gains) or 1
    places = [range(len(gain)) for gain in gains]
    model = pyo.ConcreteModel()
    model.take = pyo.Var(
        [(decision, place) for decision, each in enumerate(places) for place in each], domain=pyo.Binary
    )

    def total(decision: int, values: np.ndarray) -> pyo.Expression:
        return pyo.quicksum(value * model.take[decision, place] for place, value in enumerate(values.tolist()))

    model.rules = pyo.ConstraintList()
    for decision, gain in enumerate(gains):
        model.rules.add(total(decision, np.ones(len(gain))) == 1)
    for link in options.links:
        terms = (
            total(decision, weight * options.points[decision])
            for decision, weight in zip(link.rows, link.weights, strict=True)
        )
        model.rules.add(pyo.quicksum(terms) <= float(link.limit) + SLACK)
    model.gain = pyo.Objective(
        expr=pyo.quicksum(total(n, gain / scale) for n, gain in enumerate(gains)), sense=pyo.maximize
    )
    if glpk.solve(model, glpsol, tmlim=SECONDS, mipgap=1e-3) not in ("optimal", "feasible"):
        return options.lowest
    return np.array(
        [np.argmax([model.take[decision, place].value or 0 for place in each]) for decision, each in enumerate(places)]
    )


def _annealed(curves: Curves, options: Decisions, start: np.ndarray, heat: float) -> np.ndarray:
    count, prices = len(options.points), options.prices(start)
    members = sparse.csc_array((np.ones(len(options.rows)), (np.arange(len(options.rows)), options.decision)))
    weights = np.zeros((len(options.links), count))
    for place, link in enumerate(options.links):
        weights[place, link.rows] = link.weights
    room = np.array([link.limit + SLACK / 2 for link in options.links]) - weights @ prices
    free = np.flatnonzero([len(points) > 1 for points in options.points])
    offsets = np.cumsum([0, *map(len, options.points)])

    def packed(matrix: sparse.sparray | np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        columns = sparse.csc_array(matrix)
        return columns.indptr.astype(np.int64), columns.indices.astype(np.int64), columns.data

    row_prices = prices[options.decision]
    state = (curves.units(row_prices), curves.per_price * row_prices + curves.per_unit, room)
    tables = (packed(curves.elasticity @ members), packed(members * curves.per_price), packed(weights))
    temperatures = np.geomspace(heat, 1e-6 * heat, max(LEAST_MOVES, MOVES_PER_PRICE * len(free)))
    return (
        anneal_points(start + offsets[:-1], free, offsets, np.concatenate(options.points), state, tables, temperatures)
        - offsets[:-1]
    )
