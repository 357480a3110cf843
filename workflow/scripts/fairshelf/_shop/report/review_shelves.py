"""What a review's page and headlines need of `shelf_review_prices`, from one pass over its parts."""

from collections import Counter
from dataclasses import dataclass

import pandas as pd

from fairshelf._pages.results import Results
from fairshelf._shop.report.figures import sorted_by
from fairshelf._shop.report.wording import labels
from fairshelf._shop.review.shelves import OLD, OTHER
from fairshelf._shop.spool import joined

MOST_ROWS = 50_000
"""A page with more would be slow to open."""
_EXAMPLES = 3


@dataclass(frozen=True)
class ShelfTally:
    prices: int
    changes: Counter[str]
    """By status."""
    above_ceiling: int
    examples: list[str]
    """The first few products that are above their ceiling."""
    worst: pd.DataFrame
    """The rows that the page shows."""


def tally_of(results: Results) -> ShelfTally:
    if "shelves" not in results.worked_out:
        results.worked_out["shelves"] = _tallied(results)
    return results.worked_out["shelves"]


def _tallied(results: Results) -> ShelfTally:
    prices = above_ceiling = 0
    changes: Counter[str] = Counter()
    examples: list[str] = []
    worst: list[pd.DataFrame] = []
    for rows in results.in_parts("shelf_review_prices"):
        above = rows[rows["above_ceiling"]]
        prices += len(rows)
        above_ceiling += len(above)
        changes.update(rows.loc[rows["listed_price"] != rows["old_price"], "status"].value_counts().to_dict())
        examples = list(dict.fromkeys([*examples, *labels(above).unique()]))[:_EXAMPLES]
        worst = [_worst_first(joined([*worst, rows])).head(MOST_ROWS)]
    return ShelfTally(prices, changes, above_ceiling, examples, worst[0])


def _worst_first(prices: pd.DataFrame) -> pd.DataFrame:
    """Put first the prices above their ceiling, and then those that are not as listed."""
    return sorted_by(prices, ~prices["above_ceiling"], ~prices["status"].isin([OLD, OTHER]))
