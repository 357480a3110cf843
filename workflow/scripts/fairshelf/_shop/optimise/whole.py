"""A problem's objective and constraints, held a section at a time. See docs/optimiser.md, "Sections".

The rows are numbered through the sections, end to end. Only the caps and the limit on changes reach beyond one.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Self

import numpy as np

from fairshelf._shop.constraints import Cap, ChangeLimit, Constraints
from fairshelf._shop.optimise.objective import Objective
from fairshelf._shop.spool import Sections


def spans_of(sizes: Iterable[int]) -> list[slice]:
    """Return the rows of each section."""
    return [slice(start, end) for start, end in pairwise(accumulate(sizes, initial=0))]


@dataclass(frozen=True)
class WholeObjective:
    """Its methods are those of `Objective`."""

    sections: Sections[Objective]
    spans: list[slice]

    def __iter__(self) -> Iterator[tuple[Objective, slice]]:
        return zip(self.sections, self.spans, strict=True)

    def values(self, prices: np.ndarray) -> np.ndarray:
        return np.concatenate([section.values(prices[rows]) for section, rows in self])

    def gains(self, prices: np.ndarray, candidates: np.ndarray, variable: np.ndarray) -> np.ndarray:
        """The variables are numbered through the sections too."""
        gains = []
        for section, rows in self:
            first = variable[rows].min()
            own = candidates[first : variable[rows].max() + 1]
            gains.append(section.gains(prices[rows], own, variable[rows] - first))
        return np.concatenate(gains)

    def take(self, rows: np.ndarray) -> "WholeObjective":
        if len(rows) == self.spans[-1].stop:
            return self
        by_section = [rows[(rows >= span.start) & (rows < span.stop)] - span.start for span in self.spans]
        taken = (self.sections[number].take(own) for number, own in enumerate(by_section) if len(own))
        return WholeObjective(Sections(taken, self.sections.folder), spans_of(filter(None, map(len, by_section))))


@dataclass(frozen=True)
class WholeConstraints:
    sections: Sections[Constraints]
    """Their own caps and limits on changes are of no account."""
    spans: list[slice]
    current: np.ndarray
    caps: list[Cap]
    change_limit: ChangeLimit

    def __iter__(self) -> Iterator[tuple[Constraints, slice]]:
        return zip(self.sections, self.spans, strict=True)

    def changed(self, change: Callable[[Constraints, slice], Constraints]) -> Self:
        """Return what a function makes of each section and its rows."""
        return replace(self, sections=Sections((change(section, rows) for section, rows in self), self.sections.folder))

    def of_section(self, number: int, prices: np.ndarray) -> Constraints:
        """Return all the constraints on one section, while the others have these prices."""
        rows = self.spans[number]
        caps = []
        for cap in self.caps:
            is_own = (cap.indices >= rows.start) & (cap.indices < rows.stop)
            limit = cap.limit - cap.weights[~is_own] @ prices[cap.indices[~is_own]]
            own = cap.indices[is_own] - rows.start
            caps.append(replace(cap, indices=own, weights=cap.weights[is_own], limit=limit))
        is_changed = prices != self.current
        most = self.change_limit.most - (is_changed.sum() - is_changed[rows].sum())
        return replace(self.sections[number], caps=caps, change_limit=replace(self.change_limit, most=most))
