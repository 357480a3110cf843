"""Write each item export again, with the list's prices."""

from pathlib import Path

from fairshelf._job import run
from fairshelf._shop.report.till.write import write_till_files
from fairshelf._tables import read


def main(items: list[Path], cells: Path, listed: Path, till: list[Path]) -> None:
    write_till_files(items, read(cells), read(listed), till)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
