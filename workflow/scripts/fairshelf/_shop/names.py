"""How a shop's stores, products and money are named."""

import math

import pandas as pd

from fairshelf._errors import InputError, suggest
from fairshelf._pages.finding import money

SERIES = ["store", "product"]
"""The columns that name one series of sales: a product in a store."""
_MOST_DECIMALS = 8
"""A ceiling has no more."""


class Names:
    """Finds the data's spelling of a product, or of a store, that a setting names."""

    def __init__(self, column: pd.Series) -> None:
        self.kind = column.name
        self.known = {text.casefold(): text for text in column.unique().tolist()}

    def __call__(self, name: str, setting: str) -> str:
        key = " ".join(name.split()).casefold()
        if key not in self.known:
            quote = " Put a code with leading zeros in quotes." if name.isdigit() else ""
            raise InputError(
                f"shelf.{setting}: the data have no {self.kind} '{name}'.{suggest(name, self.known.values())}{quote}"
            )
        return self.known[key]


def decimals_of(step: float) -> int:
    """Return the decimals of a price in such steps: 2 for cents, and none for whole yen or hundreds of won."""
    return max(0, -round(math.log10(step)))


def price_text(price: float, step: float) -> str:
    """Write a price for a till. One that is off its steps keeps its further digits, so it is never rounded up."""
    whole, _, fraction = f"{price:.{_MOST_DECIMALS}f}".partition(".")
    fraction = fraction.rstrip("0").ljust(decimals_of(step), "0")
    return f"{whole}.{fraction}" if fraction else whole


def tag_text(price: float, step: float, currency: str) -> str:
    """Write a price for a shelf, with the digits that it has in the till's file."""
    _, _, fraction = price_text(price, step).partition(".")
    return money(price, currency, digits=len(fraction))
