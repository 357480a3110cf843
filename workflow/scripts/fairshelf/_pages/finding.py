"""A finding is plain text, so that the summary and the report can each escape it their own way."""

from dataclasses import dataclass

import pandas as pd

CITATION = "S. U. Rittikar, Optimizing ARDL Models for Retail Sales Forecasting and Fair Pricing"


@dataclass(frozen=True)
class Finding:
    headline: str
    text: str
    table: pd.DataFrame | None = None
    """Cells that are ready to print."""
    stands_alone: bool = True
    """Whether the headline says something without the text."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def share(part: int, whole: int) -> str:
    return f"{part:,} of {whole:,}"


def money(value: float, currency: str, plus: str = "", digits: int = 2) -> str:
    """A code such as CHF is set off from the figure, and a sign is not."""
    sign = "-" if round(value, digits) < 0 else plus
    space = " " if currency[-1:].isalpha() else ""
    return f"{sign}{currency}{space}{abs(value):,.{digits}f}"


def relative(percent: float) -> str:
    """Word a signed percentage, ready for what it is compared with."""
    return "level with" if abs(percent) < 0.05 else f"{abs(percent):.1f}% {'above' if percent > 0 else 'below'}"


def number_text(value: float) -> str:
    if pd.isna(value):
        return ""
    for size, word in ((1e8, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{value / (1e9 if word == 'billion' else 1e6):.3f} {word}"
    return f"{value:,.3f}"


def printable(rows: pd.DataFrame, headings: dict[str, str]) -> pd.DataFrame:
    """Pick, word and format the columns of a table."""
    shown = rows[list(headings)]
    cells = {
        heading: shown[name].map(number_text) if shown[name].dtype.kind == "f" else shown[name].astype("str").fillna("")
        for name, heading in headings.items()
    }
    return pd.DataFrame(cells).astype("str").reset_index(drop=True)
