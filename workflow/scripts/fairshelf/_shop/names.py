"""The names of a shop's stores and products."""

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
