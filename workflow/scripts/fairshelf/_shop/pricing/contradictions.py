"""Finds the prices of a file that recent sales contradict, files that look old, and shelves not as approved."""

import pandas as pd

from fairshelf._errors import some
from fairshelf._pages.finding import money
from fairshelf._shop.names import decimals_of
from fairshelf._shop.prices.standing import BY_HAND, NOT_AT_THE_TILL

OLD_FILE_SHARE = 0.2
"""A file looks old if sales contradict over this share of its prices that sold lately. Fewer change in a usual week."""
OLD_FILE_PRODUCTS = 2
"""It takes this many products too, since one is more likely a slip than a sign of age."""

FILES = {"items": "item export", "products": "file of products"}
"""What a message calls each `price_source` that is a file."""
DIFFERENCES = {NOT_AT_THE_TILL: "approved changes did not reach the till", BY_HAND: "prices were changed by hand"}
"""How each warning of `difference_warnings` begins."""


def is_contradicted(rows: pd.DataFrame) -> pd.Series:
    return rows["recent_price"].notna() & (rows["recent_price"] != rows["current_price"])


def old_file_warnings(rows: pd.DataFrame) -> list[str]:
    warnings = []
    for source, checked in rows[rows["recent_price"].notna()].groupby("price_source"):
        wrong = checked[is_contradicted(checked)].drop_duplicates("product")
        count = is_contradicted(checked).sum()
        if count > OLD_FILE_SHARE * len(checked) and len(wrong) >= OLD_FILE_PRODUCTS:
            examples = some(wrong["name"].fillna(wrong["product"]), 3)
            warnings.append(
                f"the {FILES[source]} looks old: recent sales contradict {count:,} of its {len(checked):,} prices that "
                f"sold lately, such as {examples}. The list starts from the file's prices. If the shelves have changed "
                f"since it was made, name a fresh one as `shelf.{source}`"
            )
    return warnings


def difference_warnings(rows: pd.DataFrame, currency: str) -> list[str]:
    """Name the prices on the shelf that are not those of the book."""
    warnings = []
    for difference, found in rows.groupby("difference"):
        examples = []
        for row in found.drop_duplicates("product").head(3).itertuples():
            digits = decimals_of(row.price_step)
            today, approved = (
                money(price, currency, digits=digits) for price in (row.current_price, row.approved_price)
            )
            where = f" in store {row.store}" if row.store else ""
            examples.append(f"{row.product}{where} is at {today}, and the book has {approved}")
        warnings.append(
            f"{DIFFERENCES[difference]} ({len(found):,} of {len(rows):,} prices): {some(examples)}. The list "
            "starts from the prices on the shelf, and the table shelf_events has them all"
        )
    return warnings
