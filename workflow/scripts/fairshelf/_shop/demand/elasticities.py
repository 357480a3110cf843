"""From each line's own estimates to the own elasticities that price. See "Shrinkage" in docs/demand.md."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fairshelf._settings.shelf_fitting import Demand
from fairshelf._shop.demand.frames import ERRORS
from fairshelf._shop.demand.identification import reason_to_hold
from fairshelf._shop.demand.nests import first_members
from fairshelf._shop.demand.shrinkage import shrunk, unshrunk

SWITCHING_PRIOR_SD = 1
"""The shop's mean switching has a prior of 0 with this standard deviation, so thin data claim little of it."""
LINE_PARTS = ["line_elasticity", "own_error", "category_error", "shop_error"]
"""A line's elasticity, and the parts of its error."""
SWITCHING_PARTS = ["switching", "switching_error", "shop_switching_error"]
"""What a family's elasticity within its line adds to the line's own, and the parts of its error."""
_UPPER_QUANTILE = 0.975
_AS_GOOD_AS_NORMAL = 1e6


def by_line(estimates: pd.DataFrame) -> pd.DataFrame:
    """Keep one row for each line, under the line's name: that of a product whose price moved, if any did."""
    line, names = pd.factorize(estimates["fitted_line"], sort=True)
    ranked = np.argsort(estimates["price_variance"].to_numpy(), kind="stable")
    lines = estimates.iloc[ranked[first_members(line[ranked])]].set_axis(names)
    price_changes = np.bincount(line, estimates["price_changes"]).astype(int)
    return lines.assign(line_products=np.bincount(line), line_price_changes=price_changes)


def line_elasticities(lines: pd.DataFrame, settings: Demand) -> pd.DataFrame:
    """`lines` is from `by_line`. Add each one's elasticity to all of its prices together, and why any is `held`."""

    def posterior(term: str) -> pd.DataFrame:
        variances = lines[f"{term}_variance"]
        if settings.borrow:
            return shrunk(lines[term], variances, lines["category"])
        return unshrunk(lines[term], variances)

    price = posterior("price").rename(columns={"mean": "elasticity"})
    found = lines.join(price.reindex(columns=price.columns.union(ERRORS), fill_value=0.0))
    found["deal_elasticity"] = posterior("deal")["mean"]
    found = with_interval(found, settings)
    return found.assign(held=reason_to_hold(found))


def own_elasticities(estimates: pd.DataFrame, settings: Demand) -> pd.DataFrame:
    """`estimates` is indexed by product, and has its `category` and baseline `units`.

    Add each product's elasticity to its family's price, and the figures of its line from which that comes.
    """
    lines = line_elasticities(by_line(estimates), settings).rename(columns={"elasticity": "line_elasticity"})
    lines = lines.assign(**_switching(lines, "within", "line_elasticity"))
    lines["deal_switching"] = _switching(lines, "within_deal", "deal_elasticity")["switching"]
    of_the_line = lines.columns.difference(estimates.columns)
    own = _with_shares(estimates.join(lines[of_the_line], on="fitted_line"))

    rest_of_line = 1 - own["family_share"]
    return own.assign(
        elasticity=own["line_elasticity"] + rest_of_line * own["switching"],
        deal_elasticity=own["deal_elasticity"] + rest_of_line * own["deal_switching"],
    )


def with_interval(rows: pd.DataFrame, settings: Demand) -> pd.DataFrame:
    """A posterior's interval is normal, and that of a product that stands alone is Student's.

    An elasticity is measured at the mean price. It may be constant, or rise with the price as a logit's does, and a
    posterior allows for the difference that this makes at today's price.
    """
    rows = rows.assign(curvature_error=rows["elasticity"] * rows["price_departure"] if settings.borrow else 0.0)
    std_error = np.sqrt(np.square(rows[ERRORS]).sum(axis=1, skipna=False))
    freedom = _AS_GOOD_AS_NORMAL if settings.borrow else rows["degrees_of_freedom"].clip(lower=1)
    half_width = std_error * stdtrit(freedom, _UPPER_QUANTILE)
    return rows.assign(std_error=std_error, low=rows["elasticity"] - half_width, high=rows["elasticity"] + half_width)


def _switching(lines: pd.DataFrame, within: str, of_line: str) -> pd.DataFrame:
    """Return `SWITCHING_PARTS` by line. A line's families are substitutes, so switching is never above 0."""
    variances = lines[f"{within}_variance"].where(lines[of_line].notna(), np.inf)
    if np.isinf(variances).all():
        return pd.DataFrame(dict(zip(SWITCHING_PARTS, (0.0, 0.0, SWITCHING_PRIOR_SD), strict=True)), lines.index)
    posterior = shrunk(lines[within] - lines[of_line], variances, lines["category"], SWITCHING_PRIOR_SD)
    return pd.DataFrame(
        {
            "switching": posterior["mean"].clip(upper=0),
            "switching_error": np.hypot(posterior["own_error"], posterior["category_error"]),
            "shop_switching_error": posterior["shop_error"],
        }
    )


def _with_shares(own: pd.DataFrame) -> pd.DataFrame:
    """Add each product's `packs` of its line's mean size, and its own and its family's share of the line."""
    volume = own["units"] * own["pack_size"]
    line_volume = volume.groupby(own["fitted_line"]).transform("sum")
    share = (volume / line_volume).fillna(0)
    return own.assign(
        packs=share * own.groupby("fitted_line")["units"].transform("sum"),
        family_share=(volume.groupby(own["fitted_family"]).transform("sum") / line_volume).fillna(1),
        share=share,
    )
