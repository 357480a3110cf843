"""Writes price_list.html."""

from pathlib import Path
from typing import Any

import pandas as pd

from fairshelf._agency.members import notice
from fairshelf._errors import some
from fairshelf._pages.finding import printable
from fairshelf._pages.page import as_json, records, write_page
from fairshelf._pages.results import Results
from fairshelf._shop.names import SERIES
from fairshelf._shop.report import findings
from fairshelf._shop.report.evidence import LIMITS, evidence, reconciliation

MOST_CHARTS = 2000
"""Beyond this many, the lines that sell least have no chart."""


def write_shop_page(results: Results, calendar: pd.DataFrame, history: pd.DataFrame, path: Path) -> None:
    measure, facts, inputs = findings.measure_of(results), results.facts, results.provenance["inputs"]
    lines = _lines(results["price_list"], measure)
    own = results["shelf_elasticities"].query("product == price_of").merge(results["shelf_accuracy"])
    own = own.merge(results["price_list"][["product", "name"]].drop_duplicates("product"))
    gone = results["shelf_discontinued"].groupby("product", as_index=False)
    gone = gone.agg(name=("name", "first"), stores=("product", "size"), weeks=("weeks_unsold", "min"))
    data = as_json(
        measure=measure,
        currency=facts["currency"],
        dates=calendar["date"].dt.strftime("%Y-%m-%d").tolist(),
        cpi=(calendar["cpi"] / facts["cpi_now"]).round(5).tolist(),
        rows=records(lines.drop(columns=["store", "product"])),
        charts=_charts(lines, results["shelf_sales"], history, calendar),
        products=records(own.assign(product=findings.labels(own))),
        gone=records(gone.assign(product=findings.labels(gone))),
    )
    folders = {Path(file["path"]).parent for file in inputs}
    headings = {"rule": "Found", "rows": "Rows", "action": "What was done", "lines": "Lines"}
    write_page(
        path,
        Path(__file__).with_name("templates") / "price_list.html.j2",
        _without_folders(results.provenance, folders),
        period=findings.period_of(results),
        source=some((Path(file["path"]).name for file in inputs if file["role"] == "data"), 3),
        headlines=findings.headlines(results),
        decisions=findings.decisions(results, 3),
        warnings=_without_folders(facts["warnings"], folders),
        evidence=evidence(results),
        categories=findings.by_category(results),
        zones=findings.shared_zones(results),
        any_gone=len(gone) > 0,
        reconciliation=reconciliation(results),
        notes=printable(results["shelf_notes"], headings).map(_without_folders, folders=folders),
        limits=LIMITS,
        notices=[notice("cpi", facts["agency_cpi_to"])] if facts["agency_cpi_to"] else [],
        stored={"prices-data": data},
    )


def _lines(rows: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Make one line of the stores of a zone in which a product has the same price, today and on the list."""
    rows = findings.in_order_of_need(rows).assign(label=findings.labels(rows), store=rows["store"].fillna(""))
    groups = rows.groupby(["zone", "product", "current_price", "price"], dropna=False, sort=False)
    shown = [
        "store",
        "product",
        "label",
        "category",
        "current_price",
        "price",
        "change_pct",
        "ceiling",
        "reason",
        "attention",
    ]
    shown += ["cost", "base_price", "index_ceiling", "excess_from_cost", "current_excess_from_margin"]
    # The store with the lowest ceiling is the one that explains the price.
    lines = rows.loc[groups["ceiling"].idxmin(), shown].reset_index(drop=True)
    sums = groups.agg(stores=("store", list), change=(f"{measure}_change", "sum"), bill=("bill_now", "sum"))
    return lines.join(sums.reset_index(drop=True))


def _charts(lines: pd.DataFrame, sales: pd.DataFrame, history: pd.DataFrame, calendar: pd.DataFrame) -> dict[int, dict]:
    """Return, by line, the steps and values of what was paid, and of each change of regular price or cost."""
    charted = lines.assign(line=lines.index, urgent=lines["attention"].notna())
    charted = charted.nlargest(MOST_CHARTS, ["urgent", "bill"])[[*SERIES, "line"]]
    sales = sales.assign(store=sales["store"].fillna("")).merge(charted)
    sales["step"] = pd.Index(calendar["date"]).get_indexer(pd.to_datetime(sales["period"]))
    costs = sales.dropna(subset="cost").round({"cost": 2})
    costs = costs[costs["cost"] != costs.groupby("line")["cost"].shift()]
    charts: dict[int, dict] = {int(line): {} for line in charted["line"]}
    for name, rows in (("price", sales.dropna(subset="price")), ("regular", history.merge(charted)), ("cost", costs)):
        steps, values = rows["step"].to_numpy(), rows[name].round(2).to_numpy()
        for line, places in rows.groupby("line").indices.items():
            charts[line][name] = steps[places].tolist(), values[places].tolist()
    return charts


def _without_folders(value: Any, folders: set[Path]) -> Any:
    """A page is passed around, and where its files lay is nobody else's business."""
    if isinstance(value, dict):
        return {key: _without_folders(each, folders) for key, each in value.items()}
    if isinstance(value, list):
        return [_without_folders(each, folders) for each in value]
    if not isinstance(value, str):
        return value
    for folder in sorted(folders, reverse=True):
        if folder.is_absolute() and folder.name:
            value = value.replace(f"{folder}/", "")
    return Path(value).name if value.startswith(("/", "~/")) else value
