"""Read the files of one role into a tidy table."""

import sys
from pathlib import Path

from fairshelf._agency.overlay import read_files, read_indexes
from fairshelf._errors import InputError
from fairshelf._files import write_json
from fairshelf._job import run
from fairshelf._settings.data import Choice, Role, Source
from fairshelf._tables import write

WARNING = "warning: "


def main(role: Role, sources: list[Source], choice: Choice, table: Path, notes: Path) -> None:
    if not sources:
        other = " The audit needs no sales: name `audit` as the target." if role == "sales" else ""
        raise InputError(
            f"data.{role}: no file is listed and there is no snapshot. List a file, or run `fairshelf refresh`.{other}"
        )
    reading = read_indexes(sources, choice) if role == "cpi" else read_files(sources, role, choice)
    for note in reading.notes:
        print(
            f"warning: {role}: {note.removeprefix(WARNING)}." if note.startswith(WARNING) else f"{role}: {note}",
            file=sys.stderr,
        )
    write(reading.table, table)
    write_json(notes, [f"{role}: {warning}" for warning in reading.warnings])


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
