"""Matches an earlier list to a newer export, and refuses a pair that cannot be of one shop."""

from pathlib import Path

import pandas as pd

from fairshelf._errors import InputError, some
from fairshelf._shop.names import SERIES
from fairshelf._shop.read.catalogue.products import respelled

LEAST_MATCHED = 0.5
"""The share of a list's revenue that its own shop's export must have. Few products end within a trial."""
ALIKE = (0.8, 1.25)
"""A price paid is like a listed one within these factors, which take in a usual deal."""
LEAST_ALIKE = 0.35
"""The share of prices that must be alike. Another shop's reach less by chance, and the same shop's far more."""
FEWEST_TO_JUDGE = 5
"""With fewer prices that sold, that share says nothing."""
_TRACE_OF_REVENUE = 1e-9
"""So that a list that expects no sales is matched by its count of rows."""


def matched(
    listed: pd.DataFrame, catalogue: pd.DataFrame, former_names: dict[str, dict[str, str]], path: Path
) -> pd.DataFrame:
    """Return the list with the export's present names for its stores and products."""
    listed = _renamed(listed, former_names)
    spelled = {key: respelled(listed[key], pd.Series(catalogue[key].unique())).fillna(listed[key]) for key in SERIES}
    rows = listed.assign(**spelled).astype(dict.fromkeys(SERIES, "str"))
    revenue = (rows["units_now"] * rows["current_price"]).fillna(1)
    refuse_other_products(rows, revenue, catalogue, path, "shelf.review.list")
    return rows


def refuse_other_products(
    rows: pd.DataFrame, revenue: pd.Series, catalogue: pd.DataFrame, path: Path, setting: str
) -> None:
    """`rows` have the export's present names, and came from the `path` that the `setting` names."""
    is_known = pd.MultiIndex.from_frame(rows[SERIES]).isin(pd.MultiIndex.from_frame(catalogue[SERIES]))
    revenue = revenue + _TRACE_OF_REVENUE
    if revenue[is_known].sum() < LEAST_MATCHED * revenue.sum() or rows.duplicated(SERIES).any():
        unknown = rows[~is_known].head(3).itertuples()
        examples = [f"{row.product}, in store {row.store}" if row.store else row.product for row in unknown]
        raise InputError(
            f"{path}: the export has only {is_known.sum():,} of its {len(rows):,} prices, and lacks such as "
            f"{some(examples)}. Is it another shop's? Check `shelf.data` and `{setting}`."
        )


def _renamed(listed: pd.DataFrame, former_names: dict[str, dict[str, str]]) -> pd.DataFrame:
    """A list that has both a former name and the present one keeps both, and the former then shows no sales."""
    present = {key: listed[key].replace(former_names.get(key, {})) for key in SERIES}
    is_twice = pd.DataFrame(present).duplicated(keep=False)
    return listed.assign(**{key: present[key].mask(is_twice, listed[key]) for key in SERIES})


def refuse_other_prices(listed: pd.DataFrame, paid: pd.Series, path: Path, setting: str) -> None:
    """Two shops may number their stores and products alike."""
    like_new = (paid / listed["price"]).between(*ALIKE)
    like_old = (paid / listed["current_price"]).between(*ALIKE)
    is_alike = (like_new | like_old)[paid > 0]
    if len(is_alike) >= FEWEST_TO_JUDGE and is_alike.mean() < LEAST_ALIKE:
        raise InputError(
            f"{path}: only {is_alike.mean():.0%} of its products sell in the export at anything like their old or "
            f"listed price. Is it another shop's? Check `shelf.data` and `{setting}`."
        )
