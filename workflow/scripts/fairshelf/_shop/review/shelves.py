"""Which listed prices reached the shelf, and which stand above their ceiling now. See docs/trial.md, "The shelves"."""

import numpy as np
import pandas as pd

from fairshelf._shop.constraints import TOLERANCE
from fairshelf._shop.endings import is_on_a_step, rounded
from fairshelf._shop.prices.ceiling import bases_of_list, ceilings, is_above
from fairshelf._shop.prices.tags import MARKDOWNS
from fairshelf._shop.review.frames import REVIEW_PRICES

REACHED = "on the shelf"
OLD = "old price"
OTHER = "another price"
CHEAPER = "only cheaper"
UNSOLD = "not sold"


def let_costs_through(listed: pd.DataFrame, had_a_book: bool) -> bool:
    """Say whether some rows of a copied list show that it was made under `pass_on_costs`."""
    if had_a_book:
        return bool(((listed["target"] - listed["index_ceiling"]).abs() > TOLERANCE).any())
    return bool((listed["ceiling"] > listed["index_ceiling"] + _steps(listed) / 2).any())


def ceilings_now(
    listed: pd.DataFrame, cost_now: pd.Series, cpi_then: float, cpi_now: float, passes_on: bool
) -> pd.Series:
    """Carry a list's ceilings forward to today's CPI and costs."""
    # The oldest lists have only `ceiling`, which was then always the index's.
    index_ceiling = listed["index_ceiling"].fillna(listed["ceiling"]) if passes_on else listed["ceiling"]
    bases = bases_of_list(listed.assign(index_ceiling=index_ceiling), cpi_then)
    return ceilings(bases.assign(cost=cost_now), cpi_now, passes_on)["ceiling"]


def booked_ceilings_now(
    listed: pd.DataFrame, cost_now: pd.Series, cpi_then: float, highest_cpi: float, passes_on: bool
) -> pd.Series:
    """The same for a copy of a list that was made under a book. Its targets and ceilings show the book's terms."""
    headroom = (listed["ceiling"] / np.fmax(listed["index_ceiling"], listed["target"]) - 1).clip(lower=0)
    bases = bases_of_list(listed, cpi_then).assign(cost=cost_now, headroom=headroom)
    return ceilings(bases, highest_cpi, passes_on)["ceiling"]


def shelf_prices(listed: pd.DataFrame, observed: pd.DataFrame, ceiling_now: pd.Series) -> pd.DataFrame:
    """Return `REVIEW_PRICES`. A price paid can lie below the tag, by a deal or a coupon, and never above it."""
    new = listed["price"]
    old = listed["current_price"]
    last = observed["last_paid"]
    steps = _steps(listed)
    last_is_a_tag = ((last - new).abs() < steps / 2) | ((last - old).abs() < steps / 2)
    paid = last.where(last_is_a_tag, observed["highest_paid"])

    below_new = _shortfall(paid, new, steps)
    below_old = _shortfall(paid, old, steps)
    cases = {
        UNSOLD: paid.isna(),
        REACHED: below_new.notna() & ~(below_old < below_new),
        OLD: below_old.notna(),
        CHEAPER: paid < np.minimum(new, old),
    }
    status = pd.Series(np.select(list(cases.values()), list(cases), OTHER), listed.index, dtype="str")
    shelf_price = (
        pd.Series(rounded(paid.to_numpy(), steps), paid.index).mask(status == REACHED, new).mask(status == OLD, old)
    )

    names = listed[["store", "product", "name", "arm"]].replace("", np.nan).astype("str")
    table = names.assign(
        old_price=old,
        listed_price=new,
        shelf_price=shelf_price,
        price_step=listed["price_step"],
        status=status,
        ceiling_now=ceiling_now,
        above_ceiling=is_above(shelf_price, ceiling_now),
    )
    return REVIEW_PRICES.select(table)


def _steps(listed: pd.DataFrame) -> np.ndarray:
    """Return the least by which prices paid can differ. A shop that lists hundreds of won can still charge tens."""
    return np.minimum(listed["price_step"].to_numpy(), 1)


def _shortfall(paid: pd.Series, tag: pd.Series, steps: np.ndarray) -> pd.Series:
    """Return how far a price paid lies below a tag, or NaN if it cannot have come from that tag.

    A price in whole steps must be the tag itself. Any other is a mean, which markdowns may have pulled down.
    """
    most = np.where(is_on_a_step(paid.to_numpy(), steps), steps / 2, MARKDOWNS * paid)
    shortfall = tag - paid
    return shortfall.where(shortfall.between(-steps / 2, most))
