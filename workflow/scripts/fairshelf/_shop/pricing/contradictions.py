"""Finds the prices of a file that recent sales contradict, and the files that look old."""

import pandas as pd

from fairshelf._errors import some

OLD_FILE_SHARE = 0.2
"""A file looks old if sales contradict over this share of its prices that sold lately. Fewer change in a usual week."""
OLD_FILE_PRODUCTS = 2
"""It takes this many products too, since one is more likely a slip than a sign of age."""

FILES = {"items": "item export", "products": "file of products"}
"""What a message calls each `price_source` that is a file."""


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
