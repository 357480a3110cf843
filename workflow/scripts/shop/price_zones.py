"""Choose the prices of a batch of zones."""

from pathlib import Path

from fairshelf._job import run
from fairshelf._settings.shelf_pricing import PlannedSettings
from fairshelf._shop.pricing.batch import price_batch
from fairshelf._shop.spool import joined
from fairshelf._tables import ByPart, write, write_in_parts


def main(rows: Path, elasticities: Path, planned: Path, glpsol: str | None, priced: Path, solved: Path) -> None:
    settings = PlannedSettings.model_validate_json(planned.read_bytes())
    known = joined(ByPart(elasticities, ["product", "price_of", "elasticity"]))
    prices, account = price_batch(ByPart(rows), known, settings, glpsol, rows.parent.parent)
    write_in_parts(prices, priced)
    write(account, solved)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
