"""What a shopper must know of a pledge to judge it. Nothing here gives a cost, a margin or sales away."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Self

import pandas as pd

from fairshelf._shop.book.book import Book, latest
from fairshelf._shop.book.frames import PLEDGE, WEIGHTS
from fairshelf._shop.prices.bases import BACKDATED, CORRECTED, SEEDED

_MONTHS_IN_A_YEAR = 12


@dataclass(frozen=True)
class Terms:
    period: str
    """From which they held."""
    pass_on_costs: bool
    headroom: float
    max_bill_rise: float | None


@dataclass(frozen=True)
class Disclosures:
    terms: list[Terms]
    """The first approval's, and each change of them."""
    backdated_to: tuple[str, str] | None
    """The earliest and the latest month of a base from before the first approval."""
    base_over_year_before_pct: float
    index_over_year_before_pct: float
    """Both are NaN where there is no earlier figure."""
    prices_corrected: int
    approvals_undone: int
    reweighted: list[str]
    """The periods in which the basket took new weights."""

    @classmethod
    def of(cls, book: Book, parts: Iterable[Book]) -> Self:
        first = book.approvals[0]
        months: set[str] = set()
        corrected = 0
        baskets = []
        for part in parts:
            pledge = part.standing(PLEDGE)
            is_earlier = (pledge["entry"] == first.number) & pledge["cause"].isin([BACKDATED, SEEDED])
            months.update(pledge.loc[is_earlier, "pledged_month"].dropna().unique())
            corrected += pledge.loc[pledge["cause"] == CORRECTED, "id"].nunique()
            weights = part.standing(WEIGHTS)
            basket = latest(weights[weights["entry"] == first.number])[["weight"]].join(latest(pledge))
            amounts = basket[["pledged_price", "price_before"]].mul(basket["weight"], axis=0)
            baskets.append(amounts.dropna().sum(min_count=1))
        sums = pd.DataFrame(baskets).sum(min_count=1)
        index = pd.Series(first.cpi).sort_index()
        year_before = index.iloc[:-1].tail(_MONTHS_IN_A_YEAR)
        return cls(
            terms=_changes_of_terms(book),
            backdated_to=(min(months), max(months)) if months else None,
            base_over_year_before_pct=100 * (sums["pledged_price"] / sums["price_before"] - 1),
            index_over_year_before_pct=100 * (index.iloc[-1] / year_before.median() - 1),
            prices_corrected=corrected,
            approvals_undone=sum(header.undoes is not None for header in book.headers.values()),
            reweighted=[book.headers[entry].period for entry in book.approvals_with(WEIGHTS)[1:]],
        )


def _changes_of_terms(book: Book) -> list[Terms]:
    def public(settings: dict[str, Any]) -> tuple[bool, float, float | None]:
        return settings["pass_on_costs"], settings["headroom"], settings["rules"]["max_bill_rise"]

    runs = groupby(book.approvals, key=lambda header: public(header.settings))
    return [Terms(next(headers).period, *terms) for terms, headers in runs]
