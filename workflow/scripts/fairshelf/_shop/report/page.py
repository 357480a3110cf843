"""Writes price_list.html."""

import hashlib
import shlex
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from markupsafe import Markup

from fairshelf._agency.members import notice
from fairshelf._errors import some
from fairshelf._pages.finding import printable
from fairshelf._pages.page import as_json, by_column, by_column_in_pieces, records, without_folders, write_page
from fairshelf._pages.results import Results
from fairshelf._settings.shelf_pricing import PageSettings
from fairshelf._shop.prices.cost_moves import SLIP_FACTOR
from fairshelf._shop.pricing.contradictions import DIFFERENCES
from fairshelf._shop.pricing.proposal import Summary
from fairshelf._shop.report.cautions import cautions
from fairshelf._shop.report.charts import charts_of
from fairshelf._shop.report.decisions import first_decisions
from fairshelf._shop.report.evidence import LIMITS, evidence
from fairshelf._shop.report.figures import figures_of
from fairshelf._shop.report.headlines import headlines_of
from fairshelf._shop.report.page_rows import (
    MOST_PRICES,
    Shown,
    doubted_costs,
    elasticities_of,
    price_columns,
    products_of,
    sales_columns,
    store_totals,
)
from fairshelf._shop.report.pledge import pledge_findings
from fairshelf._shop.report.summaries import by_category, reconciliation, shared_zones
from fairshelf._shop.report.trial import trial_findings
from fairshelf._shop.report.wording import decimals_of_sums, facts_of, labels, measure_of, period_of
from fairshelf._shop.spool import joined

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
    results: Results,
    calendar: pd.DataFrame,
    history: list[Path],
    settings: PageSettings,
    path: Path,
    proposal: tuple[Path, Path] | None,
    configfiles: list[str],
) -> None:
    """`history` are the files of each change of regular price. With those of a `proposal`, the page takes decisions."""
    facts = facts_of(results)
    shown = Shown.of(results.files["price_list"])
    products = products_of(shown, results)
    discontinued = _discontinued(results)
    unpriced = _unpriced(results)
    sold = results.files["shelf_sales"]
    charts = charts_of(shown.charted(), sold, history, calendar, settings.pass_on_costs, bool(proposal))
    # Each of these is parsed only when it is needed.
    stored: dict[str, Markup | Iterator[Markup]] = {
        "prices-data": _prices_data(results, shown, products, proposal, configfiles),
        "sales-data": by_column_in_pieces(sales_columns(shown)),
        "charts-data": as_json(dates=calendar["date"].dt.strftime("%Y-%m-%d").tolist(), charts=charts),
        "evidence-data": as_json(
            products=by_column(_own_elasticities(results)), gone=by_column(discontinued), unpriced=by_column(unpriced)
        ),
    }
    if proposal:
        stored["demand-data"] = by_column(elasticities_of(results, products))
    # The page has a table of its own for the prices that differ from the book's.
    warnings = [warning for warning in facts.warnings if not warning.startswith(tuple(DIFFERENCES.values()))]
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
        warnings=without_folders(warnings, folders),
        pledge=pledge_findings(results),
        cautions=cautions(results),
        has_book=proposal is not None,
        trial=trial_findings(results),
        evidence=evidence(results),
        categories=by_category(results),
        zones=shared_zones(results),
        unshown=figures_of(results).count("prices") - len(shown.lines),
        any_gone=len(discontinued) > 0,
        any_unpriced=len(unpriced) > 0,
        reconciliation=reconciliation(results),
        notes=printable(results["shelf_notes"], _NOTE_HEADINGS).map(without_folders, folders=folders),
        limits=LIMITS,
        notices=[notice("cpi", facts.agency_cpi_to)] if facts.agency_cpi_to else [],
        stored=stored,
    )


def _prices_data(
    results: Results, shown: Shown, products: pd.DataFrame, proposal: tuple[Path, Path] | None, configfiles: list[str]
) -> Iterator[Markup]:
    """Yield one JSON object, in pieces."""
    facts = facts_of(results)
    measure = measure_of(results)
    digest = hashlib.sha256()
    yield Markup('{"prices":')
    for piece in by_column_in_pieces(price_columns(shown, measure, proposal[0] if proposal else None)):
        digest.update(piece.encode())
        yield piece
    others = as_json(
        measure=measure,
        currency=facts.currency,
        unit=facts.period_unit,
        period=period_of(results),
        decimals=decimals_of_sums(results),
        stores=records(store_totals(results)),
        products=by_column(products),
        events=_events(results),
        approval=proposal and _approval(results, shown, digest.hexdigest(), proposal, configfiles),
    )
    yield Markup(",") + others[1:]


def _approval(
    results: Results, shown: Shown, digest: str, proposal: tuple[Path, Path], configfiles: list[str]
) -> dict[str, Any]:
    """Return what the page needs to write a file of decisions, and to flag what `approve` would refuse."""
    proposed, summary_file = proposal
    summary = Summary.model_validate_json(summary_file.read_bytes())
    return {
        "list": summary.list_name,
        # Decisions are remembered by their rows' places, which another version of fairshelf could order otherwise.
        "digest": digest[:16],
        "day": summary.pledging.book.day,
        "has_begun": summary.pledging.book.last_day is not None,
        "decimal": results.provenance["settings"]["shelf"]["decimal"] or ".",
        "flags": f" --configfile {shlex.join(configfiles)}" if configfiles else "",
        "slip_factor": SLIP_FACTOR,
        "doubted_costs": doubted_costs(shown, proposed, summary),
    }


def _events(results: Results) -> Markup | None:
    """The page has no more of them than it has prices."""
    if "shelf_events" not in results:
        return None
    parts: list[pd.DataFrame] = []
    for part in results.in_parts("shelf_events"):
        parts.append(part[: MOST_PRICES - sum(map(len, parts))])
    events = joined(parts)
    step = figures_of(results).price_steps.min()
    return by_column(events.assign(product=labels(events), price_step=step).drop(columns="name"))


def _own_elasticities(results: Results) -> pd.DataFrame:
    """Return a row for each product that is on the list."""
    names = figures_of(results).products["name"].reset_index()
    own = results["shelf_elasticities"].query("product == price_of").merge(results["shelf_accuracy"]).merge(names)
    return own.assign(product=labels(own))[_OF_DEMAND]


def _unpriced(results: Results) -> pd.DataFrame:
    """Return a row for each product and reason."""
    return _by_product(results.in_parts("shelf_unpriced"), ["product", "reason"], {})


def _discontinued(results: Results) -> pd.DataFrame:
    """Return a row for each product that some store no longer sells."""
    parts = (part.rename(columns={"weeks_unsold": "weeks"}) for part in results.in_parts("shelf_discontinued"))
    return _by_product(parts, ["product"], {"weeks": "min"})


def _by_product(parts: Iterable[pd.DataFrame], keys: list[str], more: dict[str, str]) -> pd.DataFrame:
    """Return each product's label and its count of `stores`, with `more` columns aggregated so."""
    found: list[pd.DataFrame] = []
    for part in parts:
        grouped = joined([*found, part.assign(stores=1)]).groupby(keys, as_index=False)
        found = [grouped.agg({"name": "first", "stores": "sum"} | more)]
    return found[0].assign(product=labels(found[0]))
