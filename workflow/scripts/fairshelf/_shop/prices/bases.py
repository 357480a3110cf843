"""Gives each product its base, the first time that a book sees it. See docs/book.md, "The base"."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import PledgeSettings
from fairshelf._shop.book.index import highest_since
from fairshelf._shop.book.memory import BookFacts
from fairshelf._shop.book.pledged_names import partly_matched
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.names import SERIES
from fairshelf._shop.prices.pledge import matched_pledge, names_of
from fairshelf._shop.prices.tax import before_tax

LEAST_OF_USUAL_MARGIN = 0.5
"""A margin under this share of its median is a deal's, or a rise in cost that has not been passed on yet."""

JOINED = "joined"
BACKDATED = "backdated"
SEEDED = "seeded"
COST_KNOWN = "cost known"
CORRECTED = "corrected"


@dataclass(frozen=True)
class Seeds:
    """What a pledge file gives to a new book."""

    bases: pd.DataFrame
    """By store and product."""
    dormant: pd.DataFrame
    """Those of the products that are not on sale."""
    warnings: list[str]


def seeds_of(assortment: Iterable[pd.DataFrame], path: Path, facts: ShopFacts, book: BookFacts) -> Seeds:
    names = names_of(assortment)
    pledged, place = matched_pledge(path, names, facts)
    is_pledged = place >= 0
    is_on_sale = names["is_on_sale"].to_numpy()
    seeds = _from_earlier(pledged, SEEDED, book)
    bases = seeds.iloc[place[is_pledged]].assign(**{key: names[key].array[is_pledged] for key in SERIES})
    dormant = pledged.join(seeds).drop(index=place[is_pledged & is_on_sale])  # A product may come back.
    absent = pledged.drop(index=place[is_pledged])
    return Seeds(bases, dormant, partly_matched(names[is_on_sale & ~is_pledged], is_on_sale.sum(), absent, path))


def with_bases(rows: pd.DataFrame, book: BookFacts, settings: PledgeSettings, seeds: Seeds | None) -> pd.DataFrame:
    """Add `BASES`, `cause` and `growth`."""
    bases = _from_today(rows, book)
    if seeds:
        taken = rows[SERIES].merge(seeds.bases, how="left").drop(columns=SERIES)
        bases = bases.assign(**{name: bases[name].mask(taken["cause"].notna(), taken[name]) for name in taken})
    elif book.pledge_day is None and (settings.base_period.start or settings.base_period.end):
        bases = bases.assign(**_from_earlier(rows, BACKDATED, book))

    is_new = rows["pledged_price"].isna()
    rows = rows.assign(cause=pd.Series(index=rows.index, dtype="str"))
    rows = rows.assign(**{name: rows[name].mask(is_new, bases[name]) for name in bases})
    rows["growth"] = growth_of(rows, book.cpi)
    return completed(rows)


def growth_of(rows: pd.DataFrame, cpi: dict[str, float]) -> pd.Series:
    """Return r, which never falls. `rows` have `BASES`, and `cpi` is the book's index up to the month in question."""
    return (highest_since(rows["pledged_month"], cpi) / rows["pledged_cpi"]).clip(lower=1)


def completed(rows: pd.DataFrame) -> pd.DataFrame:
    """Fill in a base's tax and margin, as far as they are known by now."""
    tax_rate = rows["pledged_tax_rate"].fillna(rows["tax_rate"])
    net_price = rows["pledged_price"] / (1 + tax_rate)
    margin = rows["pledged_margin"].fillna(net_price - rows["pledged_cost"])
    # A cost that comes late leaves the target where the base price had it.
    is_late = margin.isna() & rows["believed_cost"].notna()
    margin = margin.mask(is_late, net_price - rows["believed_cost"] / rows["growth"])
    cause = rows["cause"].mask(rows["cause"].isna() & is_late, COST_KNOWN)
    cause = cause.mask(cause.isna() & rows["pledged_tax_rate"].isna(), SEEDED)
    return rows.assign(pledged_tax_rate=tax_rate, pledged_margin=margin, cause=cause)


def _from_today(rows: pd.DataFrame, book: BookFacts) -> pd.DataFrame:
    cost = rows["believed_cost"]
    margin = before_tax(rows["current_price"], rows) - cost
    # Where only a file gives the cost, a steady product's is taken to have been the same all year.
    at_todays_cost = (before_tax(rows["usual_price"], rows) - cost).mask(rows["is_fresh"])
    usual = rows["usual_margin"].fillna(at_todays_cost).where(cost.notna())
    is_unusual = rows["is_fresh"] | ((margin < LEAST_OF_USUAL_MARGIN * usual) & (margin < usual))
    month = max(book.cpi)
    return pd.DataFrame(
        {
            "pledged_price": rows["current_price"],
            "pledged_tax_rate": rows["tax_rate"],
            "pledged_cost": cost,
            "pledged_margin": margin.mask(is_unusual & usual.notna(), usual),
            "pledged_cpi": book.cpi[month],
            "pledged_month": month,
            "price_before": rows["usual_price"],
            "was_fresh": rows["is_fresh"].astype(float),
            "cause": JOINED,
        }
    )


def _from_earlier(bases: pd.DataFrame, cause: str, book: BookFacts) -> pd.DataFrame:
    """`bases` have the base_price, base_cost and base_cpi of a list with no book."""
    index = pd.Series(book.cpi).sort_index()
    # The base is dated to the last month in which the index had not passed it.
    lowest_from_then_on = index[::-1].cummin()[::-1]
    place = np.searchsorted(lowest_from_then_on, bases["base_cpi"], side="right") - 1
    return pd.DataFrame(
        {
            "pledged_price": bases["base_price"],
            "pledged_cost": bases["base_cost"],
            "pledged_margin": np.nan,
            "pledged_cpi": bases["base_cpi"],
            "pledged_month": index.index[place.clip(0)],
            "cause": cause,
        }
    )
