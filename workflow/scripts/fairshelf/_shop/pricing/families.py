"""With a book, finds the rows that must have one price. See docs/optimiser.md, "Families"."""

from collections.abc import Collection

import pandas as pd

from fairshelf._errors import some
from fairshelf._shop.constraints import TOLERANCE
from fairshelf._shop.prices.families import WIDEST_FAMILY
from fairshelf._shop.pricing.components import joined_by
from fairshelf._shop.rules.zone import is_tied


def with_family_groups(rows: pd.DataFrame, locked: Collection[str]) -> pd.DataFrame:
    """Add `family_group`, and widen `price_group` to whole families. A price that the owner decided stands alone."""
    is_owners = rows["decided_price"].notna() & (rows["is_decided"] | ~rows["cost_is_a_slip"])
    tied = is_tied(rows)
    zone = rows["price_group"].mask(is_owners & ~tied)

    # A family that was found in the prices holds only while they are equal.
    price_apart = rows["current_price"].mask(rows["family_is_given"], 0)
    family = rows.groupby(["store", "family", price_apart]).ngroup().mask(is_owners)
    family = family.mask(_outranks_its_family(rows, family, locked))

    family_group = joined_by(family, zone.where(tied))
    price_group = joined_by(family, zone)
    price_step = rows["price_step"].groupby(price_group).transform("max")
    return rows.assign(family_group=family_group, price_group=price_group, price_step=price_step)


def family_warnings(rows: pd.DataFrame) -> list[str]:
    refused = rows["refused_family"].dropna().unique()
    if not len(refused):
        return []
    return [
        f"these families have usual prices that differ by over {WIDEST_FAMILY} times, so they are not given one price: "
        f"{some(refused, 3)}. A family is the flavours of one size. If these are categories, name their column as "
        "`shelf.products.columns.category`"
    ]


def _outranks_its_family(rows: pd.DataFrame, family: pd.Series, locked: Collection[str]) -> pd.Series:
    """Mark the fixed prices that their family cannot take: above another's ceiling, or above another fixed price."""
    fixed = rows["decided_price"].fillna(rows["current_price"].where(rows["product"].isin(locked)))
    fixed = fixed.clip(upper=rows["ceiling"].where(rows["decided_price"].isna()))
    most = pd.concat([fixed, rows["ceiling"]], axis=1).min(axis=1).groupby(family).transform("min")
    return fixed > most + TOLERANCE
