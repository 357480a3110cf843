"""Write each item export again, with the list's prices."""

from pathlib import Path

from fairshelf._job import run
from fairshelf._shop.names import SERIES
from fairshelf._shop.report.till.write import prices_of_cells, write_cells
from fairshelf._shop.spool import Frames, joined
from fairshelf._tables import ByPart


def main(items: list[Path], cells: Path, listed: Path, till: list[Path]) -> None:
    """The cells are in parts of whole products, so the list is sorted into those parts too."""
    part_of = {
        name: number for number, part in enumerate(ByPart(cells, ["product"])) for name in part["product"].unique()
    }
    prices = Frames(cells.parent.parent)
    for rows in ByPart(listed, [*SERIES, "price"]):
        prices.deal(rows["product"].map(part_of).fillna(-1), rows)
    found = [
        prices_of_cells(part, prices.read(number) if number in prices else rows[:0])
        for number, part in enumerate(ByPart(cells))
    ]
    write_cells(items, joined(found), till)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
