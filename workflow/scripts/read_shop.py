"""Read and clean a grocer's sales, and match the CPI to their periods."""

import sys
from pathlib import Path

from fairshelf._files import write_json
from fairshelf._job import run
from fairshelf._settings.data import Choice, Source
from fairshelf._settings.shelf import Export
from fairshelf._shop.read.cleaning import period_priced, read_shop
from fairshelf._tables import publish_all, write


def main(
    data: Path,
    index: Source,
    export: Export,
    choice: Choice,
    sales: Path,
    calendar: Path,
    period: Path,
    tables: list[Path],
) -> None:
    rows, dates, notes = read_shop(data, export, index, choice)
    for note in notes.itertuples():
        print(f"{data}: {note.rule} ({note.rows:,}): {note.action}", file=sys.stderr)
    write(rows, sales)
    write(dates, calendar)
    write_json(period, period_priced(dates))
    publish_all(tables, shelf_notes=notes)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
