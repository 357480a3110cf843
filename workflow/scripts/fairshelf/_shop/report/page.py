"""Writes price_list.html."""

from pathlib import Path

import pandas as pd

from fairshelf._agency.members import notice
from fairshelf._errors import some
from fairshelf._pages.finding import printable
from fairshelf._pages.page import as_json, by_column, without_folders, write_page
from fairshelf._pages.results import Results
from fairshelf._settings.shelf_pricing import PageSettings
from fairshelf._shop.names import SERIES
from fairshelf._shop.report.cautions import cautions
from fairshelf._shop.report.charts import charts_of
from fairshelf._shop.report.decisions import first_decisions
from fairshelf._shop.report.evidence import LIMITS, evidence
from fairshelf._shop.report.headlines import headlines_of
from fairshelf._shop.report.lines import lines_of
from fairshelf._shop.report.pledge import next_step, pledge_findings
from fairshelf._shop.report.summaries import by_category, reconciliation, shared_zones
from fairshelf._shop.report.trial import trial_findings
from fairshelf._shop.report.wording import decimals_of_sums, facts_of, labels, measure_of, period_of, shown_ceilings

_OF_DEMAND = [
    "product",
    "elasticity",
    "std_error",
    "low",
    "high",
    "own_weight",
    "price_changes",
    "deal_elasticity",
    "first_stage_f",
    "held",
]
_NOTE_HEADINGS = {"rule": "Found", "rows": "Rows", "action": "What was done", "lines": "Lines"}


def write_shop_page(
    results: Results, calendar: pd.DataFrame, history: list[Path], settings: PageSettings, path: Path
) -> None:
    """`history` are the files of each change of regular price."""
    facts = facts_of(results)
    measure = measure_of(results)
    lines = lines_of(results["price_list"], measure)
    shown = lines.assign(shown_ceiling=shown_ceilings(lines["ceiling"], lines))
    discontinued = _discontinued(results)
    unpriced = _unpriced(results)
    data = as_json(
        measure=measure,
        currency=facts.currency,
        decimals=decimals_of_sums(results),
        dates=calendar["date"].dt.strftime("%Y-%m-%d").tolist(),
        rows=by_column(shown.drop(columns=[*SERIES, "bill", "prices", "index_ceiling"])),
        charts=charts_of(
            lines, results.files["shelf_sales"], history, calendar, settings.pass_on_costs, bool(facts.pledge)
        ),
        products=by_column(_own_elasticities(results)),
        gone=by_column(discontinued),
        unpriced=by_column(unpriced),
    )
    inputs = results.provenance["inputs"]
    folders = {Path(file["path"]).parent for file in inputs}
    write_page(
        path,
        Path(__file__).with_name("templates") / "price_list.html.j2",
        without_folders(results.provenance, folders),
        period=period_of(results),
        source=some((Path(file["path"]).name for file in inputs if file["role"] == "data"), 3),
        headlines=headlines_of(results),
        decisions=first_decisions(results),
        warnings=without_folders(list(facts.warnings), folders),
        cautions=[*pledge_findings(results), *cautions(results)],
        next_step=next_step(results),
        trial=trial_findings(results),
        evidence=evidence(results),
        categories=by_category(results),
        zones=shared_zones(results),
        unshown=len(results["price_list"]) - lines["prices"].sum(),
        any_gone=len(discontinued) > 0,
        any_unpriced=len(unpriced) > 0,
        reconciliation=reconciliation(results),
        notes=printable(results["shelf_notes"], _NOTE_HEADINGS).map(without_folders, folders=folders),
        limits=LIMITS,
        notices=[notice("cpi", facts.agency_cpi_to)] if facts.agency_cpi_to else [],
        stored={"prices-data": data},
    )


def _own_elasticities(results: Results) -> pd.DataFrame:
    """Return a row for each product that is on the list."""
    names = results["price_list"][["product", "name"]].drop_duplicates("product")
    own = results["shelf_elasticities"].query("product == price_of").merge(results["shelf_accuracy"]).merge(names)
    return own.assign(product=labels(own))[_OF_DEMAND]


def _unpriced(results: Results) -> pd.DataFrame:
    """Return a row for each product and reason."""
    by_reason = results["shelf_unpriced"].groupby(["product", "reason"], as_index=False)
    rows = by_reason.agg(name=("name", "first"), stores=("product", "size"))
    return rows.assign(product=labels(rows))


def _discontinued(results: Results) -> pd.DataFrame:
    """Return a row for each product that some store no longer sells."""
    by_product = results["shelf_discontinued"].groupby("product", as_index=False)
    rows = by_product.agg(name=("name", "first"), stores=("product", "size"), weeks=("weeks_unsold", "min"))
    return rows.assign(product=labels(rows))
