"""Read a grocer's exports into a table of sales, and account for every row."""

import sys
from pathlib import Path

from fairshelf._files import write_json
from fairshelf._job import run
from fairshelf._settings.data import Choice, Source
from fairshelf._settings.shelf import Export
from fairshelf._shop.read.shop import read_shop
from fairshelf._tables import publish_all, write


def main(
    data: list[Path],
    products: list[Path],
    index: Source,
    export: Export,
    choice: Choice,
    cleaned: list[Path],
    facts: Path,
    tables: list[Path],
) -> None:
    shop, account = read_shop(data, next(iter(products), None), export, index, choice)
    for warning in account.facts["warnings"]:
        print(f"warning: {warning}.", file=sys.stderr)
    for path in cleaned:
        write(getattr(shop, path.stem), path)
    write_json(facts, account.facts)
    publish_all(tables, **account.tables)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
