"""The kinds of constraint: what `rules/` gives and `optimise/` takes. See docs/optimiser.md, "The programme".

A row is a product in a store. Each constraint carries the name of the rule that made it, but only as a label for the
list's reasons. The optimiser goes by a constraint's kind and by its place in the order.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fairshelf._shop.endings import PriceGrid

TOLERANCE = 1e-9
"""A constraint that is missed by less than this holds. It is far below a cent, and far above rounding errors."""


@dataclass(frozen=True)
class Bounds:
    """lower <= price <= upper, by row. A row with no lower bound has 0, and one with no upper bound has infinity."""

    rule: str
    lower: np.ndarray
    upper: np.ndarray

    def excess(self, prices: np.ndarray) -> np.ndarray:
        """Return how far each price lies above its upper bound (positive) or below its lower bound (negative)."""
        excess = prices - np.minimum(np.maximum(prices, self.lower), self.upper)
        return np.where(np.abs(excess) > TOLERANCE, excess, 0)

    def in_common(self, group: np.ndarray) -> Self:
        """Bind each row by the bounds of its whole group. Where those leave no price, the lowest upper bound wins."""
        upper = np.full(group.max() + 1, np.inf)
        np.minimum.at(upper, group, self.upper)
        lower = np.zeros(group.max() + 1)
        np.maximum.at(lower, group, self.lower)
        return replace(self, lower=np.minimum(lower, upper)[group], upper=upper[group])


@dataclass(frozen=True)
class OnGrid:
    """A price that changes lies on the grid."""

    rule: str
    grid: PriceGrid


@dataclass(frozen=True)
class EqualPrices:
    """The rows of a group have one price. Groups are numbered from 0."""

    rule: str
    group: np.ndarray


class Inseparable(EqualPrices):
    """Equal prices that never give way. Each such group lies within one group of the `EqualPrices` that may."""


@dataclass(frozen=True)
class Linear:
    """weights @ prices[indices] <= limit."""

    rule: str
    indices: np.ndarray
    """Of rows. Inside the optimiser they are of its variables."""
    weights: np.ndarray
    limit: float
    safety_margin: float = 0
    """Slack to leave under the limit where that is possible, in case some of today's prices are not what they seem."""


class Pair(Linear):
    """A linear constraint that holds a first price under a multiple of a second. Its weights are 1 and -ratio."""

    @classmethod
    def of(cls, rule: str, first: int, second: int, ratio: float, offset: float) -> Self:
        """prices[first] <= ratio * prices[second] + offset."""
        return cls(rule, np.array([first, second]), np.array([1, -ratio]), offset)


class Cap(Linear):
    """A linear constraint on the cost of a basket in one store. No weight is negative."""


@dataclass(frozen=True)
class ChangeLimit:
    """At most so many rows change their price. Infinity is no limit."""

    rule: str
    most: float


Constraint = Inseparable | Bounds | OnGrid | EqualPrices | Pair | Cap | ChangeLimit
KINDS = (Bounds, OnGrid, EqualPrices, Pair, Cap, ChangeLimit)
"""A constraint gives way to every constraint of an earlier kind. The optimiser's stages rest on that.
`Inseparable` stands outside this order, since it is met by giving its rows their bounds in common."""


@dataclass(frozen=True)
class Constraints:
    """All the constraints on some rows. In each list, a constraint gives way to those before it."""

    current: np.ndarray
    """Today's price, by row."""
    bounds: list[Bounds]
    on_grid: OnGrid
    equal_prices: EqualPrices
    pairs: list[Pair]
    caps: list[Cap]
    change_limit: ChangeLimit
    inseparable: Inseparable | None = None

    @classmethod
    def of(cls, current: np.ndarray, ranked: Sequence[Constraint]) -> Self:
        """Sort constraints, which are given with the highest rank first, into their kinds."""
        by_kind: dict[type, list] = {kind: [] for kind in KINDS}
        inseparable = None
        for constraint in ranked:
            if isinstance(constraint, Inseparable):
                inseparable = constraint
                continue
            kind = type(constraint)
            for later in KINDS[KINDS.index(kind) + 1 :]:
                if by_kind[later]:
                    raise ValueError(
                        f"'{constraint.rule}' makes a {kind.__name__}, so it must rank above "
                        f"'{by_kind[later][0].rule}', which makes a {later.__name__}"
                    )
            by_kind[kind].append(constraint)
        (on_grid,) = by_kind[OnGrid]
        (equal_prices,) = by_kind[EqualPrices]
        (change_limit,) = by_kind[ChangeLimit]
        bounds = by_kind[Bounds]
        return cls(current, bounds, on_grid, equal_prices, by_kind[Pair], by_kind[Cap], change_limit, inseparable)

    def bounds_of(self, rule: str) -> Bounds:
        (found,) = (bounds for bounds in self.bounds if bounds.rule == rule)
        return found

    def without_bounds_of(self, rule: str) -> Self:
        return replace(self, bounds=[bounds for bounds in self.bounds if bounds.rule != rule])
