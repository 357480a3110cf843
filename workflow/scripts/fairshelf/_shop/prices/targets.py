"""Targets and ceilings under a price book. `with_pledge` is the entry. See docs/book.md, "The pledge"."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fairshelf._settings.shelf_pricing import PledgeSettings
from fairshelf._shop.book.memory import BookFacts
from fairshelf._shop.constraints import TOLERANCE
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.lookup import looked_up
from fairshelf._shop.prices.bases import growth_of, seeds_of, with_bases
from fairshelf._shop.prices.ceiling import DECIMALS, ceilings
from fairshelf._shop.prices.cost_moves import with_believed_costs
from fairshelf._shop.prices.standing import has_news, with_decisions, with_recent_moves
from fairshelf._shop.prices.tax import before_tax, with_tax
from fairshelf._shop.prices.weights import Weights
from fairshelf._shop.spool import Frames, Spool


@dataclass(frozen=True)
class Pledged:
    assortment: Frames
    """With `CEILINGS` and `PLEDGED`, which are empty where a row gets no price."""
    dormant: pd.DataFrame
    """The bases that a pledge file has for products that are not on sale."""
    warnings: list[str]


def with_pledge(
    assortment: Frames, products: pd.Series, book: BookFacts, facts: ShopFacts, settings: PledgeSettings
) -> Pledged:
    """The `assortment` is in parts of whole products, and has the columns of `REMEMBERED` too."""
    seeds = None
    if book.pledge_day is None and settings.pledge:
        seeds = seeds_of(assortment, Path(settings.pledge).expanduser(), facts, book)
    weights = Weights(book)
    is_as_approved = book.last_day == book.day and not book.has_new_cpi and recorded(settings) == book.last_settings
    based = Spool(assortment.folder)
    for key, rows in assortment.items():
        rows = with_bases(with_believed_costs(_with_margins_of_the_base(rows, book)), book, settings, seeds)
        is_on_sale = ~rows["discontinued"] & rows["unpriced"].isna()
        on_sale = weights.weighed(with_targets(rows[is_on_sale].assign(headroom=0.0), settings.pass_on_costs))
        on_sale = with_recent_moves(on_sale, book, facts.last_period)
        is_as_approved &= not has_news(on_sale)
        based.add(key, (on_sale, rows[~is_on_sale]))

    links = weights.links()
    key_items = weights.key_items(settings.rules.key_items, products, facts)
    flags = dict.fromkeys(["is_key_item", "weights_are_new", "is_decided"], False)
    pledged = Frames(assortment.folder)
    for key in based.keys():  # noqa: SIM118 - it is no mapping
        ((rows, others),) = based.each(key)
        rows = rows.assign(link=looked_up(rows["store"], links), is_key_item=rows["product"].isin(key_items))
        rows = with_decisions(_with_headroom(rows, settings), book, is_as_approved)
        pledged.add(key, pd.concat([rows, others.assign(**flags)]).sort_index())
    if seeds:
        return Pledged(pledged, seeds.dormant, [*book.warnings, *seeds.warnings])
    return Pledged(pledged, pd.DataFrame(), book.warnings)


def _with_headroom(rows: pd.DataFrame, settings: PledgeSettings) -> pd.DataFrame:
    """Complete the rows, now that the key items are known."""
    rows = with_targets(rows.assign(headroom=settings.headroom * ~rows["is_key_item"]), settings.pass_on_costs)
    as_given = with_targets(rows.assign(believed_cost=rows["given_cost"]), settings.pass_on_costs)
    rows["target_at_given_cost"] = as_given["target"]
    if settings.margin is not None:
        rows = _with_assumed_costs(rows, settings.margin)
    # A family that was found in the prices stays as it was found, since the book's own changes are no evidence of one.
    rows["family"] = rows["family"].where(rows["family_is_given"] | rows["id"].isna(), rows["book_family"])
    rows["is_fresh"] |= rows["was_fresh"] == 1
    return rows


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
