"""The shop's ceiling. It is computed here, and read from a column everywhere else.

See docs/price-list.md, "The ceiling".
"""

import numpy as np
import pandas as pd

from fairshelf._numerics.ceiling import ceiling as grown_by_cpi
from fairshelf._shop.constraints import TOLERANCE
from fairshelf._shop.prices.tax import with_tax
from fairshelf._shop.schema import Column, Schema

DECIMALS = 8
"""A ceiling is rounded to these, so that a price that has exactly kept pace is not above it by a rounding error."""

CEILINGS = Schema(
    "ceilings",
    "a product in a store",
    (
        Column("index_ceiling", "number", "The base price, grown by the CPI"),
        Column("pass_through_price", "number", "The cost, plus the base margin grown by the CPI, with tax"),
        Column("ceiling_with_costs", "number", "The greater of those two"),
        Column(
            "ceiling", "number", "`ceiling_with_costs` under `pass_on_costs`, or else `index_ceiling`, plus headroom"
        ),
        Column("excess_from_cost", "number", "The cost, less the base cost grown by the CPI"),
    ),
)


def ceilings(rows: pd.DataFrame, cpi: float | np.ndarray, pass_on_costs: bool) -> pd.DataFrame:
    """Return `CEILINGS` at a level of the CPI. `rows` have base_price, base_cost, base_cpi, cost and tax_rate.

    They may have headroom. A row that lacks either cost has nothing to pass on, so its ceiling is the index's.
    """

    def grown(values: pd.Series) -> pd.Series:
        return grown_by_cpi(values, rows["base_cpi"], cpi)

    index_ceiling = grown(rows["base_price"]).round(DECIMALS)
    base_margin_with_tax = rows["base_price"] - with_tax(rows["base_cost"], rows)
    pass_through_price = with_tax(rows["cost"], rows) + grown(base_margin_with_tax)
    ceiling_with_costs = np.fmax(index_ceiling, pass_through_price.round(DECIMALS))
    own_ceiling = ceiling_with_costs if pass_on_costs else index_ceiling
    return pd.DataFrame(
        {
            "index_ceiling": index_ceiling,
            "pass_through_price": pass_through_price,
            "ceiling_with_costs": ceiling_with_costs,
            "ceiling": (own_ceiling * (1 + rows.get("headroom", 0))).round(DECIMALS),
            "excess_from_cost": rows["cost"] - grown(rows["base_cost"]),
        }
    )


def bases_of_list(listed: pd.DataFrame, cpi_then: float) -> pd.DataFrame:
    """Return a finished list's bases in the money of its own day, from which `ceilings` gives any other day's."""
    return pd.DataFrame(
        {
            "base_price": listed["index_ceiling"],
            "base_cost": listed["cost"] - listed["excess_from_cost"],
            "base_cpi": cpi_then,
            "tax_rate": listed["tax_rate"],
        }
    )


def is_above(prices: pd.Series, ceiling: pd.Series) -> pd.Series:
    return prices > ceiling + TOLERANCE
