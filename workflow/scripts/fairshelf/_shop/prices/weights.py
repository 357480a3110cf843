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


def with_weights(rows: pd.DataFrame, book: BookFacts) -> pd.DataFrame:
    """Set `weight` and `link` at the first approval, and each year after. `rows` are on sale, and have `target`."""
    age = pd.Timestamp(book.day) - pd.Timestamp(book.weights_day or book.day)
    if book.weights_day and age < pd.Timedelta(weeks=WEIGHTS_WEEKS):
        link = rows.groupby("store")["link"].transform("first").fillna(1)
        return rows.assign(link=link, weights_are_new=False)

    # A link keeps each store as far from its cap under the new weights as it is under the old.
    weight = rows["year_units"].where(rows["year_units"] > 0)
    old_ratio = _bill_over_target(rows, rows["weight"]) / rows.groupby("store")["link"].transform("first")
    link = (_bill_over_target(rows, weight) / old_ratio).fillna(1).clip(upper=1)
    return rows.assign(weight=weight, link=link, weights_are_new=True)


def key_items(rows: pd.DataFrame, named: list[str] | None, every_product: pd.Series, facts: ShopFacts) -> pd.Series:
    """Mark the key items. They go by the weights and the base prices, and so stay the same all year."""
    if named is not None:
        present = {old.casefold(): new for old, new in facts.former_names.get("product", {}).items()}
        spelled = Names(every_product)
        return rows["product"].isin([spelled(present.get(name.casefold(), name), "rules.key_items") for name in named])
    takings = (rows["weight"] * rows["pledged_price"]).groupby(rows["product"]).sum()
    return rows["product"].isin(takings.nlargest(math.ceil(round(KEY_SHARE * len(takings), 6))).index)


def bills(rows: pd.DataFrame, prices: pd.Series, max_bill_rise: float | None) -> pd.DataFrame:
    """Return each store's `bill` at some prices, and its `cap`, which is NaN if it has none. Both are before tax."""
    cap = (1 + (math.nan if max_bill_rise is None else max_bill_rise)) * rows["link"] * rows["target"]
    amounts = pd.DataFrame({"bill": prices, "cap": cap}).mul(before_tax(rows["weight"], rows), axis=0)
    return amounts.groupby(rows["store"]).sum(min_count=1)


def is_over_its_cap(by_store: pd.DataFrame) -> pd.Series:
    """`by_store` has `bill` and `cap`."""
    return by_store["bill"] > by_store["cap"] * (1 + _ROUNDING)


def _bill_over_target(rows: pd.DataFrame, weight: pd.Series) -> pd.Series:
    """Return it for each row's store, at today's prices."""
    amounts = rows[["current_price", "target"]].mul(before_tax(weight, rows), axis=0)
    totals = amounts.groupby(rows["store"]).transform("sum")
    return totals["current_price"] / totals["target"].where(totals["target"] > 0)
