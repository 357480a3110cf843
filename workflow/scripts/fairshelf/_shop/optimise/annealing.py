"""Simulated annealing over candidate prices, on the exact objective. See docs/optimiser.md, "Simulated annealing"."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fairshelf._numerics.metropolis import LOW_24, STEP, accepts, compiled, random_bits
from fairshelf._shop.constraints import TOLERANCE
from fairshelf._shop.optimise.objective import Objective, SparseColumns
from fairshelf._shop.optimise.programme import Programme

MOVES_PER_VARIABLE = 3000
"""Enough to propose each of a variable's candidates many times over, at a cost of milliseconds."""
FEWEST_MOVES = 30_000
"""So that a very small block cools slowly too."""
COOLING = 1e-6
"""The last temperature as a share of the first. By then only moves that gain are taken."""
VARIABLES_PER_MOVE = (1, 1, 2, 3)
"""One of these is drawn for each move. A tight cap or a pair may allow two or three changes, and none of them alone."""


class _Search(NamedTuple):
    """What stays fixed. The candidates of all variables lie end to end here, and a position is a place among them."""

    free: np.ndarray
    starts: np.ndarray
    """By variable: the position of its first candidate."""
    prices: np.ndarray
    changes: np.ndarray
    """These two are by position."""
    elasticities: SparseColumns
    price_coefficients: SparseColumns
    weights: SparseColumns
    """These three have a column for each variable: its effect on rows' units, on their unit values, and on slack."""


class _State(NamedTuple):
    """What each move changes in place."""

    position: np.ndarray
    """By variable."""
    units: np.ndarray
    unit_values: np.ndarray
    """These two are by row."""
    slack: np.ndarray
    """By linear constraint."""


def anneal(
    objective: Objective, programme: Programme, start: np.ndarray, menu_cost: float, first_temperature: float
) -> np.ndarray:
    """Return the best choice met on a walk from a feasible `start`. The walk is the same in every run."""
    counts = programme.candidate_counts
    is_candidate = np.arange(programme.candidates.shape[1]) < counts[:, None]
    rows = np.arange(len(programme.variable))
    membership = sparse.csc_array((np.ones(len(rows)), (rows, programme.variable)))
    search = _Search(
        free=np.flatnonzero(counts > 1),
        starts=np.append(0, counts.cumsum()),
        prices=programme.candidates[is_candidate],
        changes=programme.changes[is_candidate],
        elasticities=SparseColumns.of(objective.elasticities @ membership),
        price_coefficients=SparseColumns.of(membership * objective.price_coefficient[:, None]),
        weights=SparseColumns.of(programme.weights),
    )

    prices = programme.prices(start)
    safety_margins = [constraint.safety_margin for constraint in programme.linear]
    # A start that is within a safety margin may stay there, but may go no further in.
    slack = (programme.slack(start) - safety_margins + TOLERANCE / 2).clip(TOLERANCE / 4)
    state = _State(start + search.starts[:-1], objective.units(prices), objective.unit_values(prices), slack)

    spare_changes = max(programme.most_changes - programme.change_count(start), 0)
    moves = max(FEWEST_MOVES, MOVES_PER_VARIABLE * len(search.free))
    temperatures = np.geomspace(first_temperature, COOLING * first_temperature, moves)
    return _walk(search, state, float(menu_cost), float(spare_changes), temperatures) - search.starts[:-1]


@compiled
def _walk(
    search: _Search, state: _State, menu_cost: float, spare_changes: float, temperatures: np.ndarray
) -> np.ndarray:
    """Propose one move at each temperature, and return the best positions met."""
    best = state.position.copy()
    value = 0.0
    best_value = 0.0
    seed = np.uint64(0)
    moved = np.empty(max(VARIABLES_PER_MOVE), np.int64)
    moved_from = np.empty(max(VARIABLES_PER_MOVE), np.int64)
    for temperature in temperatures:
        seed += STEP
        bits = random_bits(seed)
        count = VARIABLES_PER_MOVE[np.int64(bits >> np.uint64(62))]  # from the top two bits
        uniform = np.int64(bits & LOW_24) * 2.0**-24

        gain = 0.0
        violations = 0
        more_changes = 0.0
        for step in range(count):
            seed += STEP
            variable, position = _proposal(search, state, seed)
            moved[step] = variable
            moved_from[step] = state.position[variable]
            more_changes += search.changes[position] - search.changes[moved_from[step]]
            step_gain, step_violations = _move(search, state, variable, position)
            gain += step_gain
            violations += step_violations
        gain -= menu_cost * more_changes

        if violations <= 0 and more_changes <= spare_changes and accepts(gain / temperature, uniform):
            value += gain
            spare_changes -= more_changes
            if value > best_value + temperatures[-1]:  # A smaller gain may be no more than rounding.
                best[:] = state.position
                best_value = value
        else:
            for step in range(count - 1, -1, -1):
                _move(search, state, moved[step], moved_from[step])
    return best


@compiled
def _proposal(search: _Search, state: _State, seed: np.uint64) -> tuple[int, int]:
    """Draw a variable and a position for it: half the time a neighbour of its present one, and otherwise any."""
    bits = np.int64(random_bits(seed) >> np.uint64(1))
    variable = search.free[(bits >> 32) % len(search.free)]
    first = search.starts[variable]
    count = search.starts[variable + 1] - first
    if bits & 1:
        neighbour = state.position[variable] + (1 if bits & 2 else -1)
        return variable, min(max(neighbour, first), first + count - 1)
    return variable, first + ((bits >> 2) & 0xFFFFFF) % count


@compiled
def _move(search: _Search, state: _State, variable: int, position: int) -> tuple[float, int]:
    """Move one variable. Return the gain in the objective, and the change in the number of violated constraints."""
    old_price = search.prices[state.position[variable]]
    new_price = search.prices[position]
    state.position[variable] = position
    change = new_price - old_price
    log_change = math.log(new_price / old_price)

    gain = 0.0
    elasticities = search.elasticities
    for entry in range(elasticities.starts[variable], elasticities.starts[variable + 1]):
        row = elasticities.rows[entry]
        more_units = state.units[row] * math.expm1(elasticities.entries[entry] * log_change)
        state.units[row] += more_units
        gain += more_units * state.unit_values[row]

    coefficients = search.price_coefficients
    for entry in range(coefficients.starts[variable], coefficients.starts[variable + 1]):
        row = coefficients.rows[entry]
        state.unit_values[row] += coefficients.entries[entry] * change
        gain += state.units[row] * coefficients.entries[entry] * change

    violations = 0
    weights = search.weights
    for entry in range(weights.starts[variable], weights.starts[variable + 1]):
        constraint = weights.rows[entry]
        violations -= state.slack[constraint] < 0
        state.slack[constraint] -= weights.entries[entry] * change
        violations += state.slack[constraint] < 0
    return gain, violations
