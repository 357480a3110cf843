"""Takes some decisions exactly, with Pyomo and GLPK, while the rest stay as they are.

A variable says whether a price is at or above one of its points. A pair is then a set of implications, and under pairs
alone the linear relaxation has a whole-numbered answer, so thousands of them need no search.
"""

from dataclasses import dataclass
from time import monotonic
from typing import Any

import numpy as np

from fairshelf._numerics import glpk
from fairshelf._shop.pricing.decisions import Decisions, needed
from fairshelf._shop.pricing.rules import SLACK


@dataclass
class Solver:
    glpsol: str | None
    seconds: int
    used: bool = False
    timed_out: bool = False
    """What GLPK has by then would depend on the machine's load, so it is not taken."""

    def under_pairs(
        self, options: Decisions, gains: np.ndarray, start: np.ndarray, free: np.ndarray
    ) -> np.ndarray | None:
        """Return the best points for the `free` decisions, whatever the caps and the tags."""
        programme = _Programme(options, start, free)
        return self._solved(programme, programme.worth(gains), 0)

    def under_all(
        self, options: Decisions, gains: np.ndarray, start: np.ndarray, free: np.ndarray, most_tags: float
    ) -> np.ndarray | None:
        """Return the best points for the `free` decisions, or None if GLPK finds none that keep the links."""
        programme = _Programme(options, start, free)
        model, base, first = programme.model, programme.base, len(options.pairs)
        loads = options.weights[first:][:, programme.decision].toarray() * programme.steps(options.points)
        for cap, load, room in zip(options.caps, loads, options.room(base)[first:], strict=True):
            if scale := np.abs(load).max():
                model.rules.add(programme.total(load / scale) <= float((room - cap.reserve + SLACK / 2) / scale))
        # Tags beyond the limit cost more than any list gains, so there are only as many as higher rules force.
        if np.isfinite(most_tags):
            spare = most_tags - options.at(options.tags, base).sum()
            model.rules.add(programme.total(programme.steps(options.tags)) - model.beyond <= float(spare))
        worth = programme.worth(gains) - 2 * len(free) * model.beyond
        return self._solved(programme, worth, 0.01 if len(free) > 12 else 0)

    def _solved(self, programme: "_Programme", worth: Any, gap: float) -> np.ndarray | None:
        programme.model.gain.set_value(worth)
        began = monotonic()
        outcome = glpk.solve(programme.model, self.glpsol, tmlim=self.seconds, mipgap=gap)
        late = outcome != "optimal" and monotonic() - began >= self.seconds
        self.used, self.timed_out = True, self.timed_out or late
        return programme.answer() if outcome in ("optimal", "feasible") and not late else None


class _Programme:
    def __init__(self, options: Decisions, start: np.ndarray, free: np.ndarray) -> None:
        import pyomo.environ as pyo  # A large zone with no pairs is spared the second that this takes.

        self.options, self.start, self.free, self.base = options, start, free, start.copy()
        self.base[free] = 0
        self.decision = np.repeat(free, options.sizes[free] - 1)
        self.point = np.concatenate([np.arange(1, size) for size in options.sizes[free]])
        self.model = model = pyo.ConcreteModel()
        model.reaches = pyo.Var(range(len(self.point)), domain=pyo.Binary)
        model.beyond = pyo.Var(bounds=(0, None))
        model.rules, model.gain = pyo.ConstraintList(), pyo.Objective(expr=0, sense=pyo.maximize)
        model.rules.add(model.beyond >= 0)  # GLPK wants at least one row.
        self.variables = dict(zip(zip(self.decision, self.point, strict=True), model.reaches.values(), strict=True))
        for (decision, point), variable in self.variables.items():
            if point > 1:
                model.rules.add(variable <= self.variables[decision, point - 1])
        chosen = set(free)
        for pair in (pair for pair in options.pairs if not chosen.isdisjoint(pair.rows)):
            lower, upper = pair.rows
            for point, least in enumerate(needed(options.points, pair, np.arange(options.sizes[lower]))):
                if not isinstance(rule := self._reaches(lower, point) <= self._reaches(upper, least), bool):
                    model.rules.add(rule)

    def _reaches(self, decision: int, point: int) -> Any:
        return self.variables.get((decision, point), int(self.base[decision] >= point))

    def steps(self, values: np.ndarray) -> np.ndarray:
        """Return, for each variable, what the step up to its point adds."""
        return values[self.decision, self.point] - values[self.decision, self.point - 1]

    def total(self, weights: np.ndarray) -> Any:
        terms = zip(weights.tolist(), self.variables.values(), strict=True)
        return sum(weight * variable for weight, variable in terms)

    def worth(self, gains: np.ndarray) -> Any:
        """Return the gain on the start, so that GLPK's gap is a share of that, with no decision worth more than 1."""
        steps, scale = self.steps(gains), np.ptp(gains[self.free], axis=1).max() or 1
        return self.total(steps / scale) - float(steps @ (self.start[self.decision] >= self.point) / scale)

    def answer(self) -> np.ndarray:
        reached = np.array([(variable.value or 0) > 0.5 for variable in self.variables.values()])
        return self.base + np.bincount(self.decision[reached], minlength=len(self.base))
