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
            np.array(prices),
            self.units(prices),
            self.unit_values(prices),
            np.array(self.price_coefficient),
            SparseColumns.of(self.elasticities),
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
    prices: np.ndarray,
    units: np.ndarray,
    unit_values: np.ndarray,
    price_coefficient: np.ndarray,
    elasticities: SparseColumns,
) -> np.ndarray:
    """The gains of a variable's rows add up exactly if they are in different stores, and otherwise to first order."""
    gains = np.zeros(candidates.shape)
    for row, its_variable in enumerate(variable):
        gain = 0.0
        for place, price in enumerate(candidates[its_variable]):
            is_padding = place > 0 and price == candidates[its_variable, place - 1]
            if not is_padding:
                change = price - prices[row]
                log_change = math.log(price / prices[row])
                gain = units[row] * price_coefficient[row] * change
                for entry in range(elasticities.starts[row], elasticities.starts[row + 1]):
                    affected = elasticities.rows[entry]
                    more_units = units[affected] * math.expm1(elasticities.entries[entry] * log_change)
                    new_unit_value = unit_values[affected] + (affected == row) * price_coefficient[row] * change
                    gain += more_units * new_unit_value
            gains[its_variable, place] += gain
    return gains
