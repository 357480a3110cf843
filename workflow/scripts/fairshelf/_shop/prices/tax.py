"""Tags, ceilings and the shoppers' bill have tax in them. Costs, revenue and profit do not.

See docs/price-list.md, "Tax".
"""

import pandas as pd


def before_tax(amounts: pd.Series, rows: pd.DataFrame) -> pd.Series:
    """Return the shop's part of what shoppers pay. `rows` have `tax_rate`."""
    return amounts / (1 + rows["tax_rate"])


def with_tax(amounts: pd.Series, rows: pd.DataFrame) -> pd.Series:
    """Return what shoppers must pay for the shop to keep these amounts."""
    return amounts * (1 + rows["tax_rate"])
