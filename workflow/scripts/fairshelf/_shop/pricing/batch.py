"""Prices a batch of zones: asks `rules/` for the constraints and `optimise/` for the prices, and words the reasons."""

from typing import Any

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import PlannedSettings
from fairshelf._shop.constraints import Constraints
from fairshelf._shop.optimise.objective import Objective
from fairshelf._shop.optimise.solve import Solution, SolverSettings, optimise
from fairshelf._shop.prices.tax import before_tax
from fairshelf._shop.pricing.bill_first import with_room_for_the_bill
from fairshelf._shop.pricing.cuts import ceiling_cut, cut_to_ceiling
from fairshelf._shop.pricing.elasticities import elasticity_matrix
from fairshelf._shop.pricing.frames import PRICED, SOLVER
from fairshelf._shop.pricing.reasons import reasons_for, with_control
from fairshelf._shop.pricing.trial import CONTROL, with_caps_as_drawn
from fairshelf._shop.pricing.violations import violations
from fairshelf._shop.rules.ceiling import Ceiling
from fairshelf._shop.rules.ranking import constraints_of
from fairshelf._shop.rules.rule import has_book


def price_batch(
    rows: pd.DataFrame, elasticities: pd.DataFrame, settings: PlannedSettings, glpsol: str | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return `PRICED` and `SOLVER` for some whole problems, which are `PLANNED`."""
    priced = []
    accounts = []
    for _, problem in rows.groupby("problem"):
        its_rows, account = _price_problem(problem.reset_index(drop=True), elasticities, settings, glpsol)
        priced.append(its_rows)
        accounts.append(account)
    return pd.concat(priced, ignore_index=True), SOLVER.select(pd.DataFrame(accounts).astype({"zone": "str"}))


def objective_of(rows: pd.DataFrame, elasticities: pd.DataFrame, measure: str) -> Objective:
    """`measure` is profit, revenue or units. See docs/optimiser.md, "Demand and the objective"."""
    if measure == "profit":
        # A product with no cost is held, and is taken to earn nothing at today's price.
        constant = -rows["cost"].fillna(before_tax(rows["current_price"], rows)).to_numpy()
    else:
        constant = np.full(len(rows), 1.0 if measure == "units" else 0.0)
    worth_of_price = pd.Series(0.0 if measure == "units" else 1.0, rows.index)
    return Objective(
        current=rows["current_price"].to_numpy(),
        baseline_units=rows["units"].to_numpy(),
        elasticities=elasticity_matrix(rows, elasticities),
        price_coefficient=before_tax(worth_of_price, rows).to_numpy(),
        constant=constant,
    )


def _price_problem(
    rows: pd.DataFrame, elasticities: pd.DataFrame, settings: PlannedSettings, glpsol: str | None
) -> tuple[pd.DataFrame, dict[str, Any]]:
    objective = objective_of(rows, elasticities, settings.objective)
    constraints = constraints_of(rows, settings.rules)
    cut_prices = cut_to_ceiling(constraints)
    is_control = (rows["arm"] == CONTROL).to_numpy() if settings.trial else np.zeros(len(rows), bool)
    control_prices = cut_prices
    if has_book(rows):
        cut_prices = np.where(rows["decided_price"].isna(), cut_prices, constraints.current)
        control_prices = rows["plain_price"].to_numpy()
        rows = rows.assign(units_at_plain=objective.units(control_prices))
    constraints = with_caps_as_drawn(constraints, is_control, control_prices)

    zone, zones = pd.factorize(rows["zone"])
    solver = SolverSettings(settings.menu_cost, settings.time_limit, glpsol)
    solution = optimise(objective, constraints, zone, solver)
    in_force = constraints
    if has_book(rows) and (looser := with_room_for_the_bill(constraints, rows, zone, solution.prices)):
        in_force = looser
        solution = optimise(objective, in_force, zone, solver)
    without_ceiling = optimise(objective, in_force.without_bounds_of(Ceiling.name), zone, solver)
    list_values = objective.values(solution.prices)
    # Taking the ceiling away forbids no list, not even one that only the ceiling's cuts could reach.
    zone_gains = np.bincount(zone, objective.values(without_ceiling.prices) - list_values)
    best_without_ceiling = np.where(zone_gains[zone] > 0, without_ceiling.prices, solution.prices)

    prices = np.where(is_control, control_prices, solution.prices)
    control_without_ceiling = control_prices if has_book(rows) else constraints.current
    prices_without_ceiling = np.where(is_control, control_without_ceiling, best_without_ceiling)
    reasons = reasons_for(solution.prices, objective, constraints, rows, settings.objective)
    if is_control.any():
        reasons = with_control(reasons, prices, constraints, is_control, rows)
    priced = rows.join(reasons).assign(
        price=prices,
        list_price=solution.prices,
        cut_price=cut_prices,
        price_without_ceiling=prices_without_ceiling,
        units_at_price=objective.units(prices),
        units_at_list=objective.units(solution.prices),
        units_at_cut=objective.units(cut_prices),
        units_without_ceiling=objective.units(prices_without_ceiling),
        own_elasticity=objective.elasticities.diagonal(),
        ceiling_cut=ceiling_cut(constraints, prices, cut_prices),
        must_move=_must_move(constraints, prices),
    )
    account = {
        "zone": (zones[0] or None) if len(zones) == 1 else None,
        "prices": len(rows),
        "objective": settings.objective,
        "value": list_values.sum(),
        "gain": (list_values - objective.values(cut_prices)).sum(),
        "gap": float(solution.gap),
        "glpk": _glpk_status(solution, without_ceiling),
    }
    return PRICED.select(priced), account


def _must_move(constraints: Constraints, prices: np.ndarray) -> pd.Series:
    """Mark the rows whose price today breaks a rule that the new one keeps. A cap is no one row's to break."""
    mended = violations(constraints, constraints.current) & ~violations(constraints, prices)
    return mended.drop(columns=[cap.rule for cap in constraints.caps]).any(axis=1)


def _glpk_status(*solutions: Solution) -> str:
    if any(solution.glpk_timed_out for solution in solutions):
        return "timed out"
    return "used" if any(solution.glpk_used for solution in solutions) else "not needed"
