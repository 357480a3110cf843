"""Finds the prices of a file that recent sales contradict, files that look old, and shelves not as approved."""

from collections import Counter

import pandas as pd

from fairshelf._errors import some
from fairshelf._pages.finding import money
from fairshelf._shop.names import SERIES, decimals_of
from fairshelf._shop.prices.standing import BY_HAND, NOT_AT_THE_TILL
from fairshelf._shop.rules.rule import has_book
from fairshelf._shop.spool import first_of_each

OLD_FILE_SHARE = 0.2
"""A file looks old if sales contradict over this share of its prices that sold lately. Fewer change in a usual week."""
OLD_FILE_PRODUCTS = 2
"""It takes this many products too, since one is more likely a slip than a sign of age."""

FILES = {"items": "item export", "products": "file of products"}
"""What a message calls each `price_source` that is a file."""
DIFFERENCES = {NOT_AT_THE_TILL: "approved changes did not reach the till", BY_HAND: "prices were changed by hand"}
"""How each warning of a price that is not the book's begins."""


def is_contradicted(rows: pd.DataFrame) -> pd.Series:
    return rows["recent_price"].notna() & (rows["recent_price"] != rows["current_price"])


class Contradictions:
    """Tallies them over the sections of a shop, for its warnings."""

    def __init__(self) -> None:
        self._prices = 0
        self._counts: Counter[tuple[str, str]] = Counter()
        self._wrong: list[pd.DataFrame] = []
        self._differing: list[pd.DataFrame] = []
        """These two have one row for each product and kind."""

    def see(self, rows: pd.DataFrame) -> None:
        self._prices += len(rows)
        checked = rows.loc[rows["recent_price"].notna(), "price_source"]
        wrong = rows.loc[is_contradicted(rows), [*SERIES, "name", "price_source"]]
        self._count("checked", checked)
        self._count("wrong", wrong["price_source"])
        self._wrong.append(wrong.drop_duplicates(["product", "price_source"]))
        if has_book(rows):
            differing = rows[[*SERIES, "difference", "current_price", "approved_price", "price_step"]]
            self._count("differing", differing["difference"])
            self._differing.append(differing.dropna(subset="difference").drop_duplicates(["product", "difference"]))

    def in_words(self, currency: str) -> list[str]:
        return [*self._old_files(), *(self._differences(currency) if self._differing else ())]

    def _count(self, kind: str, values: pd.Series) -> None:
        self._counts.update({(kind, value): count for value, count in values.value_counts().items()})

    def _old_files(self) -> list[str]:
        warnings = []
        for source, wrong in first_of_each(self._wrong, ["product", "price_source"]).groupby("price_source"):
            count = self._counts["wrong", source]
            checked = self._counts["checked", source]
            if count > OLD_FILE_SHARE * checked and len(wrong) >= OLD_FILE_PRODUCTS:
                examples = some(wrong["name"].fillna(wrong["product"]), 3)
                warnings.append(
                    f"the {FILES[source]} looks old: recent sales contradict {count:,} of its {checked:,} prices that "
                    f"sold lately, such as {examples}. The list starts from the file's prices. If the shelves have "
                    f"changed since it was made, name a fresh one as `shelf.{source}`"
                )
        return warnings

    def _differences(self, currency: str) -> list[str]:
        """Name the prices on the shelf that are not those of the book."""
        warnings = []
        for difference, found in first_of_each(self._differing, ["product", "difference"]).groupby("difference"):
            examples = []
            for row in found.head(3).itertuples():
                digits = decimals_of(row.price_step)
                today = money(row.current_price, currency, digits=digits)
                approved = money(row.approved_price, currency, digits=digits)
                where = f" in store {row.store}" if row.store else ""
                examples.append(f"{row.product}{where} is at {today}, and the book has {approved}")
            count = self._counts["differing", difference]
            warnings.append(
                f"{DIFFERENCES[difference]} ({count:,} of {self._prices:,} prices): {some(examples)}. The list "
                "starts from the prices on the shelf, and the table shelf_events has them all"
            )
        return warnings
