"""Demand and the objective: equations (1) and (2) of docs/optimiser.md, "Demand and the objective"."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from fairshelf._numerics.metropolis import compiled


class SparseColumns(NamedTuple):
    """A sparse matrix as compiled code can take it. Column j has the entries from starts[j] up to starts[j + 1]."""

    starts: np.ndarray
    rows: np.ndarray
    entries: np.ndarray

    @classmethod
    def of(cls, matrix: sparse.sparray) -> Self:
        columns = sparse.csc_array(matrix)
        return cls(columns.indptr.astype(np.int64), columns.indices.astype(np.int64), columns.data)


@dataclass(frozen=True)
class Objective:
    """Constant-elasticity demand, and what a unit sold is worth. Every array is by row: a product in a store."""

    current: np.ndarray
    """Today's prices."""
    baseline_units: np.ndarray
    """The units that are expected in a period at today's prices."""
    elasticities: sparse.csc_array
    """Entry (i, j) is the elasticity of row i's units to row j's price."""
    price_coefficient: np.ndarray
    constant: np.ndarray
    """A unit sold is worth `price_coefficient * price + constant`. For profit those are the share of the price that
    is not tax, and minus the cost."""

    def units(self, prices: np.ndarray) -> np.ndarray:
        """Equation (1)."""
        return self.baseline_units * np.exp(self.elasticities @ np.log(prices / self.current))

    def unit_values(self, prices: np.ndarray) -> np.ndarray:
        return self.price_coefficient * prices + self.constant

    def values(self, prices: np.ndarray) -> np.ndarray:
        """Return each row's term of equation (2)."""
        return self.units(prices) * self.unit_values(prices)

    def gains(self, prices: np.ndarray, candidates: np.ndarray, variable: np.ndarray) -> np.ndarray:
        """Return, by variable and candidate price, what the objective gains if that variable alone moves there.

        `prices` are those that it moves from, and `variable` says whose price each row takes.
        """
        return _gains(
            np.ascontiguousarray(candidates),
            variable,
            np.argsort(variable, kind="stable"),
            np.array(prices),
            self.units(prices),
            self.unit_values(prices),
            np.array(self.price_coefficient),
            SparseColumns.of(self.elasticities),
            int(np.diff(self.elasticities.indptr).max()),
        )

    def take(self, rows: np.ndarray) -> Self:
        """Return the objective of some rows, in rising order, whose units depend on no other row's price."""
        if len(rows) == len(self.current):
            return self
        return replace(
            self,
            current=self.current[rows],
            baseline_units=self.baseline_units[rows],
            elasticities=sparse.csc_array(self.elasticities[:, rows][rows]),
            price_coefficient=self.price_coefficient[rows],
            constant=self.constant[rows],
        )


@compiled
def _gains(
    candidates: np.ndarray,
    variable: np.ndarray,
    order: np.ndarray,
    prices: np.ndarray,
    units: np.ndarray,
    unit_values: np.ndarray,
    price_coefficient: np.ndarray,
    elasticities: SparseColumns,
    widest: int,
) -> np.ndarray:
    """The gains of a variable's rows add up exactly if they are in different stores, and otherwise to first order.

    Rows come in the `order` of their variables. A zone's stores mostly have the same price and elasticities, so such
    rows are added up before the candidates are tried. `widest` is the most entries that a column has.
    """
    gains = np.zeros(candidates.shape)
    # By entry of a column: what the units that it moves are worth, and what a rise in the price adds to that.
    worth = np.zeros(widest)
    worth_of_rise = np.zeros(widest)
    direct = 0.0
    for position, row in enumerate(order):
        first = elasticities.starts[row]
        entries = elasticities.starts[row + 1] - first
        direct += units[row] * price_coefficient[row]
        for entry in range(entries):
            affected = elasticities.rows[first + entry]
            worth[entry] += units[affected] * unit_values[affected]
            worth_of_rise[entry] += (affected == row) * units[row] * price_coefficient[row]
        if position + 1 < len(order) and _are_alike(row, order[position + 1], variable, prices, elasticities):
            continue

        gain = 0.0
        own = candidates[variable[row]]
        for place, price in enumerate(own):
            is_padding = place > 0 and price == own[place - 1]
            if not is_padding:
                change = price - prices[row]
                log_change = math.log(price / prices[row])
                gain = direct * change
                for entry in range(entries):
                    growth = math.expm1(elasticities.entries[first + entry] * log_change)
                    gain += growth * (worth[entry] + worth_of_rise[entry] * change)
            gains[variable[row], place] += gain
        direct = 0.0
        for entry in range(entries):
            worth[entry] = 0.0
            worth_of_rise[entry] = 0.0
    return gains


@compiled
def _are_alike(row: int, other: int, variable: np.ndarray, prices: np.ndarray, elasticities: SparseColumns) -> bool:
    starts = elasticities.starts
    entries = starts[row + 1] - starts[row]
    are_alike = variable[row] == variable[other] and prices[row] == prices[other]
    are_alike = are_alike and entries == starts[other + 1] - starts[other]
    for entry in range(entries if are_alike else 0):
        are_alike &= elasticities.entries[starts[row] + entry] == elasticities.entries[starts[other] + entry]
    return are_alike
