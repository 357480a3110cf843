"""What a price does to other products: the rest of its line, and its category's other lines.

See "Cross elasticities" in docs/demand.md.
"""

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_fitting import Demand
from fairshelf._shop.demand.diversion import DIVERSION_PRIOR_SD
from fairshelf._shop.demand.elasticities import LINE_PARTS, SWITCHING_PARTS, with_interval
from fairshelf._shop.demand.frames import ELASTICITIES, ERRORS
from fairshelf._shop.demand.shrinkage import random_effects_mean
from fairshelf._shop.lookup import looked_up

MAX_CURRENT_SIZE = 4
"""A line's units today count as at most this many times its category's others', so that it cannot swamp them."""


def all_elasticities(own: pd.DataFrame, rival_estimates: pd.DataFrame, settings: Demand) -> pd.DataFrame:
    """Return `ELASTICITIES`. `own` is from `own_elasticities`."""
    if settings.cross == "shrunk":
        sellers = _sellers(own)
        cross = _between_lines(sellers, own, settings.max_rivals)
        if (sellers["family_share"] < 1).any():
            cross = pd.concat([_within_lines(sellers, settings.max_rivals), cross], ignore_index=True)
    else:
        cross = _from_regressions(rival_estimates)
    cross = cross.reindex(columns=["product", "price_of", "source", "elasticity", *ERRORS])
    cross[ERRORS] = np.nan_to_num(cross[ERRORS])
    cross = cross.join(own[["degrees_of_freedom", "family"]], on="product")

    rows = pd.concat([_own_rows(own), cross], ignore_index=True).sort_values(
        "product", kind="stable", ignore_index=True
    )
    rows["category"] = looked_up(rows["price_of"], own["category"])
    rows["price_departure"] = looked_up(rows["price_of"], own["price_departure"])
    return ELASTICITIES.select(with_interval(rows, settings)).astype({"price_changes": "Int64", "source": "str"})


def _own_rows(own: pd.DataFrame) -> pd.DataFrame:
    switching = own[SWITCHING_PARTS].mul(1 - own["family_share"], axis=0)
    return own.assign(**switching, price_of=own.index, source=own["fitted_line"]).reset_index()


def _from_regressions(rival_estimates: pd.DataFrame) -> pd.DataFrame:
    """Each was estimated apart, so each has an error that no other row shares."""
    rows = rival_estimates[["product", "price_of", "elasticity"]]
    return rows.assign(own_error=np.sqrt(rival_estimates["variance"]), source=rows["product"] + "\n" + rows["price_of"])


def _within_lines(sellers: pd.DataFrame, max_rivals: int) -> pd.DataFrame:
    """The shoppers who switch from a family go to the line's other families, where the best sellers stand for all."""
    pairs = _with_rivals(sellers, "fitted_line", "fitted_family", max_rivals)
    switched_packs = pairs["packs"] * (1 - pairs["family_share"])
    cross = pairs[SWITCHING_PARTS].mul(-switched_packs / pairs["rivals_packs"], axis=0)
    return cross.rename(columns={"switching": "elasticity"}).assign(**_names(pairs))


def _between_lines(sellers: pd.DataFrame, own: pd.DataFrame, max_rivals: int) -> pd.DataFrame:
    """A share of the units that a line's price turns away stays in its category, where the best sellers stand for all.

    A line's effect goes by its usual size, as it did in the fit. It may go by its size today, and the gap between
    the two is one more error.
    """
    lines = own.loc[~own["fitted_line"].duplicated(), ["diversion", "diversion_variance"]]
    diversion, error = random_effects_mean(lines["diversion"], lines["diversion_variance"], DIVERSION_PRIOR_SD)
    diversion = float(np.clip(diversion, 0, 1))

    pairs = _with_rivals(sellers, "category", "fitted_line", max_rivals)
    # The change in a rival's log units for each log unit of the product's own, if all of it were diverted.
    usual_response = -pairs["usual_packs"] / pairs["rivals_packs"]
    current_response = -pairs["current_packs"] / pairs["rivals_packs"]

    cross = pairs[LINE_PARTS].mul(diversion * usual_response, axis=0)
    return cross.rename(columns={"line_elasticity": "elasticity"}).assign(
        **_names(pairs),
        diversion_error=error * usual_response * pairs["line_elasticity"],
        size_error=diversion * (current_response - usual_response) * pairs["line_elasticity"],
    )


def _names(pairs: pd.DataFrame) -> dict[str, pd.Series]:
    return {"product": pairs["rival"], "price_of": pairs["product"], "source": pairs["fitted_line"]}


def _sellers(own: pd.DataFrame) -> pd.DataFrame:
    """Return the products whose prices may move, the best seller first, with their usual and their current size."""
    names = ["category", "fitted_line", "fitted_family", "held"]
    sizes = ["packs", "share", "family_share", "relative_size", "group_size"]
    own = own[[*names, *sizes, *LINE_PARTS, *SWITCHING_PARTS]].fillna({"category": ""})
    groups_in_category = own.groupby("category")["fitted_line"].transform("nunique") / own["group_size"]
    own = own.assign(size_in_category=own["relative_size"] / groups_in_category)

    sellers = own[own["held"].isna() & (own["packs"] > 0)].sort_values("packs", ascending=False, kind="stable")
    line_packs = sellers.groupby("fitted_line")["packs"].transform("sum")
    others_packs = sellers.groupby("category")["packs"].transform("sum") - line_packs
    return sellers.assign(
        usual_packs=sellers["share"] * sellers["size_in_category"] * others_packs,
        current_packs=sellers["share"] * line_packs.clip(upper=MAX_CURRENT_SIZE * others_packs),
    ).reset_index()


def _with_rivals(sellers: pd.DataFrame, within: str, outside: str, max_rivals: int) -> pd.DataFrame:
    """Pair each seller with the best sellers that share its `within`, but not its `outside`."""
    # However many of the best are a seller's own kin, this many leave it its rivals.
    is_candidate = sellers.groupby(outside).cumcount() < max_rivals
    best = sellers[is_candidate].groupby(within).head(2 * max_rivals)[[within, outside, "product", "packs"]]
    best = best.rename(columns={outside: "rivals_nest", "product": "rival", "packs": "rival_packs"})

    nests = sellers[[within, outside]].drop_duplicates().merge(best, on=within)
    nests = nests[nests[outside] != nests["rivals_nest"]].groupby(outside).head(max_rivals)
    nests["rivals_packs"] = nests.groupby(outside)["rival_packs"].transform("sum")
    return sellers.merge(nests[[outside, "rival", "rivals_packs"]], on=outside)
