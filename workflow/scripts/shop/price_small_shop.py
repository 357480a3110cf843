"""Take the steps of `plan_prices`, `price_zones` and `price_shop` in one job."""

from pathlib import Path
from tempfile import TemporaryDirectory

import plan_prices
import price_shop
import price_zones
from fairshelf._job import run
from fairshelf._settings.shelf_pricing import CeilingSettings, PledgeSettings, PricingSettings
from fairshelf._shop.pricing.proposal import Origin


def main(
    assortment: Path,
    elasticities: Path,
    facts: Path,
    settings: PricingSettings,
    glpsol: str | None,
    list_facts: Path,
    tables: list[Path],
    ceilings: CeilingSettings | None = None,
    pledge: Path | None = None,
    terms: PledgeSettings | None = None,
    remembered: Path | None = None,
    book_facts: Path | None = None,
    origin: Origin | None = None,
    proposal: tuple[Path, Path] | None = None,
) -> None:
    """A shop with a price book has the last five, and any other the two before them."""
    with TemporaryDirectory() as scratch:
        zones = Path(scratch, "zones")
        planned = zones / "settings.json"
        pledging = Path(scratch, "pledging.json") if terms else None
        plan_prices.main(
            assortment=assortment,
            facts=facts,
            settings=settings,
            folder=zones,
            list_facts=list_facts,
            tables=tables,
            ceilings=ceilings,
            pledge=pledge,
            terms=terms,
            remembered=remembered,
            book_facts=book_facts,
            pledging=pledging,
        )
        batches = sorted(zones.glob("part-*"))
        priced = [Path(scratch, "priced", batch.name) for batch in batches]
        solved = [Path(scratch, "solved", batch.name) for batch in batches]
        for batch, its_prices, its_account in zip(batches, priced, solved, strict=True):
            price_zones.main(batch, elasticities, planned, glpsol, its_prices, its_account)
        price_shop.main(priced, solved, elasticities, planned, facts, tables, pledging, origin, proposal)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
