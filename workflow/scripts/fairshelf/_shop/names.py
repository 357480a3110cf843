"""How a shop's stores, products and money are named."""

import pandas as pd

from fairshelf._errors import InputError, suggest

SERIES = ["store", "product"]


class Names:
    """The data's spelling of each product, or of each store, for the settings that name them."""

    def __init__(self, column: pd.Series) -> None:
        self.kind, self.known = column.name, {text.casefold(): text for text in column.unique()}

    def __call__(self, name: str, setting: str) -> str:
        if (key := " ".join(name.split()).casefold()) not in self.known:
            quote = " Put a code with leading zeros in quotes." if name.isdigit() else ""
            raise InputError(
                f"shelf.{setting}: the data have no {self.kind} '{name}'.{suggest(name, self.known.values())}{quote}"
            )
        return self.known[key]


def money(value: float, currency: str, plus: str = "", digits: int = 2) -> str:
    """A code such as CHF is set off from the figure, and a sign is not."""
    mark = "-" if round(value, digits) < 0 else plus
    return f"{mark}{currency}{' ' if currency[-1].isalpha() else ''}{abs(value):,.{digits}f}"
