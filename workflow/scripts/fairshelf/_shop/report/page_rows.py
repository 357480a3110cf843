"""The figures that the price list's page holds for its scripts: each store's own, for every price."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from fairshelf._pages.results import Results
from fairshelf._shop.names import SERIES
from fairshelf._shop.prices.frames import PLEDGED
from fairshelf._shop.prices.targets import with_targets
from fairshelf._shop.prices.weights import bills
from fairshelf._shop.pricing.elasticities import elasticities_among
from fairshelf._shop.pricing.frames import PRICE_LIST
from fairshelf._shop.pricing.proposal import Summary
from fairshelf._shop.report.figures import NEED, figures_of, first_places, in_order_of_need, sorted_by
from fairshelf._shop.report.wording import labels, measure_of
from fairshelf._shop.rules.decision import Decision
from fairshelf._tables import ByPart, read_at

MOST_PRICES = 500_000
"""A page with more would be slow to open. Those that do not change and that sell least are left off."""
MOST_CHARTS = 2000
"""Each adds a kilobyte or two to the page. The prices that do not change and that sell least have none."""
_FOR_A_TARGET = ["price", "tax_rate", "price_at_given_cost", *PLEDGED.names]
_RANKED_BY = ["attention", "price", "current_price", "bill_now"]

Columns = Iterator[tuple[str, pd.Series]]


def foremost(rows: pd.DataFrame, most: int | None = None) -> pd.DataFrame:
    """Return the prices that need a decision, then those that change, and then those that sell most."""
    has_no_note = rows["attention"].isna()
    stays = rows["price"] == rows["current_price"]
    return sorted_by(rows, has_no_note, stays, -rows["bill_now"]).iloc[:most]


@dataclass(frozen=True)
class Shown:
    """The list's rows that the page has. Their columns are read as they are needed, since a chain has so many."""

    file: Path
    lines: pd.Series
    """By place in the list, and in the page's order: the line of its table that each row is in."""

    @classmethod
    def of(cls, file: Path) -> Self:
        places = first_places(ByPart(file, _RANKED_BY), foremost, MOST_PRICES).sort_values()
        rows = read_at(file, places, [*SERIES, "current_price", "price", "change_cause", *NEED])
        return cls(file, shown_rows(rows)["line"])

    def __getitem__(self, name: str) -> pd.Series:
        return self.columns([name])[name]

    def columns(self, names: list[str]) -> pd.DataFrame:
        """Return those of them that the list has."""
        return read_at(self.file, self.lines.index, names)

    def charted(self) -> pd.DataFrame:
        """Return the whole rows that get a chart, by their places on the page."""
        on_page = foremost(self.columns(_RANKED_BY).reset_index(drop=True), MOST_CHARTS).index
        rows = read_at(self.file, self.lines.index[on_page], PRICE_LIST.names).set_axis(on_page)
        return rows.astype(dict.fromkeys(SERIES, "str")).fillna({"store": ""})


def shown_rows(listed: pd.DataFrame) -> pd.DataFrame:
    """Return the list's rows in the page's order, with the `line` of its table that each is in. The index is kept.

    A line is a product in all the stores that have the same two prices for it. A price that needs a decision has a line
    to itself, so that the table has as many of those as the count says.
    """
    rows = in_order_of_need(listed.sort_values("change_cause", key=pd.isna, kind="stable"))
    store, _ = pd.factorize(rows["store"], use_na_sentinel=False)
    alone = np.where(rows["attention"].notna(), store, -1)
    line = rows.groupby(["product", "current_price", "price", alone], dropna=False, sort=False).ngroup()
    return rows.assign(line=line).sort_values("line", kind="stable")


def products_of(shown: Shown, results: Results) -> pd.DataFrame:
    """Return the `label`, `category` and `family` of each, in order of first appearance."""
    products = figures_of(results).products.loc[list(shown["product"].unique())].reset_index()
    return products.assign(label=labels(products)).drop(columns="name")


def price_columns(shown: Shown, measure: str, proposed: Path | None) -> Columns:
    """`proposed` are the rows of a book's proposal. A row's `item` is its place among `products_of` them."""
    yield "line", shown.lines
    stores = shown["store"]
    yield "store", stores.cat.add_categories("").fillna("") if stores.hasnans else stores
    for name in ("current_price", "price", "ceiling", "cost", "price_step", "tax_rate"):
        yield name, shown[name]
    yield "item", pd.Series(pd.factorize(shown["product"])[0])
    yield "is_assumed", (shown["cost_source"] == "assumed").astype(int)
    yield "is_counted", shown[f"{measure}_now"].notna().astype(int)
    for name in ("reason", "attention", "change_cause"):
        yield name, shown[name]
    if proposed:
        rows = read_at(proposed, shown.lines.index, ["shared_price", "held"])
        yield "shared_price", rows["shared_price"]
        yield "is_trusted", rows["held"].isna().astype(int)
        yield "is_standing", (shown["binding_rule"] == Decision.name).astype(int)


def sales_columns(shown: Shown) -> Columns:
    """Yield the rest, which the page needs only once a product is opened or a price is decided."""
    for name in ("units_now", "weight", "target", "excess_from_cost", "current_excess_from_margin"):
        yield from shown.columns([name]).items()
    yield "units", shown["units_now"] + shown["units_change"]
    yield "year_units", shown["bill_now"] / shown["current_price"]


def store_totals(results: Results) -> pd.DataFrame:
    """Return the totals of each store's whole list, whether or not the page has all its rows."""
    figures = figures_of(results)
    measure = measure_of(results)
    sums = figures.by_store.rename(columns={f"{measure}_now": "earned_now", f"{measure}_change": "earned_change"})
    counts = ["prices", "up", "down", "flagged", "above_ceiling"]
    totals = sums[[*counts, "bill_now", "bill_change", "earned_now", "earned_change"]].join(figures.causes)
    if "shelf_bills" in results:
        baskets = results["shelf_bills"].fillna({"store": ""}).set_index("store")
        totals = totals.assign(basket=baskets["bill"], cap=baskets["cap"])
    return totals.reset_index()


def elasticities_of(results: Results, products: pd.DataFrame) -> pd.DataFrame:
    """Return them by the places of their two products, so that the totals can follow a decision as the model would."""
    known = elasticities_among(pd.Index(products["product"]), results["shelf_elasticities"])
    return known[["units_place", "price_place", "elasticity"]]


def doubted_costs(shown: Shown, proposed: Path, summary: Summary) -> dict[int, dict[str, Any]]:
    """Return, by place on the page, what a row's figures become if its cost, which may be a slip, is believed."""
    terms = summary.pledging.settings
    is_slip = read_at(proposed, shown.lines.index, ["cost_is_a_slip"])["cost_is_a_slip"]
    doubted = read_at(proposed, is_slip.index[is_slip].sort_values(), _FOR_A_TARGET)
    believed = with_targets(doubted.assign(believed_cost=doubted["given_cost"]), terms["pass_on_costs"])

    def part_of_the_cap(some: pd.DataFrame) -> pd.Series:
        return bills(some.assign(store=some.index), some["price"], terms["rules"]["max_bill_rise"])["cap"]

    figures = believed[["target", "ceiling"]].assign(
        price=doubted["price_at_given_cost"],
        cost=doubted["given_cost"],
        cap_change=np.nan_to_num(part_of_the_cap(believed) - part_of_the_cap(doubted)),
    )
    return figures.set_axis(shown.lines.index.get_indexer(figures.index)).to_dict("index")
