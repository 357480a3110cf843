"""Join the zones' prices into the list, and work out what it is expected to do."""

from pathlib import Path

from fairshelf._files import write_text
from fairshelf._job import run
from fairshelf._settings.shelf_pricing import PlannedSettings
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.pricing.price_list import OUTLINE, price_list
from fairshelf._shop.pricing.proposal import Origin, Pledging, Summary
from fairshelf._tables import ByPart, publish_all, read, write_in_parts


def main(
    priced: list[Path],
    solved: list[Path],
    elasticities: Path,
    planned: Path,
    facts: Path,
    tables: list[Path],
    pledging: Path | None = None,
    origin: Origin | None = None,
    proposal: tuple[Path, Path] | None = None,
) -> None:
    """A shop with a price book has the last three."""
    settings = PlannedSettings.model_validate_json(planned.read_bytes())
    known = ShopFacts.read(facts)
    made = price_list(ByPart(priced), read(elasticities), known, settings, elasticities.parent, ByPart(priced, OUTLINE))
    publish_all(tables, price_list=made.prices, shelf_solver=read(solved), **made.tables)
    if pledging and origin and proposal:
        rows, summary = proposal
        write_in_parts(made.proposed, rows)
        pledged = Pledging.model_validate_json(pledging.read_bytes())
        write_text(summary, Summary.of(made.tables["shelf_totals"], pledged, origin).model_dump_json(indent=2) + "\n")


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
