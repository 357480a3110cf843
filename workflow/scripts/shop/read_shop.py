"""Read a grocer's exports into batches of categories, and account for every row."""

import sys
from dataclasses import asdict
from pathlib import Path

from fairshelf._files import write_json
from fairshelf._job import run
from fairshelf._settings.data import Source
from fairshelf._settings.shelf_reading import ReadSettings
from fairshelf._shop.batches import batches, best_sellers
from fairshelf._shop.prices.patterns import pricing_patterns
from fairshelf._shop.read.shop import read_shop
from fairshelf._tables import publish_all, write


def main(
    data: list[Path],
    index: Source,
    settings: ReadSettings,
    batch_size: int,
    folder: Path,
    facts: Path,
    tables: list[Path],
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    shop, account = read_shop(data, index, settings, scratch=folder)
    for warning in account.facts.warnings:
        print(f"warning: {warning}.", file=sys.stderr)

    for number, batch in enumerate(batches(shop, batch_size), 1):
        for name in ("sales", "catalogue", "availability", "layout"):
            write(getattr(batch, name), folder / f"part-{number:04d}" / f"{name}.parquet")
    write(shop.till_cells, folder / "till_cells.parquet")
    write(shop.calendar, folder / "calendar.parquet")
    patterns = pricing_patterns(best_sellers(shop), shop.currency)
    write_json(folder / "shared.json", {"stores": shop.stores, "patterns": asdict(patterns)})

    account.facts.write(facts)
    publish_all(tables, shelf_sales=account.sales, **account.tables)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
