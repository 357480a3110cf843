"""Writes price_list.html."""

from pathlib import Path

from fairshelf._agency.members import notice
from fairshelf._pages.finding import printable
from fairshelf._pages.page import as_json, records, write_page
from fairshelf._pages.results import Results
from fairshelf._shop.report.findings import LIMITS, findings, period_of


def write_shop_page(results: Results, path: Path) -> None:
    measure = results["shelf_totals"]["measure"].iloc[-1]
    changes = {f"{measure}_change": "change", f"{measure}_change_low": "low", f"{measure}_change_high": "high"}
    shown = ["store", "product", "current_price", "price", "change_pct", "ceiling", "reason", "units_change", *changes]
    own = results["shelf_elasticities"].query("product == price_of")
    data = as_json(
        measure=measure,
        rows=records(results["price_list"][shown].rename(columns=changes)),
        products=records(own.merge(results["shelf_accuracy"])),
    )
    write_page(
        path,
        Path(__file__).with_name("templates") / "price_list.html.j2",
        results,
        period=period_of(results),
        source=results.provenance["inputs"][0]["path"],
        findings=findings(results),
        notes=printable(
            results["shelf_notes"], {"rule": "Found", "rows": "Rows", "action": "What was done", "lines": "Lines"}
        ),
        limits=LIMITS,
        notices=[notice("cpi", results.facts["agency_cpi_to"])] if results.facts["agency_cpi_to"] else [],
        stored={"prices-data": data},
    )
