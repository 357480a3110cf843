"""The discrete programme: one candidate price for each variable, under pairs and caps that can all be met together.

A `choice` is an array with the place of each variable's chosen candidate. See docs/optimiser.md, "The programme" and
"How rules give way".
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy import sparse

from fairshelf._shop.constraints import TOLERANCE, Cap, Linear, Pair
from fairshelf._shop.optimise.candidates import candidate_prices
from fairshelf._shop.optimise.whole import WholeConstraints

_TIE_BREAK = 1e3
"""A relative change in price is divided by this, so that it decides only between equal numbers of changed rows."""

Kind = TypeVar("Kind", bound=Linear)


def chosen(table: np.ndarray, choice: np.ndarray) -> np.ndarray:
    """Return each variable's chosen entry, from a table by variable and candidate."""
    return table.take(np.arange(0, table.size, table.shape[1]) + choice)


@dataclass(frozen=True)
class Programme:
    variable: np.ndarray
    """By row: the variable whose price it takes. Rows that share a price share a variable."""
    current: np.ndarray
    """By row: today's price."""
    candidates: np.ndarray
    """By variable: its prices, rising. The last is repeated to fill the array."""
    pairs: list[Pair]
    caps: list[Cap]
    """The indices of pairs and caps are of variables here."""
    most_changes: float
    least_choice: np.ndarray
    """The least choice that keeps every pair. It keeps every cap too."""

    @cached_property
    def candidate_counts(self) -> np.ndarray:
        return self.candidates.argmax(axis=1) + 1

    @cached_property
    def changes(self) -> np.ndarray:
        """By variable and candidate: the number of rows whose price would change."""
        price_code, prices = pd.factorize(self.current)
        # A zone's many rows have few prices today, so each variable's are counted once.
        keys, counts = np.unique(self.variable * len(prices) + price_code, return_counts=True)
        variable = keys // len(prices)
        today = prices[keys % len(prices)]
        return np.column_stack(
            [np.bincount(variable, counts * (each[variable] != today)) for each in self.candidates.T]
        )

    @property
    def linear(self) -> list[Linear]:
        """The pairs, and then the caps."""
        return [*self.pairs, *self.caps]

    @cached_property
    def weights(self) -> sparse.csr_array:
        """By linear constraint and variable."""
        linear = self.linear
        weights = np.concatenate([np.empty(0), *(each.weights for each in linear)])
        indices = np.concatenate([np.empty(0, int), *(each.indices for each in linear)])
        starts = np.cumsum([0, *(len(each.indices) for each in linear)])
        return sparse.csr_array((weights, indices, starts), shape=(len(linear), len(self.candidates)))

    @property
    def pair_weights(self) -> sparse.csr_array:
        return self.weights[: len(self.pairs)]

    @property
    def cap_weights(self) -> sparse.csr_array:
        return self.weights[len(self.pairs) :]

    @property
    def paired_variables(self) -> np.ndarray:
        return np.unique([pair.indices for pair in self.pairs]).astype(int)

    def prices(self, choice: np.ndarray) -> np.ndarray:
        """Return each row's price."""
        return chosen(self.candidates, choice)[self.variable]

    def change_count(self, choice: np.ndarray) -> float:
        return chosen(self.changes, choice).sum()

    def slack(self, choice: np.ndarray) -> np.ndarray:
        """Return how far each linear constraint is under its limit."""
        limits = np.array([each.limit for each in self.linear])
        return limits - self.weights @ chosen(self.candidates, choice)

    def cap_slack(self, choice: np.ndarray) -> np.ndarray:
        return self.slack(choice)[len(self.pairs) :]

    def violated_pairs(self, choice: np.ndarray) -> np.ndarray:
        return self.slack(choice)[: len(self.pairs)] < -TOLERANCE

    def is_feasible(self, choice: np.ndarray) -> bool:
        """Say whether every pair and cap holds. The limit on changes may have to give way, so it is not among them."""
        return bool((self.slack(choice) >= -TOLERANCE).all())

    def nearest_to_today(self) -> np.ndarray:
        """Return the choice that changes the fewest rows, and those by the least."""
        today = np.bincount(self.variable, self.current) / np.bincount(self.variable)
        distance = np.abs(self.candidates / today[:, None] - 1)
        return (self.changes + distance / _TIE_BREAK).argmin(axis=1)

    def with_pairs_repaired(self, choice: np.ndarray) -> np.ndarray:
        """Lower the first price of each violated pair until all hold, as they do at the least choice."""
        choice = np.maximum(choice, self.least_choice)
        while len(violated := np.flatnonzero(self.violated_pairs(choice))):
            choice[[self.pairs[place].indices[0] for place in violated]] -= 1
        return choice

    def take(self, variables: np.ndarray, most_changes: float) -> "Programme":
        """Return the programme of some variables, in rising order, that no pair or cap ties to the rest."""
        if len(variables) == len(self.candidates) and most_changes == self.most_changes:
            return self
        new_index = np.full(len(self.candidates), -1)
        new_index[variables] = np.arange(len(variables))
        rows = new_index[self.variable] >= 0
        return Programme(
            variable=new_index[self.variable[rows]],
            current=self.current[rows],
            candidates=self.candidates[variables],
            pairs=_reindexed(self.pairs, new_index),
            caps=_reindexed(self.caps, new_index),
            most_changes=most_changes,
            least_choice=self.least_choice[variables],
        )


def programme_of(constraints: WholeConstraints) -> Programme:
    """Drop each pair that cannot hold with those before it, and loosen each cap to what the pairs leave possible."""
    variable = np.empty(len(constraints.current), int)
    tables: list[np.ndarray] = []
    pairs = []
    least_choices = []
    for section, rows in constraints:
        own_variable, table = candidate_prices(section, share=len(section.current) / len(variable))
        own_pairs, least_choice = _consistent_pairs(_reindexed(section.pairs, own_variable), table)
        first = sum(map(len, tables))
        variable[rows] = first + own_variable
        pairs += [replace(pair, indices=first + pair.indices) for pair in own_pairs]
        tables.append(table)
        least_choices.append(least_choice)

    width = max(table.shape[1] for table in tables)
    candidates = np.concatenate([np.pad(table, ((0, 0), (0, width - table.shape[1])), "edge") for table in tables])
    least_choice = np.concatenate(least_choices)
    least_prices = chosen(candidates, least_choice)
    caps = [_attainable(cap, least_prices) for cap in _reindexed(constraints.caps, variable)]
    most_changes = constraints.change_limit.most
    return Programme(variable, constraints.current, candidates, pairs, caps, most_changes, least_choice)


def least_second(candidates: np.ndarray, pair: Pair, first_place: np.ndarray | int) -> np.ndarray:
    """Return the least place of a pair's second price that allows a place of its first. Past the last, none does."""
    first_prices, second_prices = candidates[pair.indices]
    ratio = -pair.weights[1]
    return np.searchsorted(second_prices, (first_prices[first_place] - pair.limit - TOLERANCE / 2) / ratio)


def _reindexed(constraints: Sequence[Kind], new_index: np.ndarray) -> list[Kind]:
    """Give constraints new indices. Those whose new indices are -1 are left out."""
    return [replace(each, indices=new_index[each.indices]) for each in constraints if new_index[each.indices[0]] >= 0]


def _attainable(cap: Cap, least_prices: np.ndarray) -> Cap:
    """A cap that cannot be met still holds its prices as low as they can go."""
    least_cost = cap.weights @ least_prices[cap.indices]
    safety_margin = np.clip(cap.limit - least_cost, 0, cap.safety_margin)
    return replace(cap, limit=max(cap.limit, least_cost), safety_margin=safety_margin)


def _consistent_pairs(pairs: list[Pair], candidates: np.ndarray) -> tuple[list[Pair], np.ndarray]:
    """Return the pairs that can hold together with those before them, and the least choice that keeps them."""
    # Stores that share their prices bring the same pair again and again.
    distinct = {(*pair.indices, *pair.weights, pair.limit): pair for pair in pairs}
    kept = []
    kept_by_first: dict[int, list[Pair]] = defaultdict(list)
    least_choice = np.zeros(len(candidates), int)
    for pair in distinct.values():
        first = pair.indices[0]
        kept_by_first[first].append(pair)
        raised = _propagated(pair, kept_by_first, candidates, least_choice)
        if raised is None:
            kept_by_first[first].pop()
        else:
            least_choice[list(raised)] = list(raised.values())
            kept.append(pair)
    return kept, least_choice


def _propagated(
    new: Pair, pairs_by_first: dict[int, list[Pair]], candidates: np.ndarray, least_choice: np.ndarray
) -> dict[int, int] | None:
    """Raise second prices until every pair holds. Return the new place of each that rose, or None if one cannot.

    This is constraint propagation. No price rises further than it must, so it finds a solution if there is any.
    """
    raised: dict[int, int] = {}
    pending = [new]
    while pending:
        pair = pending.pop()
        first, second = pair.indices
        needed = int(least_second(candidates, pair, raised.get(first, least_choice[first])))
        if needed == candidates.shape[1]:
            return None
        if needed > raised.get(second, least_choice[second]):
            raised[second] = needed
            pending += pairs_by_first[second]
    return raised
