"""Join the zones' prices into the list, and work out what it is expected to do."""

from pathlib import Path

from fairshelf._job import run
from fairshelf._settings.shelf_pricing import PlannedSettings
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.pricing.price_list import price_list
from fairshelf._shop.pricing.proposal import Origin, Pledging, Proposal
from fairshelf._tables import publish_all, read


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
    rows = read(priced).sort_values("row", ignore_index=True)  # Sorted here, they are not held twice.
    made = price_list(rows, read(elasticities), ShopFacts.read(facts), settings)
    publish_all(tables, shelf_solver=read(solved), **made)
    if pledging and origin and proposal:
        Proposal.of(rows, made, Pledging.model_validate_json(pledging.read_bytes()), origin).write(*proposal)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
