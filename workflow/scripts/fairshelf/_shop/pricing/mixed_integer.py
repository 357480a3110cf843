"""Takes some decisions exactly, with Pyomo and GLPK, while the rest stay as they are."""

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from fairshelf._numerics import glpk
from fairshelf._shop.pricing.decisions import Decisions
from fairshelf._shop.pricing.rules import SLACK

SECONDS = 20
"""Past this, the best answer so far is taken."""


def improved(
    options: Decisions, gains: np.ndarray, start: np.ndarray, free: np.ndarray, most_tags: float, glpsol: str | None
) -> np.ndarray | None:
    """Return the best points for the `free` decisions, or None if GLPK finds none that keep the links."""
    decision = np.repeat(free, options.sizes[free])
    point = np.concatenate([np.arange(size) for size in options.sizes[free]])
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(len(point)), domain=pyo.Binary)
    take = list(model.take.values())

    def total(weights: np.ndarray) -> LinearExpression:
        return LinearExpression([MonomialTermExpression((float(weights[n]), take[n])) for n in np.flatnonzero(weights)])

    def change(values: np.ndarray) -> np.ndarray:
        return values[decision, point] - options.at(values, start)[decision]

    model.rules = pyo.ConstraintList()
    for each in free:
        model.rules.add(total(decision == each) == 1)
    prices = options.at(options.points, start)
    for link in options.links:
        loads = np.bincount(link.rows, link.weights, len(prices))[decision] * change(options.points)
        if scale := np.abs(loads).max():
            room = link.limit - link.reserve + SLACK / 2 - link.weights @ prices[link.rows]
            model.rules.add(total(loads / scale) <= float(room / scale))
    worth = change(gains) / (np.abs(change(gains)).max() or 1)
    # Tags beyond the limit cost more than any list gains, so there are only as many as higher rules force.
    model.beyond = pyo.Var(bounds=(0, None))
    if np.isfinite(most_tags):
        spare = most_tags - options.at(options.tags, start).sum()
        model.rules.add(total(change(options.tags)) - model.beyond <= float(spare))
    model.gain = pyo.Objective(expr=total(worth) - 2 * len(free) * model.beyond, sense=pyo.maximize)
    if glpk.solve(model, glpsol, tmlim=SECONDS, mipgap=0.01 if len(free) > 12 else 0) not in ("optimal", "feasible"):
        return None
    taken, chosen = np.array([variable.value or 0 for variable in take]) > 0.5, start.copy()
    chosen[decision[taken]] = point[taken]
    return chosen
