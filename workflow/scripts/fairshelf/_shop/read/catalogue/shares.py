"""Checks the tax rates and margins of a file of items or products."""

import pandas as pd

from fairshelf._errors import InputError

GREATEST = {"tax_rate": 0.5, "margin": 1.0}
"""Each lies from zero to under this. No country's tax on sales comes near a half."""


def checked_shares(read: pd.Series, cells: pd.Series, lines: pd.Series, key: str, where: str) -> pd.Series:
    """`read` are the `cells` as `Figures` read them, on one scale for the whole column.

    People mix 13 and 0.13 in a list that they keep by hand. So a bare figure is a share below 1, and else in percent.
    """
    is_bare = ~cells.str.contains("%", regex=False)
    is_below_one = cells.str.fullmatch(r"\s*0*[.,]\d+\s*")
    was_in_percent = (is_bare & ~is_below_one & read.between(0, 1, inclusive="neither")).any()
    shares = read.mask(is_bare & is_below_one & was_in_percent, 100 * read).mask(is_bare & (read == 1), 0.01)
    is_wrong = (shares < 0) | (shares >= GREATEST[key])
    if is_wrong.any():
        raise InputError(
            f"{where}, line {lines[is_wrong].iloc[0]}: the {key} '{cells[is_wrong].iloc[0]}' is not from 0% to under "
            f"{GREATEST[key]:.0%}. Write it with a percent sign, as in 13%."
        )
    return shares.round(10)
