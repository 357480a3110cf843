"""Targets and ceilings under a price book. `with_pledge` is the entry. See docs/book.md, "The pledge"."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import PledgeSettings
from fairshelf._shop.book.memory import BookFacts
from fairshelf._shop.constraints import TOLERANCE
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.names import SERIES
from fairshelf._shop.prices.bases import growth_of, with_bases
from fairshelf._shop.prices.ceiling import DECIMALS, ceilings
from fairshelf._shop.prices.cost_moves import with_believed_costs
from fairshelf._shop.prices.standing import with_decisions, with_recent_moves
from fairshelf._shop.prices.tax import before_tax, with_tax
from fairshelf._shop.prices.weights import key_items, with_weights


@dataclass(frozen=True)
class Pledged:
    assortment: pd.DataFrame
    """With `CEILINGS` and `PLEDGED`, which are empty where a row gets no price."""
    dormant: pd.DataFrame
    """The bases that a pledge file has for products that are not on sale."""
    warnings: list[str]


def with_pledge(
    assortment: pd.DataFrame, remembered: pd.DataFrame, book: BookFacts, facts: ShopFacts, settings: PledgeSettings
) -> Pledged:
    rows = assortment.merge(remembered, how="left", on=SERIES)
    rows = with_believed_costs(_with_margins_of_the_base(rows, book))
    rows, dormant, warnings = with_bases(rows, facts, book, settings)
    is_on_sale = ~rows["discontinued"] & rows["unpriced"].isna()
    others = rows[~is_on_sale]

    rows = with_targets(rows[is_on_sale].assign(headroom=0.0), settings.pass_on_costs)
    rows = with_weights(rows, book)
    rows["is_key_item"] = key_items(rows, settings.rules.key_items, assortment["product"], facts)
    rows["headroom"] = settings.headroom * ~rows["is_key_item"]
    rows = with_targets(rows, settings.pass_on_costs)
    as_given = with_targets(rows.assign(believed_cost=rows["given_cost"]), settings.pass_on_costs)
    rows["target_at_given_cost"] = as_given["target"]
    if settings.margin is not None:
        rows = _with_assumed_costs(rows, settings.margin)
    # A family that was found in the prices stays as it was found, since the book's own changes are no evidence of one.
    rows["family"] = rows["family"].where(rows["family_is_given"] | rows["id"].isna(), rows["book_family"])
    rows["is_fresh"] |= rows["was_fresh"] == 1
    rows = with_recent_moves(rows, book, facts.last_period)
    rows = with_decisions(rows, book, has_same_settings=recorded(settings) == book.last_settings)

    flags = dict.fromkeys(["is_key_item", "weights_are_new", "is_decided"], False)
    return Pledged(pd.concat([rows, others.assign(**flags)]).sort_index(), dormant, [*book.warnings, *warnings])


def with_targets(rows: pd.DataFrame, pass_on_costs: bool) -> pd.DataFrame:
    """Work out `target` and `CEILINGS` from `BASES`, `growth`, `believed_cost` and `headroom`, with today's tax."""
    net_price = rows["pledged_price"] / (1 + rows["pledged_tax_rate"])
    rows = rows.assign(
        base_price=with_tax(net_price, rows).round(DECIMALS),
        base_cost=net_price - rows["pledged_margin"],
        base_cpi=rows["pledged_cpi"],
    )
    highest_cpi = (rows["pledged_cpi"] * rows["growth"]).to_numpy()
    limits = ceilings(rows.assign(cost=rows["believed_cost"]), highest_cpi, pass_on_costs)
    with_costs = limits["pass_through_price"].round(DECIMALS)
    # A product that sold at a loss has a margin below zero, which a fall in its cost could leave with no price at all.
    target = with_costs.where(pass_on_costs & (with_costs > 0), limits["index_ceiling"])
    return rows.assign(**limits, target=target)


def at_costs(rows: pd.DataFrame, terms: dict[str, Any]) -> pd.DataFrame:
    """Do as `with_targets` does under an entry's terms, at a later `cost`. Where that is no use, `book_cost` stands."""
    rows = rows.assign(
        headroom=terms["headroom"] * ~rows["is_key_item"],
        usual_cost=np.nan,
        cost_source=pd.Series(dtype="str"),
        cost_doubt=pd.Series(dtype="str"),
    )
    return with_targets(with_believed_costs(rows), terms["pass_on_costs"])


def recorded(settings: PledgeSettings) -> dict[str, Any]:
    """Return the settings as an entry holds them. A pledge file's place on one machine is not worth keeping."""
    return settings.model_dump(mode="json", exclude={"pledge"})


def _with_margins_of_the_base(rows: pd.DataFrame, book: BookFacts) -> pd.DataFrame:
    """Take a margin that a file gives with no price of its own as a share of the base price, grown by the index.

    As a share of today's price, each rise would pass for the supplier's, and lift the ceiling for the next.
    """
    grown = rows["pledged_price"] / (1 + rows["pledged_tax_rate"]) * growth_of(rows, book.cpi)
    cost = ((1 - rows["margin"]) * grown).where(rows["file_price"].isna())
    # The first list worked the same cost out from the tag, and may differ in the last digit.
    cost = cost.mask((cost - rows["book_cost"]).abs() < TOLERANCE, rows["book_cost"])
    return rows.assign(cost=cost.fillna(rows["cost"]))


def _with_assumed_costs(rows: pd.DataFrame, margin: float) -> pd.DataFrame:
    """As a share of today's price, an assumed cost would follow each change that the list itself made."""
    is_assumed = rows["cost"].isna()
    assumed = (1 - margin) * before_tax(rows["target"], rows)
    return rows.assign(cost=rows["cost"].fillna(assumed), cost_source=rows["cost_source"].mask(is_assumed, "assumed"))
