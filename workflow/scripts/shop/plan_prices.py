"""Set the ceilings, find the zones, and cut the prices into batches."""

from pathlib import Path

from pydantic_core import to_json

from fairshelf._files import write_text
from fairshelf._job import run
from fairshelf._settings.shelf_pricing import CeilingSettings, PricingSettings
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.prices.pledge import with_ceilings
from fairshelf._shop.pricing.plan import plan_prices
from fairshelf._tables import publish_all, read, write


def main(
    assortment: Path,
    facts: Path,
    ceilings: CeilingSettings,
    settings: PricingSettings,
    folder: Path,
    pledge: Path,
    list_facts: Path,
    tables: list[Path],
) -> None:
    known = ShopFacts.read(facts)
    rows, pledged, pledge_warnings = with_ceilings(read(assortment), known, ceilings)
    plan = plan_prices(rows, known, settings)
    known.with_warnings([*pledge_warnings, *plan.warnings]).write(list_facts)
    for number, batch in enumerate(plan.batches(), 1):
        write(batch, folder / f"part-{number:04d}.parquet")
    write_text(folder / "settings.json", plan.settings.model_dump_json(indent=2) + "\n")
    write_text(pledge, to_json(pledged, indent=2).decode() + "\n")
    publish_all(tables, **plan.tables)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
