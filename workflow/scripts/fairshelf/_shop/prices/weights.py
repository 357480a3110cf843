"""The basket's fixed weights, and the key items. See docs/book.md, "The bill"."""

import math

import pandas as pd

from fairshelf._shop.book.memory import BookFacts
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.names import Names
from fairshelf._shop.prices.tax import before_tax

WEIGHTS_WEEKS = 52
"""The weights are set afresh once they are this old, as those of a consumer price index are."""
KEY_SHARE = 0.1
"""The best-selling tenth of the products are those by which shoppers judge a shop."""
_ROUNDING = 1e-7


class Weights:
    """Sets `weight` and `link` at the first approval, and each year after. Every row is seen before any is linked."""

    def __init__(self, book: BookFacts) -> None:
        age = pd.Timestamp(book.day) - pd.Timestamp(book.weights_day or book.day)
        self.are_new = not book.weights_day or age >= pd.Timedelta(weeks=WEIGHTS_WEEKS)
        self._by_store: list[pd.DataFrame] = []
        self._takings: list[pd.Series] = []

    def weighed(self, rows: pd.DataFrame) -> pd.DataFrame:
        """`rows` are some whole products that are on sale, and have `target`."""
        weight = rows["year_units"].where(rows["year_units"] > 0) if self.are_new else rows["weight"]
        old = _bill_and_target(rows, rows["weight"]).add_prefix("old_")
        new = _bill_and_target(rows, weight).add_prefix("new_")
        self._by_store.append(old.join(new).assign(link=rows.groupby("store")["link"].first()))
        self._takings.append((weight * rows["pledged_price"]).groupby(rows["product"]).sum())
        return rows.assign(weight=weight, weights_are_new=self.are_new)

    def links(self) -> pd.Series:
        """By store. A link keeps it as far from its cap under the new weights as it is under the old."""
        stores = pd.concat(self._by_store).groupby("store")
        link = stores["link"].first()
        if not self.are_new:
            return link.fillna(1)
        sums = stores.sum()
        old_ratio = sums["old_current_price"] / sums["old_target"].where(sums["old_target"] > 0) / link
        new_ratio = sums["new_current_price"] / sums["new_target"].where(sums["new_target"] > 0)
        return (new_ratio / old_ratio).fillna(1).clip(upper=1)

    def key_items(self, named: list[str] | None, every_product: pd.Series, facts: ShopFacts) -> list[str]:
        """They go by the weights and the base prices, and so stay the same all year."""
        if named is not None:
            present = {old.casefold(): new for old, new in facts.former_names.get("product", {}).items()}
            spelled = Names(every_product)
            return [spelled(present.get(name.casefold(), name), "rules.key_items") for name in named]
        takings = pd.concat(self._takings).sort_index()
        return takings.nlargest(math.ceil(round(KEY_SHARE * len(takings), 6))).index.tolist()


def bills(rows: pd.DataFrame, prices: pd.Series, max_bill_rise: float | None) -> pd.DataFrame:
    """Return each store's `bill` at some prices, and its `cap`, which is NaN if it has none. Both are before tax."""
    cap = (1 + (math.nan if max_bill_rise is None else max_bill_rise)) * rows["link"] * rows["target"]
    amounts = pd.DataFrame({"bill": prices, "cap": cap}).mul(before_tax(rows["weight"], rows), axis=0)
    return amounts.groupby(rows["store"]).sum(min_count=1)


def is_over_its_cap(by_store: pd.DataFrame) -> pd.Series:
    """`by_store` has `bill` and `cap`."""
    return by_store["bill"] > by_store["cap"] * (1 + _ROUNDING)


def _bill_and_target(rows: pd.DataFrame, weight: pd.Series) -> pd.DataFrame:
    """Return what each store's basket costs at its `current_price` and at its `target`."""
    return rows[["current_price", "target"]].mul(before_tax(weight, rows), axis=0).groupby(rows["store"]).sum()
