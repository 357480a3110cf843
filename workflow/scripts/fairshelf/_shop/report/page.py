"""Writes price_list.html."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fairshelf._agency.members import notice
from fairshelf._errors import some
from fairshelf._pages.finding import printable
from fairshelf._pages.page import as_json, by_column, without_folders, write_page
from fairshelf._pages.results import Results
from fairshelf._shop.names import SERIES
from fairshelf._shop.report import findings
from fairshelf._shop.report.evidence import LIMITS, evidence, reconciliation
from fairshelf._shop.report.trial import trial_findings
from fairshelf._tables import Paths, read_in_parts

MOST_CHARTS, MOST_LINES = 2000, 60_000
"""Beyond this many, the lines that sell least have no chart, and then no place on the page."""
_SHOWN = [*SERIES, "category", "current_price", "price", "change_pct", "ceiling", "reason", "attention", "cost"]
_SHOWN += ["index_ceiling", "excess_from_cost", "current_excess_from_margin"]
_OF_DEMAND = ["product", "elasticity", "std_error", "low", "high", "own_weight", "price_changes", "deal_elasticity"]
_OF_DEMAND += ["first_stage_f", "held"]


def write_shop_page(results: Results, calendar: pd.DataFrame, history: list[Path], path: Path) -> None:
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
        rows=by_column(lines.drop(columns=[*SERIES, "bill", "prices"])),
        charts=_charts(lines, results.files["shelf_sales"], history, calendar),
        products=by_column(own.assign(product=findings.labels(own))[_OF_DEMAND]),
        gone=by_column(gone.assign(product=findings.labels(gone))),
    )
    folders = {Path(file["path"]).parent for file in inputs}
    headings = {"rule": "Found", "rows": "Rows", "action": "What was done", "lines": "Lines"}
    write_page(
        path,
        Path(__file__).with_name("templates") / "price_list.html.j2",
        without_folders(results.provenance, folders),
        period=findings.period_of(results),
        source=some((Path(file["path"]).name for file in inputs if file["role"] == "data"), 3),
        headlines=findings.headlines(results),
        decisions=findings.decisions(results, 3),
        warnings=without_folders(facts["warnings"], folders),
        trial=trial_findings(results),
        evidence=evidence(results),
        categories=findings.by_category(results),
        zones=findings.shared_zones(results),
        unshown=len(results["price_list"]) - lines["prices"].sum(),
        any_gone=len(gone) > 0,
        reconciliation=reconciliation(results),
        notes=printable(results["shelf_notes"], headings).map(without_folders, folders=folders),
        limits=LIMITS,
        notices=[notice("cpi", facts["agency_cpi_to"])] if facts["agency_cpi_to"] else [],
        stored={"prices-data": data},
    )


def _lines(rows: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Make one line of the stores of a zone in which a product has the same price, today and on the list."""
    rows = rows[[*_SHOWN, "zone", "name", "bill_now", "bill_change", f"{measure}_change", *rows.filter(["arm"])]]
    rows = findings.in_order_of_need(rows).assign(label=findings.labels(rows), store=rows["store"].fillna(""))
    groups = rows.groupby(
        ["zone", "product", "current_price", "price", *rows.filter(["arm"])], dropna=False, sort=False
    )
    # The store with the lowest ceiling is the one that explains the price.
    lines = rows.loc[groups["ceiling"].idxmin(), [*_SHOWN, "label"]].reset_index(drop=True)
    sums = groups.agg(change=(f"{measure}_change", "sum"), bill=("bill_now", "sum"), prices=("store", "size"))
    stores = pa.array(rows["store"].iloc[groups.ngroup().argsort(kind="stable")].tolist())
    stores = pc.binary_join(pa.ListArray.from_arrays(np.append(0, sums["prices"].cumsum()), stores), "\n")
    lines = lines.join(sums.reset_index(drop=True)).assign(stores=stores.to_pandas())
    return _foremost(lines, MOST_LINES).sort_index().reset_index(drop=True)


def _foremost(lines: pd.DataFrame, most: int) -> pd.DataFrame:
    return lines.loc[lines.assign(urgent=lines["attention"].notna()).nlargest(most, ["urgent", "bill"]).index]


def _of(charted: pd.DataFrame, files: Paths) -> pd.DataFrame:
    """Return the rows of a long table that are of these stores and products."""
    keys, found = pd.MultiIndex.from_frame(charted[SERIES]), []
    for rows in read_in_parts(files):
        rows = rows[rows["product"].isin(charted["product"])]
        if rows["store"].hasnans:
            rows = rows.assign(store="")
        place = keys.get_indexer(pd.MultiIndex.from_frame(rows[SERIES]))
        found.append(rows.drop(columns=SERIES)[place >= 0].assign(line=charted.index[place[place >= 0]]))
    return pd.concat(found, ignore_index=True)


def _charts(lines: pd.DataFrame, sold: Path, history: list[Path], calendar: pd.DataFrame) -> dict[int, dict]:
    """Return, by line, the steps and values of what was paid, and of each change of regular price or cost."""
    charted = _foremost(lines, MOST_CHARTS)
    sales = _of(charted, sold)
    sales["step"] = pd.Index(calendar["date"]).get_indexer(pd.to_datetime(sales["period"].astype("str")))
    costs = sales.dropna(subset="cost").round({"cost": 2})
    costs = costs[costs["cost"] != costs.groupby("line")["cost"].shift()]
    charts: dict[int, dict] = {int(line): {} for line in charted.index}
    for name, rows in (("price", sales.dropna(subset="price")), ("regular", _of(charted, history)), ("cost", costs)):
        steps, values = rows["step"].to_numpy(), rows[name].round(2).to_numpy()
        for line, places in rows.groupby("line").indices.items():
            charts[line][name] = steps[places].tolist(), values[places].tolist()
    return charts
