"""The optimiser's entry, `optimise`, and the order of its steps. See docs/optimiser.md, "The algorithm".

1. Lagrangian relaxation settles most variables.
2. GLPK repairs the pairs that this violates.
3. Each block is then improved alone: by GLPK on its closest calls, and if it is small by simulated annealing.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from fairshelf._shop.optimise.annealing import anneal
from fairshelf._shop.optimise.mixed_integer import Glpk
from fairshelf._shop.optimise.programme import Programme, chosen, programme_of
from fairshelf._shop.optimise.relaxation import Lagrangian, relax
from fairshelf._shop.optimise.whole import WholeConstraints, WholeObjective

LINEARISATIONS = 2
"""The gains are measured from today's prices, and then once more from the first answer."""
CORE_SIZE = 30
"""The number of closest calls that GLPK takes. A knapsack's best choice differs from its relaxation's in only a few."""
MOST_FOR_CORE = 2000
"""In a block of more free variables, the core is too small a share of the gain to be worth GLPK's start-up."""
MOST_ANNEALED = 60
"""In a block of more free variables, a walk long enough to improve on the earlier steps would take too long."""


@dataclass(frozen=True)
class SolverSettings:
    menu_cost: float
    """What each row that changes its price counts against the objective."""
    time_limit: int
    """GLPK's seconds for one programme."""
    glpsol: str | None


@dataclass(frozen=True)
class Solution:
    prices: np.ndarray
    """By row."""
    gap: float
    """The duality gap: the most that other prices could gain, with each one's effect on its rivals taken alone."""
    glpk_used: bool
    glpk_timed_out: bool


class _Merit(NamedTuple):
    """Choices are compared by these, in this order."""

    is_feasible: bool
    minus_excess_changes: float
    value: float


def optimise(
    objective: WholeObjective, constraints: WholeConstraints, blocks: np.ndarray, settings: SolverSettings
) -> Solution:
    """`blocks` numbers the rows, so that nothing but the limit on changes ties one block to another."""
    programme = programme_of(constraints)
    block = np.empty(len(programme.candidates), int)
    block[programme.variable] = blocks
    solver = Glpk(settings.glpsol, settings.time_limit)
    whole = _Problem(objective, programme, settings.menu_cost)

    choice = programme.nearest_to_today()
    for _ in range(LINEARISATIONS):
        gains = whole.separable_gains(choice)
        lagrangian = relax(programme, gains, block, programme.least_choice, programme.candidate_counts - 1)
        choice = lagrangian.choice()

    repairs, cost_of_pairs = _with_pairs_repaired(programme, gains, block, lagrangian, solver)
    choice = whole.best_of(*repairs)

    # A small shop whose blocks compete for the changes is solved whole.
    if np.isfinite(programme.most_changes) and len(block) <= CORE_SIZE:
        block = np.zeros_like(block)
    for variables in pd.Series(block).groupby(block).indices.values():
        part = whole.take(variables, choice)
        choice[variables] = _improved(part, choice[variables], gains[variables], lagrangian.scores[variables], solver)

    gap = lagrangian.upper_bound() - cost_of_pairs - chosen(gains, choice).sum()
    return Solution(programme.prices(choice), max(gap, 0), solver.used, solver.timed_out)


@dataclass(frozen=True)
class _Problem:
    objective: WholeObjective
    programme: Programme
    menu_cost: float

    def separable_gains(self, choice: np.ndarray) -> np.ndarray:
        """Equation (5): what each candidate gains if its variable alone moves there from a choice."""
        programme = self.programme
        gains = self.objective.gains(programme.prices(choice), programme.candidates, programme.variable)
        return gains - self.menu_cost * programme.changes

    def best_of(self, *choices: np.ndarray) -> np.ndarray:
        """Compare on the exact objective. The first wins a tie."""
        return max(choices, key=self._merit)

    def _merit(self, choice: np.ndarray) -> _Merit:
        programme = self.programme
        changes = programme.change_count(choice)
        value = self.objective.values(programme.prices(choice)).sum() - self.menu_cost * changes
        return _Merit(programme.is_feasible(choice), min(programme.most_changes - changes, 0), value)

    def take(self, variables: np.ndarray, choice: np.ndarray) -> "_Problem":
        """Return the problem of one block, which may make the changes that the other blocks' `choice` leaves."""
        changes = chosen(self.programme.changes, choice)
        most_changes = self.programme.most_changes - changes.sum() + changes[variables].sum()
        rows = np.flatnonzero(np.isin(self.programme.variable, variables))
        return _Problem(self.objective.take(rows), self.programme.take(variables, most_changes), self.menu_cost)


def _with_pairs_repaired(
    programme: Programme, gains: np.ndarray, block: np.ndarray, lagrangian: Lagrangian, solver: Glpk
) -> tuple[list[np.ndarray], float]:
    """Return choices near the relaxation's that keep every pair, and what the pairs take off its upper bound."""
    relaxed = lagrangian.choice()
    repairs = [programme.with_pairs_repaired(relaxed)]
    cost_of_pairs = 0.0
    tied = _tied_to_violated_pairs(programme, relaxed)
    if not len(tied):
        return repairs, cost_of_pairs

    # Candidates below the least choice violate a pair anyway, so any finite score does for them.
    best_scores = chosen(lagrangian.scores, relaxed)
    scores = np.where(np.isfinite(lagrangian.scores), lagrangian.scores, best_scores[:, None])
    exact = solver.best_under_pairs(programme, scores, relaxed, tied)
    if exact is not None:
        repairs.append(exact)
        cost_of_pairs = (best_scores - chosen(scores, exact)).sum()

    # With the paired prices fixed, the others take up the slack that is left under the caps.
    paired = programme.paired_variables
    refilled = []
    for repair in repairs:
        first = programme.least_choice.copy()
        last = programme.candidate_counts - 1
        first[paired] = repair[paired]
        last[paired] = repair[paired]
        refilled.append(relax(programme, gains, block, first, last).choice())
    return repairs + refilled, cost_of_pairs


def _tied_to_violated_pairs(programme: Programme, choice: np.ndarray) -> np.ndarray:
    """Return the free variables that pairs connect, through however many others, to a pair that is violated."""
    incidence = abs(programme.pair_weights)
    _, component = connected_components(incidence.T @ incidence, directed=False)
    in_violated_pair = programme.violated_pairs(choice) @ incidence > 0
    return np.flatnonzero(np.isin(component, component[in_violated_pair]) & (programme.candidate_counts > 1))


def _improved(problem: _Problem, start: np.ndarray, gains: np.ndarray, scores: np.ndarray, solver: Glpk) -> np.ndarray:
    """Return the best choice that is found for one block."""
    programme = problem.programme
    free = np.flatnonzero(programme.candidate_counts > 1)
    # Today's prices are among these if they keep the constraints, so the answer is never worse than they are.
    best = problem.best_of(programme.nearest_to_today(), start, programme.least_choice)
    if 0 < len(free) <= MOST_FOR_CORE:
        around = start if programme.is_feasible(start) else best
        exact = solver.best_under_all(programme, gains, around, _core(programme, scores, free))
        if exact is not None:
            best = problem.best_of(best, exact)
    if 0 < len(free) <= MOST_ANNEALED and len(problem.objective.sections) == 1:
        largest_step = np.abs(np.diff(gains)).max()
        if largest_step:
            (objective,) = problem.objective.sections
            annealed = anneal(objective, programme, best, problem.menu_cost, first_temperature=largest_step)
            best = problem.best_of(best, annealed)
    return best


def _core(programme: Programme, scores: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Return the variables whose second-best score is nearest to their best, and those in pairs if they are few."""
    second_best, best = np.sort(scores[free], axis=1)[:, -2:].T
    closest_calls = free[np.argsort(best - second_best, kind="stable")[:CORE_SIZE]]
    paired = np.intersect1d(programme.paired_variables, free)
    return np.union1d(closest_calls, paired) if len(paired) <= CORE_SIZE else np.sort(closest_calls)
