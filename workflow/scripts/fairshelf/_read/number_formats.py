"""The two things that a workbook's number format adds to a number: leading zeros, and a currency."""

import re

from fairshelf._read.cells import Typed
from fairshelf._read.numbers import CURRENCY


def changes_the_text(number_format: str) -> bool:
    return as_shown(Typed(1), number_format) != "1"


def as_shown(text: str, number_format: str) -> str:
    """Return a cell's text with what its format adds. Only a number is changed."""
    if not isinstance(text, Typed) or number_format == "General":
        return text
    if re.fullmatch("00+", number_format) and text.removeprefix("-").isdigit():
        return text.zfill(len(number_format))  # a product code, shown with its leading zeros
    sign = CURRENCY.search(number_format.replace("[$", ""))  # Excel writes a euro sign as [$€-407].
    return Typed(f"{sign[0]} {text}") if sign else text
