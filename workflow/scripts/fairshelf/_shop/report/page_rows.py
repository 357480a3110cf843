"""The figures that the price list's page holds for its scripts: each store's own, for every price."""

from typing import Any

import numpy as np
import pandas as pd

from fairshelf._pages.results import Results
from fairshelf._shop.prices.ceiling import is_above
from fairshelf._shop.prices.targets import with_targets
from fairshelf._shop.prices.weights import bills
from fairshelf._shop.pricing.elasticities import elasticities_among
from fairshelf._shop.pricing.proposal import Proposal
from fairshelf._shop.report.decisions import in_order_of_need
from fairshelf._shop.report.wording import labels, measure_of
from fairshelf._shop.rules.decision import Decision

MOST_PRICES = 500_000
"""A page with more would be slow to open. Those that do not change and that sell least are left off."""


def foremost(rows: pd.DataFrame, most: int) -> pd.DataFrame:
    """Return the prices that need a decision, then those that change, and then those that sell most."""
    ranks = pd.DataFrame(
        {"note": rows["attention"].notna(), "change": rows["price"] != rows["current_price"], "bill": rows["bill_now"]}
    )
    return rows.loc[ranks.sort_values(list(ranks), ascending=False, kind="stable").index[:most]]


def shown_rows(listed: pd.DataFrame) -> pd.DataFrame:
    """Return the list's rows in the page's order, with the `line` of its table that each is in. The index is kept.

    A line is a product in all the stores that have the same two prices for it. A price that needs a decision has a line
    to itself, so that the table has as many of those as the count says.
    """
    rows = foremost(listed, MOST_PRICES).sort_index().assign(store=listed["store"].fillna(""))
    rows = in_order_of_need(rows.sort_values("change_cause", key=pd.isna, kind="stable"))
    alone = rows["store"].where(rows["attention"].notna())
    line = rows.groupby(["product", "current_price", "price", alone], dropna=False, sort=False).ngroup()
    return rows.assign(line=line).sort_values("line", kind="stable")


def products_of(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the `label`, `category` and `family` of each, in order of first appearance."""
    products = rows.groupby("product", sort=False, as_index=False)[["name", "category", "family"]].first()
    return products.assign(label=labels(products)).drop(columns="name")


def price_columns(rows: pd.DataFrame, measure: str, proposal: Proposal | None) -> pd.DataFrame:
    """`rows` are `shown_rows`. A row's `item` is its place among `products_of` them."""
    columns = rows[["line", "store", "current_price", "price", "ceiling", "cost", "price_step", "tax_rate"]].assign(
        item=pd.factorize(rows["product"])[0],
        is_assumed=(rows["cost_source"] == "assumed").astype(int),
        is_counted=rows[f"{measure}_now"].notna().astype(int),
        **rows[["reason", "attention", "change_cause"]],
    )
    if proposal is None:
        return columns
    return columns.assign(
        shared_price=proposal.rows["shared_price"],
        is_trusted=proposal.rows["held"].isna().astype(int),
        is_standing=(rows["binding_rule"] == Decision.name).astype(int),
    )


def sales_columns(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rest, which the page needs only once a product is opened or a price is decided."""
    columns = rows.filter(["units_now", "weight", "target", "excess_from_cost", "current_excess_from_margin"])
    return columns.assign(
        units=rows["units_now"] + rows["units_change"], year_units=rows["bill_now"] / rows["current_price"]
    )


def store_totals(results: Results) -> pd.DataFrame:
    """Return the totals of each store's whole list, whether or not the page has all its rows."""
    rows = results["price_list"]
    measure = measure_of(results)
    parts = pd.DataFrame(
        {
            "prices": 1,
            "up": rows["price"] > rows["current_price"],
            "down": rows["price"] < rows["current_price"],
            "flagged": rows["attention"].notna(),
            "above_ceiling": is_above(rows["price"], rows["ceiling"]),
            "bill_now": rows["bill_now"],
            "bill_change": rows["bill_change"],
            "earned_now": rows[f"{measure}_now"],
            "earned_change": rows[f"{measure}_change"],
        }
    )
    totals = parts.join(pd.get_dummies(rows["change_cause"])).groupby(rows["store"].fillna("")).sum()
    if "shelf_bills" in results:
        baskets = results["shelf_bills"].fillna({"store": ""}).set_index("store")
        totals = totals.assign(basket=baskets["bill"], cap=baskets["cap"])
    return totals.reset_index()


def elasticities_of(results: Results, products: pd.DataFrame) -> pd.DataFrame:
    """Return them by the places of their two products, so that the totals can follow a decision as the model would."""
    known = elasticities_among(pd.Index(products["product"]), results["shelf_elasticities"])
    return known[["units_place", "price_place", "elasticity"]]


def doubted_costs(rows: pd.DataFrame, proposal: Proposal) -> dict[int, dict[str, Any]]:
    """Return, by place on the page, what a row's figures become if its cost, which may be a slip, is believed."""
    terms = proposal.summary.pledging.settings
    doubted = proposal.rows[proposal.rows["cost_is_a_slip"] & proposal.rows.index.isin(rows.index)]
    believed = with_targets(doubted.assign(believed_cost=doubted["given_cost"]), terms["pass_on_costs"])

    def part_of_the_cap(some: pd.DataFrame) -> pd.Series:
        return bills(some.assign(store=some.index), some["price"], terms["rules"]["max_bill_rise"])["cap"]

    figures = believed[["target", "ceiling"]].assign(
        price=doubted["price_at_given_cost"],
        cost=doubted["given_cost"],
        cap_change=np.nan_to_num(part_of_the_cap(believed) - part_of_the_cap(doubted)),
    )
    return figures.set_axis(rows.index.get_indexer(figures.index)).to_dict("index")
