"""Writes price_list.html."""

from pathlib import Path

from fairshelf._agency.members import notice
from fairshelf._errors import some
from fairshelf._pages.finding import printable
from fairshelf._pages.page import as_json, records, write_page
from fairshelf._pages.results import Results
from fairshelf._shop.report.findings import LIMITS, findings, period_of, reconciliation


def write_shop_page(results: Results, path: Path) -> None:
    measure = results["shelf_totals"]["measure"].iloc[-1]
    changes = {f"{measure}_change": "change", f"{measure}_change_low": "low", f"{measure}_change_high": "high"}
    shown = [
        "store",
        "product",
        "name",
        "current_price",
        "price",
        "change_pct",
        "ceiling",
        "reason",
        "units_change",
        *changes,
    ]
    own = results["shelf_elasticities"].query("product == price_of")
    data = as_json(
        measure=measure,
        currency=results.facts["currency"],
        rows=records(results["price_list"][shown].rename(columns=changes)),
        products=records(own.merge(results["shelf_accuracy"])),
    )
    write_page(
        path,
        Path(__file__).with_name("templates") / "price_list.html.j2",
        results,
        period=period_of(results),
        source=some((Path(file["path"]).name for file in results.provenance["inputs"] if file["role"] == "data"), 3),
        reconciliation=reconciliation(results),
        warnings=results.facts["warnings"],
        findings=findings(results),
        notes=printable(
            results["shelf_notes"], {"rule": "Found", "rows": "Rows", "action": "What was done", "lines": "Lines"}
        ),
        limits=LIMITS,
        notices=[notice("cpi", results.facts["agency_cpi_to"])] if results.facts["agency_cpi_to"] else [],
        stored={"prices-data": data},
    )
