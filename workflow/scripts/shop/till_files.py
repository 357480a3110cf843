"""Write each item export again, with the list's prices."""

from pathlib import Path

from fairshelf._job import run
from fairshelf._shop.names import SERIES
from fairshelf._shop.report.till.write import write_till_files
from fairshelf._tables import ByPart


def main(items: list[Path], cells: Path, listed: Path, till: list[Path]) -> None:
    write_till_files(items, ByPart(cells), ByPart(listed, [*SERIES, "price"]), till, cells.parent.parent)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
