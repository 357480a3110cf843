"""Which listed prices reached the shelf, and which stand above their ceiling now."""

import numpy as np
import pandas as pd

from fairshelf._shop.prices.tags import MARKDOWNS, in_cents

REACHED, OLD, OTHER, CHEAPER, UNSOLD = "on the shelf", "old price", "another price", "only cheaper", "not sold"


def shelf_prices(listed: pd.DataFrame, seen: pd.DataFrame, growth: float) -> pd.DataFrame:
    """A price paid can lie below the tag, by a deal or a coupon, and never above it. `growth` is the CPI's since."""
    new, old = listed["price"], listed["current_price"]
    is_a_tag = ((seen["last"] - new).abs() < 0.005) | ((seen["last"] - old).abs() < 0.005)
    paid = seen["last"].where(is_a_tag, seen["top"])
    allowed = np.where(in_cents(paid), 0.005, MARKDOWNS * paid)
    to_new, to_old = ((tag - paid).where((tag - paid).between(-0.005, allowed)) for tag in (new, old))
    cases = {
        UNSOLD: paid.isna(),
        REACHED: to_new.notna() & ~(to_old < to_new),
        OLD: to_old.notna(),
        CHEAPER: paid < np.minimum(new, old),
    }
    status = pd.Series(np.select(list(cases.values()), list(cases), OTHER), listed.index, dtype="str")
    price = paid.round(2).mask(status == REACHED, new).mask(status == OLD, old)
    ceiling = (listed["ceiling"] * growth).round(8)
    table = listed[["store", "product", "name", "arm"]].replace("", np.nan).astype("str")
    table = table.assign(old_price=old, listed_price=new, shelf_price=price, status=status, ceiling_now=ceiling)
    return table.assign(above_ceiling=price > ceiling + 1e-9)
