"""How a shop's stores, products and money are named."""

import pandas as pd

from fairshelf._errors import InputError, suggest

SERIES = ["store", "product"]


def named(name: str, column: pd.Series, setting: str) -> str:
    """Return the data's spelling of a product or store that a setting names."""
    known = {text.casefold(): text for text in column.unique()}
    if (key := " ".join(name.split()).casefold()) not in known:
        quote = " Put a code with leading zeros in quotes." if name.isdigit() else ""
        raise InputError(
            f"shelf.{setting}: the data have no {column.name} '{name}'.{suggest(name, known.values())}{quote}"
        )
    return known[key]


def money(value: float, currency: str, plus: str = "", digits: int = 2) -> str:
    """A code such as CHF is set off from the figure, and a sign is not."""
    mark = "-" if round(value, digits) < 0 else plus
    return f"{mark}{currency}{' ' if currency[-1].isalpha() else ''}{abs(value):,.{digits}f}"
