"""Reads the tax rates that an item export shows. A rate that it does not show is NaN."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fairshelf._read.grid import Grid
from fairshelf._read.numbers import is_number, read_number
from fairshelf._read.text import fold
from fairshelf._shop.read.catalogue.tills import CLOVER, SHOPIFY, X_SERIES, Layout
from fairshelf._shop.read.catalogue.vocabulary import is_no, is_yes, means, words_of

LEAST_RATE = 0.005
"""No sales tax is this low. Clover has been seen to export 0.06%, which leaves the true rate unknown."""
_PERCENT = r"(\d+(?:[.,]\d+)?) ?%"
_MODIFIER = re.compile("modif|zusatz|カスタマイズ")


def tax_rates(
    cells: pd.DataFrame, family: pd.Series, headings: Sequence[str], layout: Layout, sheets: Sequence[Grid]
) -> pd.Series:
    """`cells` has a column for each place. The rows of one `family` are an item's variants, or continue it."""
    if layout.till == CLOVER:
        return _of_clover(cells, family, layout, sheets)
    if layout.till == SHOPIFY and "taxable" in layout.places:
        return cells[layout.places["taxable"]].map(lambda cell: 0.0 if is_no(cell) else np.nan).astype(float)
    if layout.till == X_SERIES:
        places = [place for place, cell in enumerate(headings) if re.match("outlet tax|tax name", words_of(cell))]
        by_outlet = cells[places].map(_rate_in_name).astype(float)
        return by_outlet.max(axis=1).where(by_outlet.nunique(axis=1, dropna=False) == 1)
    return _of_flags(cells, family, headings)


def _of_flags(cells: pd.DataFrame, family: pd.Series, headings: Sequence[str]) -> pd.Series:
    """Square and Loyverse have a column for each tax, with its rate in the heading and Y where it applies."""
    taxes = []
    for place, heading in enumerate(headings):
        if re.search(rf"\({_PERCENT}\)$", fold(heading)) and not _MODIFIER.search(fold(heading).split(" - ")[0]):
            flags = cells[place].where(cells[place] != "").groupby(family).ffill().fillna("")
            taxes.append(flags.map(is_yes).astype(float) * _rate_in_name(heading))
    return sum(taxes[1:], taxes[0]) if taxes else pd.Series(np.nan, cells.index)


def _rate_in_name(name: str) -> float:
    if found := re.findall(_PERCENT, fold(name)):
        return float(found[-1].replace(",", ".")) / 100
    return 0.0 if fold(name) == "no tax" else np.nan


def _of_clover(cells: pd.DataFrame, family: pd.Series, layout: Layout, sheets: Sequence[Grid]) -> pd.Series:
    """An item takes the rates that it names, or else the default ones. They are on a sheet of their own."""
    rates, defaults = _clovers_rates(sheets)
    if not rates or not {"tax names", "takes default tax"} <= layout.places.keys():
        return pd.Series(np.nan, cells.index)
    names = cells[layout.places["tax names"]].map(fold)
    named = names.map(rates | {"": 0.0}).astype(float)
    own = named.groupby(family).transform("sum").mask(named.isna().groupby(family).transform("any"))
    return own.mask(cells[layout.places["takes default tax"]].map(is_yes), sum(rates[name] for name in defaults))


def _clovers_rates(sheets: Sequence[Grid]) -> tuple[dict[str, float], list[str]]:
    """Return the rates by name, and the names of the default ones. The columns are id, name, rate, amount, default."""
    rates = {}
    defaults = []
    for sheet in sheets:
        title = re.search("sheet '(.*)'", sheet.where)
        if not (title and means(title[1], "tax names")):
            continue
        for _, cells in sheet.head[1:]:
            _, name, rate, _, is_default, *_ = [*cells, *[""] * 5]
            rates[fold(name)] = _share(rate)
            if is_yes(is_default):
                defaults.append(fold(name))
    return rates, defaults


def _share(cell: str) -> float:
    if not cell.strip():
        return 0.0  # It is a flat fee.
    if "%" in cell:
        rate = _rate_in_name(cell)
    else:
        rate = read_number(cell.replace(",", "."), ".") if is_number(cell) else np.nan
        rate = rate / 100 if rate >= 1 else rate
    return np.nan if 0 < rate < LEAST_RATE else rate
