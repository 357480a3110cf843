"""Writes pledge.html. It is given no product's cost, margin, ceiling or sales, so it cannot show one."""

from pathlib import Path

import pandas as pd

from fairshelf._agency.members import notice
from fairshelf._errors import some
from fairshelf._pages.page import render
from fairshelf._shop.compliance.compliance import Compliance
from fairshelf._shop.compliance.frames import ABOVE_CEILING, COMPLIANCE
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.names import tag_text
from fairshelf._shop.report.public import sentences
from fairshelf._shop.report.public.chart import Chart
from fairshelf._shop.report.public.sentences import date_in_words, excess, period_named

MOST_BYTES = 300_000
"""The page is for a shopper's phone. Its tables are cut short until it fits, and it then says so."""
_MOST_ROWS = 3000
_FIGURES = ["bill_pct", "cpi_pct", "from_cost_pct", "from_margin_pct"]
_MOST_STORES_NAMED = 5


def write_pledge_page(checked: Compliance, facts: ShopFacts, path: Path) -> dict[str, list[str]]:
    """Return what it says first, for the console."""
    table = checked.tables[COMPLIANCE.name]
    exceptions = checked.tables[ABOVE_CEILING.name]
    unit = facts.period_unit
    shop = whole_shop(table)
    now = shop.iloc[-1]
    newest = table[table["period"] == now.name]
    verdict, why = sentences.verdict(table, unit)
    comparison = sentences.comparison(now, has_sales=(newest["source"] == "sales").any())
    split = sentences.split(now, is_within_limit=not newest["above_cap"].any())
    content = {
        "verdict": verdict,
        "why": why,
        "is_broken": not table["held"].all(),
        "since": date_in_words(shop.index[0]),
        "until": period_named(now.name, unit),
        "last": date_in_words(now.name),
        "promise": sentences.promise(checked.disclosures.terms[-1]),
        "comparison": comparison,
        "split": split,
        "chart": Chart.of(shop),
        "small_print": sentences.small_print(checked.disclosures, table, unit),
        "index_to": date_in_words(min(max(facts.cpi), now.name[:7])),
        "notice": notice("cpi", facts.agency_cpi_to) if facts.agency_cpi_to else "",
        "exception_count": len(exceptions.drop_duplicates(["store", "product"])),
    }
    tables = {
        "stores": _stores(table, newest),
        "above_cap": _runs_above_cap(table),
        "exceptions": _exceptions(exceptions, facts.currency),
    }
    most = _MOST_ROWS
    while most == _MOST_ROWS or (most and path.stat().st_size >= MOST_BYTES):
        shown = {name: (rows.head(most), max(0, len(rows) - most)) for name, rows in tables.items()}
        render(path, Path(__file__).with_name("templates") / "pledge.html.j2", **content, **shown)
        most = most * 3 // 4
    return {
        verdict: [
            why,
            comparison,
            split,
            f"Prices that have stood above their ceiling: {content['exception_count']:,}.",
        ]
    }


def whole_shop(table: pd.DataFrame) -> pd.DataFrame:
    """Return the stores' mean in each period, weighted by their baskets. It has a split only if they all have one."""
    rows = table[table["share"] > 0]
    means = rows[_FIGURES].mul(rows["share"], axis=0).groupby(rows["period"]).sum(skipna=False)
    bills = rows.groupby("period")["bill_pct"]
    return means.assign(lowest_pct=bills.min(), highest_pct=bills.max()).reindex(sorted(table["period"].unique()))


def _stores(table: pd.DataFrame, newest: pd.DataFrame) -> pd.DataFrame:
    """Those that have broken the pledge come first."""
    if table["store"].nunique() < 2:
        return pd.DataFrame()
    was_kept = newest["store"].map(table.groupby("store")["held"].all())
    state = was_kept.map({True: "Kept", False: "Broken"}).mask(was_kept & newest["over_cap_pct"].isna(), "No limit")
    cells = pd.DataFrame({"Store": newest["store"], "Pledge": state})
    for name, heading in zip(_FIGURES, ["Basket", "Index", "Suppliers", "Our margin"], strict=True):
        if newest[name].notna().any() and (name != "cpi_pct" or newest[name].round(1).nunique() > 1):
            unit = "" if name.startswith("from") else "%"
            cells[heading] = [f"{value:+z.1f}{unit}" if pd.notna(value) else "" for value in newest[name]]
    return cells.loc[was_kept.sort_values(kind="stable").index].astype("str")


def _runs_above_cap(table: pd.DataFrame) -> pd.DataFrame:
    above = table[table["above_cap"]]
    runs = above.groupby([above["store"].fillna(""), (~table["above_cap"]).cumsum()[above.index].rename("run")]).agg(
        first=("period", "min"), last=("period", "max"), most=("over_cap_pct", "max"), held=("held", "all")
    )
    runs = runs.reset_index().sort_values(["held", "first"], kind="stable")
    cells = {
        "Store": runs["store"],
        "From": runs["first"],
        "To": runs["last"],
        "By up to": runs["most"].map(excess),
        "Pledge": runs["held"].map({True: "Not broken", False: "Broken"}),
    }
    return _without_an_empty_store(pd.DataFrame(cells))


def _exceptions(exceptions: pd.DataFrame, currency: str) -> pd.DataFrame:
    """Return a row for each product and run, the latest first. Stores that had the same run share it."""
    rows = exceptions.assign(shown=exceptions["name"].fillna(exceptions["product"]))
    runs = rows.groupby(["last_period", "first_period", "product", "price"], as_index=False).agg(
        shown=("shown", "first"),
        step=("price_step", "min"),
        stores=("store", lambda stores: some(stores.dropna(), _MOST_STORES_NAMED)),
    )
    runs = runs.sort_values("last_period", ascending=False, kind="stable")
    cells = {
        "Product": runs["shown"],
        "Store": runs["stores"],
        "From": runs["first_period"],
        "To": runs["last_period"],
        "Price": [tag_text(row.price, row.step, currency) for row in runs.itertuples()],
    }
    return _without_an_empty_store(pd.DataFrame(cells))


def _without_an_empty_store(cells: pd.DataFrame) -> pd.DataFrame:
    cells = cells.astype("str")
    return cells if (cells["Store"].fillna("") != "").any() else cells.drop(columns="Store")
