"""Prices a batch of zones, each on its own."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairshelf._shop.pricing.curves import curves_of
from fairshelf._shop.pricing.mixed_integer import Solver
from fairshelf._shop.pricing.optimiser import optimise
from fairshelf._shop.pricing.plan import Brief
from fairshelf._shop.pricing.reasons import explain, with_control
from fairshelf._shop.pricing.rules import Rulebook, rulebook
from fairshelf._shop.pricing.trial import CONTROL, as_drawn


def price_batch(
    rows: pd.DataFrame, elasticities: pd.DataFrame, brief: Brief, glpsol: str | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rows with their prices, reasons and units, and an account of how each problem was solved.

    `price` goes on the shelf, and is `list` but in a trial's control. `unfair` is the price with no ceiling, and `cut`
    is today's, cut to the ceiling.
    """
    problems = (each.reset_index(drop=True) for _, each in rows.groupby("problem"))
    priced, solved = zip(*(_solved(each, elasticities, brief, glpsol) for each in problems), strict=True)
    return pd.concat(priced, ignore_index=True), pd.DataFrame(solved).astype({"zone": "str"})


def _solved(
    rows: pd.DataFrame, elasticities: pd.DataFrame, brief: Brief, glpsol: str | None
) -> tuple[pd.DataFrame, dict[str, object]]:
    curves, book = curves_of(rows, elasticities, brief.objective), rulebook(rows, brief.rules)
    cut, control = _cut(book), (rows["arm"] == CONTROL).to_numpy() if "arm" in rows else np.zeros(len(rows), bool)
    book = replace(book, links=[*book.links, *as_drawn(book.links, control, cut)])
    (zone, zones), solver = pd.factorize(rows["zone"]), Solver(glpsol, brief.time_limit)
    fair, free = (optimise(curves, each, zone, brief.tag_cost, solver) for each in (book, book.without_ceiling()))
    # Taking the ceiling away forbids no list, not even one that only the ceiling's cuts could reach.
    better = np.bincount(zone, curves.values(free.prices) - curves.values(fair.prices))[zone] > 0
    unfair = np.where(control, book.current, np.where(better, free.prices, fair.prices))
    lists = {"price": np.where(control, cut, fair.prices), "list": fair.prices, "unfair": unfair, "cut": cut}
    units = {f"units_at_{name}": curves.units(prices) for name, prices in lists.items()}
    reasons = explain(curves, book, fair.prices, rows["held"], brief.objective)
    if control.any():
        reasons = with_control(reasons, book, lists["price"], control)
    return rows.assign(**lists, **units, elasticity=curves.elasticity.diagonal()).join(reasons), {
        "zone": (zones[0] or None) if len(zones) == 1 else None,
        "prices": len(rows),
        "objective": brief.objective,
        "value": curves.values(fair.prices).sum(),
        "gain": (curves.values(fair.prices) - curves.values(lists["cut"])).sum(),
        "gap": float(fair.gap),
        "glpk": "timed out" if solver.timed_out else "used" if solver.used else "not needed",
    }


def _cut(book: Rulebook) -> np.ndarray:
    ceiling = book.limits["ceiling"][1]
    highest = np.minimum(book.endings.next_to(ceiling + 1e-6, -1), ceiling)
    return np.where(book.outside("ceiling", book.current) > 0, highest, book.current)
