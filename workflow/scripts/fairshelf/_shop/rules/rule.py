"""What every rule has: a rank, constraints, and words. See docs/optimiser.md, "Adding a rule"."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import Rules
from fairshelf._shop.constraints import Bounds, Constraint


@dataclass(frozen=True)
class Outcome:
    """What became of a price, as far as the wording of its reason needs."""

    change: int
    """1 if it was raised, -1 if it was lowered, and 0 if it stays."""
    better_direction: int
    """The way in which one more step would help: up (1), down (-1) or neither (0)."""
    held: str | None
    """Why the product is not optimised, if it is not."""
    decided: str | None = None
    """The sentence on the owner's decision, if one stands."""

    @property
    def verb(self) -> str:
        return {1: "Raised", -1: "Lowered", 0: "Unchanged"}[self.change]


class Rule(ABC):
    name: ClassVar[str]
    """As the columns `binding_rule` and `gave_way` have it."""
    rank: ClassVar[int]
    """Where two rules conflict, the one with the greater number gives way. The gaps are for new rules."""
    words: ClassVar[str]
    """What a reason calls it, as in "Raised: the largest change allows no higher price"."""
    fixes_price: ClassVar[bool] = False
    """Whether it pins the rows that it bounds to one price. It is then their reason, whichever way a step helps."""

    @abstractmethod
    def constraints(self, rows: pd.DataFrame, settings: Rules) -> Iterator[Constraint]:
        """Yield its constraints, or none if it is off. `rows` are `PLANNED`, numbered from 0.

        For caps they are some whole stores, and otherwise some whole categories in all the stores of their zones.
        """

    def resolved(self, products: pd.DataFrame, settings: Rules) -> dict[str, Any]:
        """Check its settings against the whole shop, and return those that should read otherwise.

        This runs once, before the shop is cut into batches. It is the place to raise `InputError`. `products` has
        each one's `product`, its prices `on_sale`, and a `competitor_price` if it has any.
        """
        return {}

    def tied_products(self, settings: Rules) -> Iterator[list[str]]:
        """Yield the products of each `Pair` that the settings name. A large zone is priced a section at a time."""
        return iter(())

    def reason(self, outcome: Outcome) -> str:
        """Return the sentence for a price that this rule binds."""
        further = "higher" if outcome.better_direction > 0 else "lower"
        return f"{outcome.verb}: {self.words} allows no {further} price."

    def at_least(self, lower: pd.Series) -> Bounds:
        """A row that has NaN is not bounded."""
        return Bounds(self.name, lower.fillna(0).to_numpy(), np.full(len(lower), np.inf))

    def at_most(self, upper: pd.Series) -> Bounds:
        """A row that has NaN is not bounded."""
        return Bounds(self.name, np.zeros(len(upper)), upper.fillna(np.inf).to_numpy())

    def between(self, lower: pd.Series, upper: pd.Series) -> Bounds:
        """A row that has NaN is not bounded on that side."""
        return Bounds(self.name, lower.fillna(0).to_numpy(), upper.fillna(np.inf).to_numpy())

    def unchanged(self, rows: pd.DataFrame, where: pd.Series) -> Bounds:
        current = rows["current_price"].to_numpy()
        return Bounds(self.name, np.where(where, current, 0), np.where(where, current, np.inf))


class CapRule(Rule):
    """A rule that caps the cost of a basket, so that one price may fall to let another rise."""

    columns: ClassVar[tuple[str, ...]]
    """Those of `PLANNED` that it reads, besides `store`. A chain's rows are sorted by store with no others."""

    def reason(self, outcome: Outcome) -> str:
        if outcome.change < 0 < outcome.better_direction:
            return f"Lowered: a cut here costs little, and makes room under {self.words}."
        return super().reason(outcome)


def has_book(rows: pd.DataFrame) -> bool:
    """Say whether the shop has a price book, and the rows so have the columns of `PLEDGED`."""
    return "target" in rows


def rows_by_product(rows: pd.DataFrame) -> Iterator[dict[str, int]]:
    """Yield, for each store, the row of each product that it sells."""
    for places in rows.groupby("store").indices.values():
        yield dict(zip(rows["product"].iloc[places].tolist(), places, strict=True))
