"""Set actual prices and baskets against each index, the farm's prices, and the paper's ceiling."""

from pathlib import Path

from fairshelf._audit.steps import run_audit
from fairshelf._files import read_json, write_json
from fairshelf._job import run
from fairshelf._settings.root import Settings
from fairshelf._tables import publish_all, read, write


def main(
    given: list[Path],
    notes: list[Path],
    settings: Settings,
    monthly: Path,
    indexes: Path,
    farm_prices: Path,
    facts: Path,
    tables: list[Path],
) -> None:
    audited = run_audit({file.stem: read(file) for file in given}, settings)
    publish_all(tables, **audited.tables)
    write(audited.seen.monthly(), monthly)
    write(audited.seen.indexes, indexes)
    write(audited.farm_prices, farm_prices)
    warnings = [note for file in notes for note in read_json(file)]
    write_json(facts, audited.facts | {"warnings": warnings + audited.facts["warnings"]})


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
