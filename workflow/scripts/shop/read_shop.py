"""Clean a grocer's sales, cut them into batches of categories, and account for every row."""

import sys
from dataclasses import asdict
from functools import partial
from io import FileIO
from pathlib import Path

from fairshelf._files import write_json
from fairshelf._job import run
from fairshelf._run.kept import make_unless_kept
from fairshelf._settings.data import Source
from fairshelf._settings.shelf_reading import ReadSettings
from fairshelf._shop.batches import batches, best_sellers
from fairshelf._shop.prices.patterns import pricing_patterns
from fairshelf._shop.read.lines.parsed import Contents, Parsed
from fairshelf._shop.read.shop import Months, Shop, read_shop
from fairshelf._tables import publish_all, write, write_in_parts, write_numbers


def main(
    data: list[Path],
    lines: list[Path],
    contents: list[Path],
    index: Source,
    settings: ReadSettings,
    by_month: bool,
    batch_size: int,
    code: str,
    folder: Path,
    facts: Path,
    tables: list[Path],
) -> None:
    """A small shop has no `lines` and `contents`, and its `data` are parsed here."""
    folder.mkdir(parents=True, exist_ok=True)
    pieces = [
        Parsed(Contents.model_validate_json(its_contents.read_bytes()), partial(FileIO, its_lines))
        for its_lines, its_contents in zip(lines, contents, strict=True)
    ]
    shop, account = read_shop(data, index, settings, folder, pieces, by_month)
    for warning in account.facts.warnings:
        print(f"warning: {warning}.", file=sys.stderr)

    # The largest files come first. By the job's end they have settled, and their checksums can be kept.
    publish_all(tables, shelf_sales=account.sales, shelf_availability=account.availability, **account.tables)
    write_batches(shop, batch_size, folder)
    if shop.months:
        make = partial(write_months, shop.months, batch_size, folder / "months")
        if pieces:  # In most weeks a chain's whole months are as they were.
            digest = f"{shop.months.digest()[:32]}-{code}-{batch_size}"
            make_unless_kept(folder / "months", make, digest, folder.with_name("kept_months"))
        else:
            make()
    write_in_parts(shop.till_cells, folder / "till_cells.parquet")
    account.facts.write(facts)


def write_months(months: Months, batch_size: int, folder: Path) -> None:
    if shop := months.as_a_shop():
        write_batches(shop, batch_size, folder)


def write_batches(shop: Shop, batch_size: int, folder: Path) -> None:
    for number, batch in enumerate(batches(shop, batch_size), 1):
        write_numbers(batch.sales, folder / f"part-{number:04d}" / "sales.parquet")
        for name in ("catalogue", "availability", "layout"):
            write(getattr(batch, name), folder / f"part-{number:04d}" / f"{name}.parquet")
    write(shop.calendar, folder / "calendar.parquet")
    patterns = pricing_patterns(best_sellers(shop), shop.currency)
    write_json(folder / "shared.json", {"stores": shop.stores, "patterns": asdict(patterns)})


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
