"""Prices one problem: asks `rules/` for the constraints and `optimise/` for the prices, and words the reasons."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import PlannedSettings
from fairshelf._shop.constraints import Constraints
from fairshelf._shop.lookup import looked_up
from fairshelf._shop.optimise.objective import Objective
from fairshelf._shop.optimise.solve import Solution, SolverSettings, optimise
from fairshelf._shop.optimise.whole import WholeObjective
from fairshelf._shop.prices.tax import before_tax
from fairshelf._shop.prices.weights import bills, is_over_its_cap
from fairshelf._shop.pricing.bill_first import with_room_for_the_bill
from fairshelf._shop.pricing.caps import whole_constraints, with_caps_as_drawn
from fairshelf._shop.pricing.causes import change_causes
from fairshelf._shop.pricing.cuts import ceiling_cut, cut_to_ceiling
from fairshelf._shop.pricing.elasticities import elasticity_matrix
from fairshelf._shop.pricing.frames import PRICED
from fairshelf._shop.pricing.reasons import reasons_for, with_control
from fairshelf._shop.pricing.trial import CONTROL
from fairshelf._shop.pricing.violations import violations
from fairshelf._shop.rules.ceiling import Ceiling
from fairshelf._shop.rules.rule import has_book
from fairshelf._shop.spool import Sections, joined

_FOR_THE_WHOLE = ["current_price", "target", "decided_price", "plain_price"]
"""The only columns that are held for all of a problem's rows."""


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


class Problem:
    """Rows that are optimised together, and their prices. Arrays are by row, through the sections."""

    def __init__(
        self,
        sections: Sections[pd.DataFrame],
        elasticities: pd.DataFrame,
        settings: PlannedSettings,
        glpsol: str | None,
    ) -> None:
        self.sections = sections
        self._settings = settings
        rows, self._zones, self._over_their_caps = _survey(sections, settings)
        constraints = whole_constraints(sections, rows, settings.rules)
        objectives = (objective_of(section, elasticities, settings.objective) for section in sections)
        self._objective = WholeObjective(Sections(objectives, sections.folder), constraints.spans)

        self._is_control = rows["is_control"].to_numpy()
        self._cut_prices = np.concatenate([cut_to_ceiling(section) for section in constraints.sections])
        control_prices = self._cut_prices
        if has_book(rows):
            self._cut_prices = np.where(rows["decided_price"].isna(), self._cut_prices, constraints.current)
            control_prices = rows["plain_price"].to_numpy()
        self._constraints = with_caps_as_drawn(constraints, self._is_control, control_prices)

        zone = rows["zone"].to_numpy()
        solver = SolverSettings(settings.menu_cost, settings.time_limit, glpsol)
        solution = optimise(self._objective, self._constraints, zone, solver)
        in_force = self._constraints
        if has_book(rows) and (looser := with_room_for_the_bill(in_force, rows, zone, solution.prices)):
            in_force = looser
            solution = optimise(self._objective, in_force, zone, solver)
        unbounded = in_force.changed(lambda section, _: section.without_bounds_of(Ceiling.name))
        without_ceiling = optimise(self._objective, unbounded, zone, solver)
        self._solution = solution
        self._glpk = _glpk_status(solution, without_ceiling)
        self._list_values = self._objective.values(solution.prices)
        # Taking the ceiling away forbids no list, not even one that only the ceiling's cuts could reach.
        zone_gains = np.bincount(zone, self._objective.values(without_ceiling.prices) - self._list_values)
        best_without_ceiling = np.where(zone_gains[zone] > 0, without_ceiling.prices, solution.prices)

        self._prices = np.where(self._is_control, control_prices, solution.prices)
        control_without_ceiling = control_prices if has_book(rows) else constraints.current
        self._without_ceiling = np.where(self._is_control, control_without_ceiling, best_without_ceiling)

    def priced(self, number: int) -> pd.DataFrame:
        """Return one section, as `PRICED`."""
        rows = self.sections[number]
        span = self._constraints.spans[number]
        objective = self._objective.sections[number]
        prices = self._prices[span]
        list_prices = self._solution.prices[span]
        cut_prices = self._cut_prices[span]

        constraints = self._constraints.of_section(number, self._solution.prices)
        reasons = reasons_for(list_prices, objective, constraints, rows, self._settings.objective)
        if self._is_control.any():
            constraints = self._constraints.of_section(number, self._prices)
            reasons = with_control(reasons, prices, constraints, self._is_control[span], rows)
        priced = rows.join(reasons).assign(
            price=prices,
            list_price=list_prices,
            cut_price=cut_prices,
            price_without_ceiling=self._without_ceiling[span],
            units_at_price=objective.units(prices),
            units_at_list=objective.units(list_prices),
            units_at_cut=objective.units(cut_prices),
            units_without_ceiling=objective.units(self._without_ceiling[span]),
            own_elasticity=objective.elasticities.diagonal(),
            ceiling_cut=ceiling_cut(constraints, prices, cut_prices),
            must_move=_must_move(constraints, prices),
        )
        if has_book(rows):
            priced["units_at_plain"] = objective.units(rows["plain_price"].to_numpy())
        return PRICED.typed(priced.assign(change_cause=change_causes(priced, self._over_their_caps)))

    def account(self) -> dict[str, Any]:
        """Return its row of `SOLVER`."""
        return {
            "zone": (self._zones[0] or None) if len(self._zones) == 1 else None,
            "prices": len(self._prices),
            "objective": self._settings.objective,
            "value": self._list_values.sum(),
            "gain": (self._list_values - self._objective.values(self._cut_prices)).sum(),
            "gap": float(self._solution.gap),
            "glpk": self._glpk,
        }


def _survey(sections: Iterable[pd.DataFrame], settings: PlannedSettings) -> tuple[pd.DataFrame, list[str], pd.Index]:
    """Return the columns `_FOR_THE_WHOLE`, with `is_control` and a numbered `zone`.

    With them come the zones' names, and the stores whose bills are over their caps today.
    """
    zones: dict[str, int] = {}
    parts = []
    by_store = []
    for rows in sections:
        for name in rows["zone"].unique():
            zones.setdefault(name, len(zones))
        is_control = (rows["arm"] == CONTROL) if settings.trial else False
        parts.append(rows.filter(_FOR_THE_WHOLE).assign(zone=looked_up(rows["zone"], zones), is_control=is_control))
        if has_book(rows):
            by_store.append(bills(rows, rows["current_price"], settings.rules.max_bill_rise))
    is_over = is_over_its_cap(pd.concat(by_store).groupby("store").sum(min_count=1)) if by_store else pd.Series()
    return joined(parts), list(zones), is_over.index[is_over]


def _must_move(constraints: Constraints, prices: np.ndarray) -> pd.Series:
    """Mark the rows whose price today breaks a rule that the new one keeps. A cap is no one row's to break."""
    mended = violations(constraints, constraints.current) & ~violations(constraints, prices)
    return mended.drop(columns=[cap.rule for cap in constraints.caps]).any(axis=1)


def _glpk_status(*solutions: Solution) -> str:
    if any(solution.glpk_timed_out for solution in solutions):
        return "timed out"
    return "used" if any(solution.glpk_used for solution in solutions) else "not needed"
