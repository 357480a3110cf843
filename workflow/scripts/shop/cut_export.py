"""Find where a large export can be cut into ranges of whole rows."""

from pathlib import Path

from fairshelf._files import write_json
from fairshelf._job import run
from fairshelf._read.ranges import ranges_of


def main(path: Path, count: int, ranges: Path) -> None:
    write_json(ranges, [each.model_dump() for each in ranges_of(path, count)])


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
